//! A node may meet a `sh:targetWhere` in a fragment and not in the data. Few nodes can, and only
//! those need the triples that keep them out.

use super::Schema;
use super::algebra::*;
use super::schema::Target;
use foldhash::HashMap;
use shapefrag_graph::threads::with_stack;

impl Schema {
    /// Fills in [`Self::relaxed`], once all shapes are read.
    pub(super) fn relax_targets(&mut self) {
        let targets = self.shapes.iter().flat_map(|shape| &shape.targets);
        let conditions: Vec<_> = targets
            .filter_map(|target| if let &Target::Where(own) = target { Some(own) } else { None })
            .collect();
        let mut known = HashMap::default();
        for condition in conditions {
            let relaxed = self.relax(condition, &mut known);
            self.relaxed.insert(condition, relaxed);
        }
    }

    /// A formula that holds in a graph wherever `formula` holds in one of its subgraphs.
    fn relax(
        &mut self,
        formula: FormulaId,
        known: &mut HashMap<FormulaId, FormulaId>,
    ) -> FormulaId {
        if let Some(&relaxed) = known.get(&formula) {
            return relaxed;
        }
        // On a cycle, this stands in for it.
        known.insert(formula, FormulaId::TRUE);
        let (own, is_derived) = match self[formula] {
            Formula::Quantified(_, path, _) => {
                (self[formula].clone(), self.derived.contains_key(&path))
            }
            _ => (self[formula].clone(), false),
        };
        let mut relax = |this: &mut Self, inner| with_stack(|| this.relax(inner, known));
        let relaxed = match own {
            Formula::Test(_) | Formula::Class(_) => own,
            Formula::Shape(shape) => Formula::And(vec![relax(self, self[shape].body)]),
            Formula::And(all) => {
                Formula::And(all.into_iter().map(|own| relax(self, own)).collect())
            }
            Formula::Or(any) | Formula::Xone(any) => {
                Formula::Or(any.into_iter().map(|own| relax(self, own)).collect())
            }
            Formula::Quantified(count @ Quantifier::AtLeast(_), path, body) if !is_derived => {
                Formula::Quantified(count, path, relax(self, body))
            }
            _ => Formula::True,
        };
        let relaxed = self.add(relaxed);
        known.insert(formula, relaxed);
        relaxed
    }
}
