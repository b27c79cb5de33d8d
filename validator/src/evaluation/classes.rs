//! `sh:class` and class targets: `≥1 rdf:type/rdfs:subClassOf*.hasValue(c)`, with the
//! subclasses of `c` worked out beforehand.

use super::evidence::{Part, Sink};
use super::memory::STEPS_WORTH_KEEPING;
use super::program::{Op, OpId};
use super::verdict::Verdict;
use super::{Evaluator, Outcome};
use shapefrag_graph::store::Edges;
use shapefrag_graph::terms::TermId;

impl<S: Sink> Evaluator<'_, S> {
    #[inline]
    pub(super) fn is_instance(&mut self, op: OpId, classes: &[TermId], node: TermId) -> Outcome {
        let types = self.program.store.values(node, self.program.rdf_type);
        if types.edges.len() > STEPS_WORTH_KEEPING {
            return self.remembering(op, node, |this| Ok(this.has_type_among(op, classes, types)));
        }
        Ok(self.has_type_among(op, classes, types))
    }

    #[inline]
    pub(super) fn has_type_among(
        &mut self,
        op: OpId,
        classes: &[TermId],
        types: Edges<'_>,
    ) -> Verdict {
        self.steps += types.edges.len();
        let verdict = types.objects().any(|class| classes.binary_search(&class).is_ok());
        if self.sink.wants(verdict) {
            self.cite_classes(op, classes, types, verdict);
        }
        verdict.into()
    }

    /// Cites what makes `node` a target, if that is its only type and nothing above it.
    #[inline]
    pub(super) fn cite_only_type(&mut self, target: OpId, node: TermId, verdict: bool) -> bool {
        let program = self.program;
        let types = program.store.values(node, program.rdf_type);
        let is_all = matches!((&program[target], types.edges), (Op::Class(classes), [only])
            if **classes == [only.object] && program.store.values(only.object, program.sub_class_of).edges.is_empty());
        if is_all {
            self.sink.cite_all(verdict, types.ids());
        }
        is_all
    }

    pub(super) fn cite_superclasses(&mut self, op: OpId, class: TermId, verdict: bool) {
        let program = self.program;
        if let Op::Class(classes) = &program[op] {
            let links = program.store.values(class, program.sub_class_of);
            self.steps += links.edges.len();
            self.cite_classes(op, classes, links, verdict);
        }
    }

    /// For an instance, the `links` that lead towards the class. For any other node, all of them.
    #[inline]
    fn cite_classes(&mut self, op: OpId, classes: &[TermId], links: Edges<'_>, verdict: bool) {
        for (triple, link) in links.iter() {
            if !verdict || classes.binary_search(&link.object).is_ok() {
                self.sink.cite(verdict, triple);
                if !self
                    .program
                    .store
                    .values(link.object, self.program.sub_class_of)
                    .edges
                    .is_empty()
                {
                    self.defer(verdict.into(), op, link.object, Part::Superclasses(verdict));
                }
            }
        }
    }
}
