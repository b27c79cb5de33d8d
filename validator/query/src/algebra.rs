//! SPARQL's algebra, with a number for each variable and constant.

use shapefrag_graph::pattern::{Pattern as Regex, Replacer};
use shapefrag_graph::xsd::{Datatype, Operator};
use spargebra::algebra::{AggregateFunction, Function};
use std::ops::{BitAnd, BitOr, Sub};

/// A place in a row. It holds a variable, or a constant that never changes.
pub type Slot = usize;

/// A set of slots.
#[derive(Debug, Clone, Default)]
pub struct Slots(Vec<u64>);

impl Slots {
    pub fn insert(&mut self, slot: Slot) {
        self.0.resize(self.0.len().max(slot / 64 + 1), 0);
        self.0[slot / 64] |= 1 << (slot % 64);
    }

    pub fn contains(&self, slot: Slot) -> bool {
        self.word(slot / 64) >> (slot % 64) & 1 == 1
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(own, other)| own & other != 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = Slot> {
        (0..64 * self.0.len()).filter(|&slot| self.contains(slot))
    }

    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn combine(&self, other: &Self, words: impl Fn(u64, u64) -> u64) -> Self {
        let length = self.0.len().max(other.0.len());
        Self((0..length).map(|index| words(self.word(index), other.word(index))).collect())
    }
}

impl FromIterator<Slot> for Slots {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Self {
        let mut set = Self::default();
        slots.into_iter().for_each(|slot| set.insert(slot));
        set
    }
}

impl BitOr for &Slots {
    type Output = Slots;

    fn bitor(self, other: Self) -> Slots {
        self.combine(other, |own, other| own | other)
    }
}

impl BitAnd for &Slots {
    type Output = Slots;

    fn bitand(self, other: Self) -> Slots {
        self.combine(other, |own, other| own & other)
    }
}

impl Sub for &Slots {
    type Output = Slots;

