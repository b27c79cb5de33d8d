//! Sets of triples, as stretches of the order in which they were read.

use std::ops::Range;

/// Ascending ranges that do not touch.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Spans(Vec<Range<usize>>);

impl Spans {
    /// Adds `span`, which starts no earlier than any before it.
    pub fn push(&mut self, span: Range<usize>) {
        match self.0.last_mut() {
            _ if span.is_empty() => {}
            Some(last) if span.start <= last.end => last.end = last.end.max(span.end),
            _ => self.0.push(span),
        }
    }

    /// The ranges.
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> + Clone + '_ {
        self.0.iter().cloned()
    }

    /// Whether there are no positions.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The items at these positions.
    pub fn of<'a, T>(&'a self, items: &'a [T]) -> impl Iterator<Item = &'a T> + Clone {
        self.iter().flat_map(|span| &items[span])
    }

    /// The positions in either.
    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    /// The positions within `bounds`.
    pub fn within(&self, bounds: Range<usize>) -> impl Iterator<Item = Range<usize>> + '_ {
        let from = &self.0[self.0.partition_point(|span| span.end <= bounds.start)..];
        let overlapping = from.iter().take_while(move |span| span.start < bounds.end);
        overlapping.map(move |span| span.start.max(bounds.start)..span.end.min(bounds.end))
    }

    /// The other positions below `end`.
    pub fn complement(&self, end: usize) -> Self {
        let starts = [0].into_iter().chain(self.iter().map(|span| span.end));
        let ends = self.iter().map(|span| span.start).chain([end]);
        starts.zip(ends).map(|(start, end)| start..end).collect()
    }
}

impl FromIterator<Range<usize>> for Spans {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort_by_key(|range| range.start);
        let mut spans = Self::default();
        ranges.into_iter().for_each(|range| spans.push(range));
        spans
    }
}

impl From<Range<usize>> for Spans {
    fn from(range: Range<usize>) -> Self {
        std::iter::once(range).collect()
    }
}
