//! The algebra as joins whose parts can be taken in any order.
//!
//! A join extends one row. So a variable that one part has bound narrows the look-ups of all the
//! others, however deep they are nested. SPARQL defines its operators from the inside out, though,
//! and a filter, `BIND`, `OPTIONAL` or `MINUS` must see the bindings of its own group alone:
//!
//! - It becomes a part that waits until its inputs are as its own group leaves them.
//! - Where something outside could bind an input that the group may leave unbound, the group becomes
//!   a [`Table`], which is computed with that variable hidden and joined afterwards.

mod independent;
mod planner;

pub use planner::Planner;

use crate::algebra::*;

#[derive(Debug, Default)]
pub struct Join {
    /// In the order in which they are preferred.
    pub parts: Vec<Part>,
    /// From `FILTER (?a = ?b)`: a variable, and one that need only try the terms that equal it.
    pub aliases: Vec<(Slot, Slot)>,
}

#[derive(Debug)]
pub struct Part {
    /// Its number among all parts of the query.
    pub id: usize,
    pub operation: Operation,
    /// It waits until these are bound, and these parts are done.
    pub needs: Box<[Slot]>,
    pub after: Box<[usize]>,
    pub binds: Slots,
    pub reads: Reads,
    /// Whether another part of its join reads what it binds.
    pub feeds_others: bool,
}

#[derive(Debug)]
pub enum Operation {
    // These find rows, and never wait.
    Triple([Slot; 3]),
    Path([Slot; 2], usize),
    TripleTerm(Slot, [Slot; 3]),
    Union(Vec<Join>),
    Graph(Slot, Join),
    Table(Table),
    // These work on the row so far.
    Filter(Expression),
    Bind(Slot, Expression),
    Optional(Join),
    Minus(Table),
    Lateral(Table),
}

/// Rows that are all found before any is used. Costly ones are kept.
#[derive(Debug)]
pub struct Table {
    pub source: Box<Source>,
    pub columns: Box<[Slot]>,
    /// Variables that it must not see, unless they are pinned.
    pub hidden: Box<[Slot]>,
    pub memo: Memo,
}

#[derive(Debug)]
pub enum Source {
    Values(Vec<Vec<Option<Slot>>>),
    All(Join),
    Distinct(Join),
    Slice(Join, Page),
    Order(Join, Vec<SortKey>),
    Group(Join, Grouping),
}

/// What the result of a table or of an `EXISTS` depends on.
#[derive(Debug)]
pub struct Memo {
    /// Its number among those of the query.
    pub id: usize,
    pub inputs: Box<[Slot]>,
    pub lifetime: Lifetime,
}

/// How long a result is kept.
#[derive(Debug, Clone, Copy)]
pub enum Lifetime {
    /// Not at all, since it is new each time.
    None,
    /// To the end of the run, whatever that costs. It would be another if it were found again.
    Run,
    /// As long as that pays.
    Any,
}

#[derive(Debug)]
pub struct Exists {
    pub join: Join,
    pub memo: Memo,
    /// Whether it goes on past a solution, so that their order cannot hide one that passes a limit.
    pub is_thorough: bool,
}

impl Operation {
    /// The joins directly inside it, apart from those of `EXISTS`.
    pub fn joins(&self) -> &[Join] {
        let inner = match self {
            Self::Union(branches) => return branches,
            Self::Graph(_, inner) | Self::Optional(inner) => inner,
            Self::Table(table) | Self::Minus(table) | Self::Lateral(table) => {
                match &*table.source {
                    Source::Values(_) => return &[],
                    Source::All(inner)
                    | Source::Distinct(inner)
                    | Source::Slice(inner, _)
                    | Source::Order(inner, _)
                    | Source::Group(inner, _) => inner,
                }
            }
            _ => return &[],
        };
        std::slice::from_ref(inner)
    }
}

impl Part {
    pub fn finds_rows(&self) -> bool {
        use Operation::*;
        matches!(
            self.operation,
            Triple(_) | Path(..) | TripleTerm(..) | Union(_) | Graph(..) | Table(_)
        )
    }

    /// Cheap filters first, and those that may have to cite evidence last.
    fn rank(&self) -> u8 {
        match self.operation {
            Operation::Filter(_) if !self.reads.is_costly => 0,
            Operation::Triple(_) => 1,
            _ if self.finds_rows() => 2,
            Operation::Filter(_) if !self.reads.is_fragile => 3,
            Operation::Filter(_) => 5,
            _ => 4,
        }
    }
}
