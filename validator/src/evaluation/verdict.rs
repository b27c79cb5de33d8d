//! Verdicts, which are three, and Kleene's tables for them.

use std::ops::{Index, IndexMut};

/// Whether a node satisfies a formula.
///
/// What cannot be judged is undecided and no error, since another branch may settle the matter
/// either way. So it makes no difference which branches are looked at, or in which order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It does not.
    False = 0,
    /// It does.
    True = 1,
    /// That rests on an invalid constraint, a limit of ours, or its own negation.
    Undecided = 2,
}

impl Verdict {
    /// True or false, unless it is undecided.
    #[inline]
    pub fn decided(self) -> Option<bool> {
        (self != Self::Undecided).then_some(self == Self::True)
    }

    /// Kleene's conjunction.
    #[inline]
    pub(super) fn and(self, other: Self) -> Self {
        if self == Self::False || other == Self::True { self } else { other }
    }

    /// For a table in which 0 stands for no verdict.
    pub(super) fn to_cell(self) -> u32 {
        self as u32 + 1
    }

    #[inline]
    pub(super) fn from_cell(cell: u32) -> Option<Self> {
        [None, Some(Self::False), Some(Self::True), Some(Self::Undecided)][cell as usize & 3]
    }
}

impl From<bool> for Verdict {
    #[inline]
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}

impl std::ops::Not for Verdict {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.decided().map_or(self, |holds| Self::from(!holds))
    }
}

/// A set of verdicts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Verdicts(pub(super) u8);

impl Verdicts {
    /// All three.
    pub const ANY: Self = Self(0b111);

    /// That one alone.
    #[inline]
    pub fn only(verdict: impl Into<Verdict>) -> Self {
        Self(1 << verdict.into() as u8)
    }

    /// The two others.
    #[inline]
    pub fn other_than(verdict: impl Into<Verdict>) -> Self {
        Self(Self::ANY.0 ^ Self::only(verdict).0)
    }

    /// Whether `verdict` is among them.
    #[inline]
    pub fn contains(self, verdict: impl Into<Verdict>) -> bool {
        self.0 & Self::only(verdict).0 != 0
    }
}

/// Whether at least so many of some members hold, as their verdicts come in. `and`, `or`, `∀`
/// and `≥n` are all this.
pub(super) struct Threshold {
    needed: usize,
    /// The members that hold, and those that may.
    surely: usize,
    possibly: usize,
}

impl Threshold {
    #[inline]
    pub fn new(needed: usize, members: usize) -> Self {
        Self { needed, surely: 0, possibly: members }
    }

    #[inline]
    pub fn count(&mut self, member: Verdict) {
        self.surely += usize::from(member == Verdict::True);
        self.possibly -= usize::from(member == Verdict::False);
    }

    /// The verdict, if the members not yet counted are taken as undecided.
    #[inline]
    pub fn verdict(&self) -> Verdict {
        match (self.surely >= self.needed, self.possibly >= self.needed) {
            (true, _) => Verdict::True,
            (false, true) => Verdict::Undecided,
            (false, false) => Verdict::False,
        }
    }
}

/// One thing for the verdict false, and one for true. A `bool` picks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Sides<T>([T; 2]);

impl<T> Sides<T> {
    /// Makes each side from its verdict.
    #[inline]
    pub fn new(mut make: impl FnMut(bool) -> T) -> Self {
        Self([make(false), make(true)])
    }

    /// The side of `verdict`, then the other.
    #[inline]
    pub fn this_and_other(&mut self, verdict: bool) -> (&mut T, &mut T) {
        let [failing, holding] = &mut self.0;
        if verdict { (holding, failing) } else { (failing, holding) }
    }

    /// The side of false, then that of true.
    pub fn into_pair(self) -> (T, T) {
        self.0.into()
    }
}

impl<T> Index<bool> for Sides<T> {
    type Output = T;

    #[inline]
    fn index(&self, verdict: bool) -> &T {
        &self.0[usize::from(verdict)]
    }
}

impl<T> IndexMut<bool> for Sides<T> {
    #[inline]
    fn index_mut(&mut self, verdict: bool) -> &mut T {
        &mut self.0[usize::from(verdict)]
    }
}

/// For each verdict, whether its evidence is of any use.
pub type Wanted = Sides<bool>;

impl Wanted {
    /// The verdict alone.
    pub const NEITHER: Self = Self([false, false]);
    /// Why it holds, if it does.
    pub const IF_TRUE: Self = Self([false, true]);
    /// The evidence of whichever verdict it is.
    pub const BOTH: Self = Self([true, true]);
}
