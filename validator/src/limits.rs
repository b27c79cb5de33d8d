//! The bounds on shapes and reports. `docs/limits.md` states them for users.

/// Shapes that refer to one another in a chain.
pub const SHAPE_DEPTH: usize = 10_000;
/// Results for one target of one shape.
pub const RESULTS_PER_TARGET: usize = 5_000_000;