    fn sub(self, other: Self) -> Slots {
        self.combine(other, |own, other| own & !other)
    }
}

/// What a pattern or an expression reads, and what that means for when it can be evaluated.
#[derive(Debug, Clone, Default)]
pub struct Reads {
    /// The variables that it names, apart from those that a subquery keeps to itself.
    pub variables: Slots,
    /// Whether removing triples can give a pattern new solutions, or an expression another value.
    pub is_fragile: bool,
    /// Whether it gives something new each time, as `RAND` does.
    pub is_volatile: bool,
    /// Whether it can pass one of our limits on small input.
    pub may_fail: bool,
    /// Whether an expression can take much longer than a look-up.
    pub is_costly: bool,
}

impl Reads {
    pub fn add(&mut self, other: &Self) {
        self.variables = &self.variables | &other.variables;
        self.is_fragile |= other.is_fragile;
        self.is_volatile |= other.is_volatile;
        self.may_fail |= other.may_fail;
        self.is_costly |= other.is_costly;
    }
}

#[derive(Debug, Default)]
pub struct Pattern {
    pub form: Algebra,
    /// The variables that every solution binds, and those that some may.
    pub certain: Slots,
    pub possible: Slots,
    pub reads: Reads,
}

#[derive(Debug)]
pub enum Algebra {
    Triple([Slot; 3]),
    /// The ends, and an index into the query's paths. Each pair of ends is one solution.
    Path([Slot; 2], usize),
    /// A triple term, and its parts.
    TripleTerm(Slot, [Slot; 3]),
    /// The columns, and in each row a constant for those that have a value.
    Values(Vec<Slot>, Vec<Vec<Option<Slot>>>),
    Join(Vec<Pattern>),
    Union(Vec<Pattern>),
    Graph(Slot, Box<Pattern>),
    Filter(Box<Pattern>, Vec<Condition>),
    Extend(Box<Pattern>, Slot, Condition),
    LeftJoin(Box<Pattern>, Box<Pattern>, Vec<Condition>),
    Minus(Box<Pattern>, Box<Pattern>),
    Lateral(Box<Pattern>, Box<Pattern>),
    /// The variables that it does not select have slots of their own, so it only narrows the sets.
    Project(Box<Pattern>),
    Distinct(Box<Pattern>),
    Slice(Box<Pattern>, Page),
    Order(Box<Pattern>, Vec<SortKey>),
    Group(Box<Pattern>, Grouping),
}

impl Default for Algebra {
    fn default() -> Self {
        Self::Join(Vec::new())
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Page {
    pub offset: usize,
    pub limit: usize,
}

#[derive(Debug)]
pub struct SortKey {
    pub expression: Expression,
    pub is_descending: bool,
}

#[derive(Debug)]
pub struct Grouping {
    pub keys: Vec<Slot>,
    pub aggregates: Vec<Aggregate>,
    /// Counts that a filter asks of each group, so that removing triples cannot make one pass.
    pub floors: Vec<Floor>,
}

/// The aggregate with this index must stand in this order to the term in `bound`.
#[derive(Debug)]
pub struct Floor {
    pub aggregate: usize,
    pub comparison: Comparison,
    pub bound: Slot,
}

#[derive(Debug)]
pub struct Aggregate {
    pub result: Slot,
    pub function: AggregateFunction,
    pub argument: Argument,
    pub is_distinct: bool,
}

#[derive(Debug)]
pub enum Argument {
    /// `*`: the solution of these variables.
    Solution(Vec<Slot>),
    Expression(Expression),
}

/// An expression, and what it reads.
#[derive(Debug)]
pub struct Condition {
    pub expression: Expression,
    pub reads: Reads,
}

#[derive(Debug)]
pub enum Expression {
    Slot(Slot),
    Bound(Slot),
    Not(Box<Self>),
    /// `||` if any operand may be `true` for it to be, and `&&` for `false`.
    Any(bool, Vec<Self>),
    Compare(Comparison, Box<[Self; 2]>),
    SameTerm(Box<[Self; 2]>),
    In(Box<Self>, Vec<Self>),
    /// From left to right.
    Arithmetic(Box<Self>, Vec<(Operator, Self)>),
    If(Box<[Self; 3]>),
    Coalesce(Vec<Self>),
    /// An index into the query's `EXISTS` patterns.
    Exists(usize),
    BuiltIn(Function, Vec<Self>),
    /// `REGEX` with a constant pattern, and the index of its cache.
    Matches(Box<Self>, Box<Regex>, usize),
    /// `REPLACE` with a constant pattern: the text and the replacement.
    Replaces(Box<[Self; 2]>, Box<Replacer>),
    /// Either of them with any other pattern. A malformed one is a type error if it comes from the
    /// data, as the standard says, and a fault if it `is_fixed` by the shapes.
    WithPattern {
        function: Function,
        arguments: Vec<Self>,
        is_fixed: bool,
    },
    /// The datatype, and the slot of its IRI.
    Cast(Datatype, Slot, Box<Self>),
    /// An index into the dataset's functions.
    Call(usize, Vec<Self>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Less,
    LessOrEqual,
}

impl Expression {
    /// Calls `visit` on the expressions directly inside this one.
    pub fn each_operand(&self, visit: &mut dyn FnMut(&Self)) {
        match self {
            Self::Slot(_) | Self::Bound(_) | Self::Exists(_) => {}
            Self::Not(inner) | Self::Matches(inner, ..) | Self::Cast(_, _, inner) => visit(inner),
            Self::Compare(_, pair) | Self::SameTerm(pair) | Self::Replaces(pair, _) => {
                pair.iter().for_each(visit)
            }
            Self::If(three) => three.iter().for_each(visit),
            Self::Any(_, list)
            | Self::Coalesce(list)
            | Self::BuiltIn(_, list)
            | Self::WithPattern { arguments: list, .. }
            | Self::Call(_, list) => list.iter().for_each(visit),
            Self::In(first, list) => [&**first].into_iter().chain(list).for_each(visit),
            Self::Arithmetic(first, rest) => [&**first]
                .into_iter()
                .chain(rest.iter().map(|(_, operand)| operand))
                .for_each(visit),
        }
    }
}
