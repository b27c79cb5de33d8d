//! A table of small numbers that threads fill together, without locks.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::{Arc, OnceLock};

const WORDS_IN_PAGE: usize = 128;
const PAGES_IN_BOOK: usize = 256;

type Page = Box<[AtomicU32; WORDS_IN_PAGE]>;
type Book = Box<[OnceLock<Page>]>;

/// A total that threads add to, such as the bytes that some tables have taken. Clones share it.
#[derive(Debug, Clone, Default)]
pub struct Meter(Arc<AtomicUsize>);

impl Meter {
    /// The total so far.
    pub fn total(&self) -> usize {
        self.0.load(Relaxed)
    }

    /// Adds `amount`.
    pub fn add(&self, amount: usize) {
        self.0.fetch_add(amount, Relaxed);
    }
}

/// Cells of `BITS` bits, a power of two up to 32. Each is 0 until it is set, and is set once.
/// Memory is taken page by page, so a table that is hardly used costs next to nothing.
pub struct SharedCells<const BITS: usize> {
    pages: usize,
    books: OnceLock<Box<[OnceLock<Book>]>>,
    meter: Option<Meter>,
}

impl<const BITS: usize> SharedCells<BITS> {
    const IN_WORD: usize = 32 / BITS;
    const MASK: u32 = u32::MAX >> (32 - BITS);

    /// A table for the indexes below `length`.
    pub fn new(length: usize) -> Self {
        let pages = length.div_ceil(Self::IN_WORD * WORDS_IN_PAGE);
        Self { pages, books: OnceLock::new(), meter: None }
    }

    /// Lets `meter` count the memory.
    pub fn with_meter(self, meter: &Meter) -> Self {
        Self { meter: Some(meter.clone()), ..self }
    }

    /// The cell at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> u32 {
        let read = || {
            let books = self.books.get()?;
            let (book, page, word, shift) = Self::address(index);
            Some(books[book].get()?[page].get()?[word].load(Acquire) >> shift & Self::MASK)
        };
        read().unwrap_or(0)
    }

    /// Sets the cell at `index` if it is still 0, and tells whether it was.
    #[inline]
    pub fn set(&self, index: usize, value: u32) -> bool {
        let (book, page, word, shift) = Self::address(index);
        let books = self.books.get_or_init(|| self.allocate(self.pages.div_ceil(PAGES_IN_BOOK)));
        let book = books[book].get_or_init(|| self.allocate(self.pages.min(PAGES_IN_BOOK)));
        let page = book[page].get_or_init(|| {
            self.allocate(WORDS_IN_PAGE).try_into().expect("the length is that of a page")
        });
        let filled = |word: u32| (word >> shift & Self::MASK == 0).then_some(word | value << shift);
        page[word].fetch_update(AcqRel, Acquire, filled).is_ok()
    }

    #[inline]
    fn address(index: usize) -> (usize, usize, usize, usize) {
        let word = index / Self::IN_WORD;
        let page = word / WORDS_IN_PAGE;
        (
            page / PAGES_IN_BOOK,
            page % PAGES_IN_BOOK,
            word % WORDS_IN_PAGE,
            index % Self::IN_WORD * BITS,
        )
    }

    #[cold]
    fn allocate<T: Default>(&self, length: usize) -> Box<[T]> {
        self.meter.iter().for_each(|meter| meter.add(length * size_of::<T>()));
        std::iter::repeat_with(T::default).take(length).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_set_once_and_only_touched_pages_take_memory() {
        let meter = Meter::default();
        let cells = SharedCells::<4>::new(100_000_000).with_meter(&meter);
        assert_eq!((cells.get(99_999_999), meter.total()), (0, 0));
        assert!(cells.set(99_999_999, 9) && cells.set(99_999_998, 15) && !cells.set(99_999_999, 6));
        assert_eq!([99_999_997, 99_999_998, 99_999_999].map(|index| cells.get(index)), [0, 15, 9]);
        assert!(meter.total() < 20_000, "{}", meter.total());
    }
}
