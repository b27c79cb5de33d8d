//! Warnings about a run whose answer is probably not the one that was wanted.

use super::ontology;
use crate::Warning;
use crate::evaluation::run::{Plan, Tally};
use crate::shapes::schema::Target;
use foldhash::{HashMap, HashSet};
use oxrdf::Term;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};

pub fn warnings(plan: &Plan<'_>, tally: &Tally) -> Vec<Warning> {
    // What was seen before the first result depends on the order, and `--strict` fails on a warning.
    if tally.is_cut_short {
        return Vec::new();
    }
    [nothing_checked(plan, tally)].into_iter().chain(doubts(plan, tally)).flatten().collect()
}

/// The warnings that hold also for one part among many.
pub fn doubts(plan: &Plan<'_>, tally: &Tally) -> [Option<Warning>; 4] {
    let miscomputed = plan.program.miscomputed.clone().map(Warning::from);
    [incomplete(tally), ontology::hint(plan, tally), unknown_shape(plan), miscomputed]
}

fn unknown_shape(plan: &Plan<'_>) -> Option<Warning> {
    let name = plan.claims.unknown.iter().map(|&own| plan.program.show(own)).min()?;
    Some(Warning::new(format!("the data has sh:shape {name}, but the shapes have no such shape")))
}

fn incomplete(tally: &Tally) -> Option<Warning> {
    let cause = tally.doubt.as_ref()?;
    let message = format!("a target that fails may have more results: {}", cause.message());
    Some(Warning::new(message).at(cause.location().cloned()))
}

/// That no node was checked, and the likely cause.
pub fn nothing_checked(plan: &Plan<'_>, tally: &Tally) -> Option<Warning> {
    if tally.focus_nodes > 0 {
        return None;
    }
    let cause = if plan.shapes.is_empty() {
        "no shape has a target".to_owned()
    } else if plan.options.focus_nodes.is_some() {
        "no shape targets the given nodes".to_owned()
    } else {
        near_miss(plan).unwrap_or_else(|| "no target matches the data".to_owned())
    };
    Some(Warning::new(format!("no focus nodes were checked: {cause}")))
}

/// A target and an IRI of the data that differ in little: in scheme, `www.`, case or separator,
/// or else in their namespace alone.
fn near_miss(plan: &Plan<'_>) -> Option<String> {
    let (schema, store) = (plan.program.schema, plan.program.store);
    let targets = plan.shapes.iter().flat_map(|&shape| &schema[shape].targets);
    let targets = targets.filter_map(|target| match target {
        Target::Class(Term::NamedNode(iri)) | Target::SubjectsOf(iri) | Target::ObjectsOf(iri) => {
            Some(iri.as_str())
        }
        _ => None,
    });
    let used = store.all().map(
        |[_, predicate, object]| {
            if predicate == plan.program.rdf_type { object } else { predicate }
        },
    );
    let mut used: Vec<TermId> = used.collect::<HashSet<_>>().into_iter().collect();
    used.retain(|&id| store.terms.kind_id(id) == KindId::IRI);
    used.sort_unstable();
    let blurred = |iri: &str| {
        iri.to_lowercase().replace("https:", "http:").replace("www.", "").replace(['#', '/'], "")
    };
    let local_name = |iri: &str| iri.rsplit(['#', '/', ':']).next().unwrap_or(iri).to_owned();
    [blurred, local_name].into_iter().find_map(|key| {
        let wanted: HashMap<String, &str> = targets.clone().map(|iri| (key(iri), iri)).collect();
        used.iter().map(|&id| store.terms.text(id)).find_map(|found| {
            let target = wanted.get(&key(found)).filter(|&&target| target != found)?;
            Some(format!("the shapes target <{target}>, but the data has <{found}>"))
        })
    })
}
