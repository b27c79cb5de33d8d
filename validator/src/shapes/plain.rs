//! What a constraint expects, in words alone. Messages use the shorter syntax of requests for the
//! shapes inside a constraint, which the readers of the page need not know.

use super::Schema;
use super::algebra::*;
use super::describe::list;
use super::schema::Extent;
use shapefrag_graph::wording::counted;

/// So many constraints inside one are put in words. Blank shapes may form a cycle.
const BUDGET: usize = 12;

impl Schema {
    /// As [`Self::description`].
    pub fn plain_description(&self, id: ConstraintId) -> String {
        format!("Expected {}", self.constraint_in_words(id, &mut { BUDGET }))
    }

    fn constraint_in_words(&self, id: ConstraintId, budget: &mut usize) -> String {
        let Some(rest) = budget.checked_sub(1) else { return "…".to_owned() };
        *budget = rest;
        match self[id].extent {
            Extent::Focus => self.in_words(self[id].formula, budget),
            Extent::Nested(shape, _) => self.shape_in_words(shape, budget),
            Extent::EachValue(test) => self.in_words(test, budget),
        }
    }

    fn shape_in_words(&self, id: ShapeId, budget: &mut usize) -> String {
        let constraints = self[id].constraints.iter();
        let words = list(constraints.map(|&own| self.constraint_in_words(own, budget)), " and ");
        match self[id].path {
            _ if words.is_empty() => "anything".to_owned(),
            PathId::IDENTITY => words,
            path => format!("a node whose {} has {words}", self.show_path(path)),
        }
    }

    fn in_words(&self, formula: FormulaId, budget: &mut usize) -> String {
        if let Some(words) = self.abbreviated_expectation(formula, |own| self.in_words(own, budget))
        {
            return words;
        }
        let mut join = |members: &[FormulaId], separator| {
            list(members.iter().map(|&own| self.in_words(own, budget)), separator)
        };
        let is_qualified = |body| !matches!(self[body], Formula::True | Formula::Test(_));
        let mut values = |count, body| {
            let verb = if count == 1 { "that is" } else { "that are each" };
            format!("{} {verb} {}", counted(count, "value"), join(&[body], ""))
        };
        match &self[formula] {
            &Formula::Quantified(Quantifier::AtLeast(count), _, body) if is_qualified(body) => {
                format!("at least {}", values(count, body))
            }
            &Formula::Not(inner) => match self[inner] {
                Formula::Quantified(Quantifier::AtLeast(count @ 1..), _, body)
                    if is_qualified(body) =>
                {
                    format!("at most {}", values(count - 1, body))
                }
                Formula::Quantified(..) => self.expectation(formula),
                _ => format!("anything but {}", join(&[inner], "")),
            },
            Formula::And(members) if !members.is_empty() => join(members, ", and "),
            Formula::Or(members) if !members.is_empty() => join(members, ", or "),
            Formula::Xone(members) => format!("exactly one of: {}", join(members, "; ")),
            &Formula::Shape(shape) if self.is_nameless(shape) => self.shape_in_words(shape, budget),
            _ => self.expectation(formula),
        }
    }
}
