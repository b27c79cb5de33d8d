//! The hint that the subclass triples of the shapes belong in the data too.

use crate::Warning;
use crate::evaluation::run::{Plan, Tally};
use crate::shapes::algebra::{Formula, ShapeId};
use crate::shapes::schema::{Extent, Target};
use foldhash::{HashMap, HashSet};
use oxrdf::Term;
use oxrdf::vocab::rdfs;
use shapefrag_graph::store::documents::Document;
use shapefrag_graph::store::{HasStore, Store};
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};

/// The hint for a target that those triples would add, or else for a `sh:class` result that they
/// would remove.
pub fn hint(plan: &Plan<'_>, tally: &Tally) -> Option<Warning> {
    let (program, schema) = (&plan.program, plan.program.schema);
    let mut hierarchy = Hierarchy::new(plan)?;
    let (own, class, effect) = match missed_target(plan, &mut hierarchy) {
        Some((own, class)) => (own, class, ", so its instances were not checked as such"),
        None => failed_class(plan, tally, &mut hierarchy).map(|(own, class)| (own, class, ""))?,
    };
    Some(Warning::new(format!(
        "{} is a subclass of {} only by triples in the shapes, which SHACL does not look at{effect}; \
         pass their file with -e as well",
        program.show(own),
        schema.show(class),
    )))
}

/// The type of a node that is no target, and the target class above it.
fn missed_target<'a>(plan: &Plan<'a>, hierarchy: &mut Hierarchy<'a>) -> Option<(TermId, &'a Term)> {
    let (program, data) = (&plan.program, plan.program.store);
    if !plan.uses_targets {
        return None;
    }
    let mut targets: HashMap<&Term, Vec<ShapeId>> = HashMap::default();
    let mut classes = Vec::new();
    for &shape in plan.shapes.iter().filter(|&&own| !program.schema[own].constraints.is_empty()) {
        for target in &program.schema[shape].targets {
            if let Target::Class(class @ Term::NamedNode(_)) = target {
                classes.extend((!targets.contains_key(class)).then_some(class));
                targets.entry(class).or_default().push(shape);
            }
        }
    }
    // For each class of the data, the target classes that only the shapes put above it.
    let mut above: HashMap<TermId, Vec<&Term>> = HashMap::default();
    for class in classes {
        hierarchy
            .hidden_below(class)
            .iter()
            .for_each(|&own| above.entry(own).or_default().push(class));
    }
    let is_background =
        |node: TermId| data.background.as_ref().is_some_and(|own| own.contains(node.index()));
    plan.candidates()
        .take_while(|_| !above.is_empty())
        .filter(|&node| !is_background(node))
        .find_map(|node| {
            data.values(node, program.rdf_type).objects().find_map(|own| {
                let (classes, applied) = (above.get(&own)?, plan.shapes_of(node));
                let is_missed =
                    |class: &&&Term| targets[**class].iter().any(|shape| !applied.contains(shape));
                Some((own, *classes.iter().find(is_missed)?))
            })
        })
}

/// The type of a value that fails `sh:class`, and that class.
fn failed_class<'a>(
    plan: &Plan<'a>,
    tally: &Tally,
    hierarchy: &mut Hierarchy<'a>,
) -> Option<(TermId, &'a Term)> {
    let (program, schema) = (&plan.program, plan.program.schema);
    tally.findings.iter().find_map(|finding| {
        let Extent::EachValue(test) = schema[finding.constraint].extent else { return None };
        let Formula::Class(class @ Term::NamedNode(_)) = &schema[test] else { return None };
        let (below, mut types) = (
            hierarchy.hidden_below(class),
            program.store.values(finding.offence.value, program.rdf_type).objects(),
        );
        Some((types.find(|own| below.contains(own))?, class))
    })
}

/// The subclass triples of the data and the shapes together.
struct Hierarchy<'a> {
    data: &'a Store,
    shapes: &'a Store,
    known: HashMap<&'a Term, HashSet<TermId>>,
    /// The steps that are left. A hint is not worth quadratic time.
    budget: usize,
}

impl<'a> Hierarchy<'a> {
    /// `None` if the shapes add nothing.
    fn new(plan: &Plan<'a>) -> Option<Self> {
        let (data, graph) = (plan.program.store, &plan.program.schema.graph);
        let (shapes, whole) = (graph.store(), data.whole.as_ref().map_or(data, HasStore::store));
        shapes.terms.find(rdfs::SUB_CLASS_OF).filter(|_| !std::ptr::eq(shapes, data))?;
        let is_in_data = |own: &Document| {
            whole.parts.is_none()
                && whole.documents.is_all_picked()
                && whole
                    .documents
                    .list
                    .iter()
                    .any(|other| other.origin == own.origin && own.origin.is_file())
        };
        let budget = 1_000_000 + 4 * data.size();
        (!shapes.documents.list.iter().all(is_in_data)).then(|| Self {
            data,
            shapes,
            known: HashMap::default(),
            budget,
        })
    }

    /// The terms of the data that are below `class` only thanks to the shapes.
    fn hidden_below(&mut self, class: &'a Term) -> &HashSet<TermId> {
        let Self { data, shapes, known, budget } = self;
        known.entry(class).or_insert_with(|| {
            let Term::NamedNode(root) = class else { return HashSet::default() };
            let (mut seen, mut pending) =
                (HashSet::from_iter([root.as_str()]), vec![root.as_str()]);
            while let Some(next) = pending.pop().filter(|_| *budget > 0) {
                for store in [*data, *shapes] {
                    let below = store
                        .terms
                        .find_text(KindId::IRI, next)
                        .map_or(&[][..], |id| store.direct_subclasses(id));
                    let names = below
                        .iter()
                        .filter(|&&id| store.terms.kind_id(id) == KindId::IRI)
                        .map(|&id| store.terms.text(id));
                    pending.extend(names.filter(|name| seen.insert(name)));
                    *budget = budget.saturating_sub(1 + below.len());
                }
            }
            let mut below: HashSet<_> = seen
                .into_iter()
                .filter_map(|name| data.terms.find_text(KindId::IRI, name))
                .collect();
            if below.iter().any(|&own| own != data.id(root)) {
                data.subclasses(data.id(root)).iter().for_each(|own| _ = below.remove(own));
            } else {
                below.clear();
            }
            below
        })
    }
}
