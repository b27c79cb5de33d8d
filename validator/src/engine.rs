//! All that our other crates need beyond the documented API. It may change in any release.

pub use crate::evaluation::Evaluator;
pub use crate::evaluation::evidence::{Deferred, Ledger, Sink};
pub use crate::evaluation::findings::{Finding, Offence, Remark};
pub use crate::evaluation::memory::{Choice, Strategy};
pub use crate::evaluation::options::Options;
pub use crate::evaluation::program::Program;
pub use crate::evaluation::run::{Collector, Goal, Judged, Plan, Tally};
pub use crate::evaluation::selection::evaluate as evaluate_expression;
pub use crate::evaluation::trail;
pub use crate::evaluation::verdict::{Sides, Verdict, Verdicts, Wanted};
pub use crate::inference::{prepared, with_chosen_rules};
pub use crate::languages::Languages;
pub use crate::report::advice::nothing_checked;
pub use crate::report::descriptions::{DESCRIBED_DEPTH, described};
pub use crate::report::groups::Group;
pub use crate::report::listing::shares;
pub use crate::report::overview::{Overview, Standing};
pub use crate::report::parts::of_parts as report_of_parts;
pub use crate::report::places::ROUTE_LENGTH;
pub use crate::report::rdf::{head_triples, path_parts, result_triples};
pub use crate::report::table::{Row, Table};
pub use crate::report::text::{headline, levels};
pub use crate::report::{
    of_findings as report_of_findings, of_plan as report_of_plan, with_warnings,
};
pub use crate::shapes::abbreviations::Abbreviation;
pub use crate::shapes::calls::Role;
pub use crate::shapes::expressions::{Expression, Operator};
pub use crate::shapes::schema::{Constraint, Extent, Target};
pub use crate::shapes::{HasSchema, Schema, algebra, read_expression};
pub use crate::validator::HasOptions;
