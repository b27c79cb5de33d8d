//! The bounds on shapes and reports. `docs/limits.md` states them for users.

/// Shapes that refer to one another in a chain.
pub const SHAPE_DEPTH: usize = 10_000;
/// Results for one target of one shape.
pub const RESULTS_PER_TARGET: usize = 5_000_000;
/// Nodes that a node expression gives for one focus node.
pub const EXPRESSION_NODES: usize = 5_000_000;
/// Passes in which rules make new terms, by default.
pub const INVENTING_PASSES: usize = 1_000;
/// Levels at which `sh:values` makes new terms from those that it has made.
pub const COMPUTING_DEPTH: usize = 1_000;
