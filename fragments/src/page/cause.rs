//! The cause of one result: only the steps that it follows from, and the triples to draw.

use super::labels::Named;
use serde::Serialize;

/// Nodes are indexes into `nodes`, whose first is the focus node.
#[derive(Serialize, Default)]
pub struct Cause {
    pub nodes: Vec<Named>,
    pub steps: Vec<Step>,
    pub triples: Vec<[usize; 3]>,
    /// The indexes of those that no file states.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inferred: Vec<usize>,
    /// From a node along a path, to a value that is too far to draw the way to.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub far: Vec<(usize, String, usize)>,
    /// The same for a triple that is wanted and absent, perhaps with any value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<(usize, String, Option<usize>)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub failed: Vec<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub cut: bool,
}

/// One constraint at one node.
#[derive(Serialize, Default)]
pub struct Step {
    pub constraint: u32,
    pub node: usize,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub holds: bool,
    /// The values that the verdict rests on, and the number of those not shown.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub found: Vec<usize>,
    #[serde(skip_serializing_if = "is_zero")]
    pub more: usize,
    /// For a qualified count: the values that match, and the number of those not shown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matching: Option<(Vec<usize>, usize)>,
    /// For `sh:equals`: whether only the other property has the value.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub elsewhere: bool,
    /// Whether it is the first of another alternative than the step before.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub or: bool,
    /// Whether there is no value at all.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub empty: bool,
    /// For `sh:class`: a node, and its types; `None` if the data says nothing of it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub types: Vec<(usize, Option<Vec<usize>>)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Step>,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}
