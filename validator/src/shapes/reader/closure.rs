//! `sh:closed`: the predicates that a shape allows, and those that each type does.

use super::Reader;
use super::cursor::Properties;
use super::parameters::{Parameter, Reading};
use crate::shapes::algebra::*;
use crate::vocab::sh;
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, Term};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;
use shapefrag_graph::terms::kind::KindId;

impl Reader<'_> {
    /// `None` for `sh:closed false`.
    pub(super) fn closed(
        &mut self,
        parameter: Parameter<'_>,
        properties: &Properties,
    ) -> Reading<Option<Formula>> {
        if *parameter.value == sh::BY_TYPES.into() {
            return Ok(Some(self.closed_by_types(properties)));
        }
        if parameter.value.is_named_node() {
            return Err("must be true, false or sh:ByTypes".into());
        }
        Ok(self.is_true(parameter)?.then(|| {
            let mut allowed = self.predicates_of(properties.get(sh::PROPERTY));
            allowed.extend(self.ignored(properties));
            Formula::Closed(Closure { allowed, by_type: None })
        }))
    }

    pub(super) fn closed_by_types(&mut self, properties: &Properties) -> Formula {
        let table = self.type_table.take().unwrap_or_else(|| self.read_type_table());
        let by_type = Some(self.type_table.insert(table).clone());
        let allowed = self.ignored(properties).into_iter().chain([rdf::TYPE.into()]).collect();
        Formula::Closed(Closure { allowed, by_type })
    }

    fn predicates_of(&mut self, property_shapes: &[Term]) -> Vec<NamedNode> {
        let paths = property_shapes.iter().flat_map(|shape| self.cursor.values(shape, sh::PATH));
        paths.filter_map(|path| path.try_into().ok()).collect()
    }

    fn ignored(&mut self, properties: &Properties) -> Vec<NamedNode> {
        let mut ignored = Vec::new();
        self.each(properties, sh::IGNORED_PROPERTIES, |reader, list| {
            ignored.extend(reader.members(list, |_, predicate| predicate.iri())?);
            Ok(())
        });
        ignored
    }

    /// The draft's `collectProperties`, for each IRI of the shapes graph.
    fn read_type_table(&mut self) -> TypeTable {
        let (classes, shapes) = (self.classes(), self.node_shapes());
        let mut links: HashMap<Term, Vec<Term>> = HashMap::default();
        for class in classes {
            let mut next = self.cursor.values(&class, rdfs::SUB_CLASS_OF);
            next.extend(self.cursor.subjects(sh::TARGET_CLASS, &class));
            links.insert(class, next);
        }
        for shape in shapes {
            let next = self.cursor.values(&shape, sh::NODE);
            links.entry(shape).or_default().extend(next);
        }
        let (graph, mut own, mut table) =
            (self.schema.graph.clone(), HashMap::default(), Vec::new());
        let (store, terms) = (graph.store(), &graph.store().terms);
        let subjects = store.term_ids().filter(|&id| !store.outgoing(id).edges.is_empty());
        for id in subjects.filter(|&id| terms.kind_id(id) == KindId::IRI) {
            let start = terms.term(id);
            let (mut pending, mut seen, mut allowed) =
                (vec![&start], HashSet::default(), Vec::new());
            while let Some(node) = pending.pop().filter(|_| self.options.monitor.check().is_ok()) {
                if seen.insert(node) {
                    allowed.extend_from_slice(own.entry(node.clone()).or_insert_with(|| {
                        let property_shapes = self.cursor.values(node, sh::PROPERTY);
                        self.predicates_of(&property_shapes)
                    }));
                    pending.extend(links.get(node).into_iter().flatten());
                }
            }
            allowed.sort_unstable();
            allowed.dedup();
            if !allowed.is_empty() {
                table.push((NamedNode::new_unchecked(terms.text(id)), allowed));
            }
        }
        table.into()
    }
}
