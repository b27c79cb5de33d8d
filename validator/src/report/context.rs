//! What a report says of its inputs: their warnings, and their files.

use super::Report;
use crate::shapes::HasSchema;
use crate::shapes::algebra::ShapeId;
use crate::{Graph, Location, Warning};
use foldhash::HashSet;
use shapefrag_graph::store::HasStore;

/// The names of the documents that are no files.
pub fn streams(graphs: [&Graph; 2]) -> HashSet<String> {
    let documents = graphs.into_iter().flat_map(|graph| &graph.store().documents.list);
    documents.filter(|own| !own.origin.is_file()).map(|own| own.name.clone()).collect()
}

impl Report {
    /// The warnings of the shapes, of the data and of this run, each once.
    pub(super) fn all_warnings(&self) -> Vec<Warning> {
        let schema = self.shapes.schema();
        let all = [
            &schema.loading_warnings,
            &schema.warnings,
            self.universe.graph.warnings(),
            &self.warnings,
        ];
        let mut seen = HashSet::default();
        let shown = |warning: &Warning| {
            let is_hidden = warning.location().is_some_and(|own| !self.may_name(own.file()));
            if is_hidden { warning.clone().at(None) } else { warning.clone() }
        };
        all.into_iter().flatten().filter(|&own| seen.insert(own)).map(shown).collect()
    }

    /// Whether `document` may be named to whoever reads the report.
    pub(super) fn may_name(&self, document: &str) -> bool {
        self.nameable.as_ref().is_none_or(|names| names.contains(document))
    }

    /// Where each shape is first described, or else its document.
    pub(super) fn locate_shapes(
        &self,
        shapes: impl Iterator<Item = ShapeId>,
    ) -> Vec<Option<Location>> {
        let schema = self.shapes.schema();
        let store = schema.graph.store();
        let shapes: Vec<_> = shapes.collect();
        let located = schema.locate_all(&shapes).into_iter().zip(shapes);
        let whole = |shape: ShapeId| {
            Some(Location::in_file(&store.documents.of_term(store.id(&schema[shape].node))?.name))
        };
        located
            .map(|(own, shape)| {
                own.or_else(|| whole(shape)).filter(|own| self.may_name(own.file()))
            })
            .collect()
    }
}
