//! Where the data of a result stands, and how a blank node is reached. Both are found on
//! demand, for the results that are shown.

use super::{Report, ValidationResult};
use crate::Location;
use crate::evaluation::findings::Remark;
use crate::shapes::HasSchema;
use crate::shapes::algebra::Formula;
use crate::{Part, PropertyPath};
use foldhash::HashMap;
use oxrdf::vocab::rdf;
use rayon::prelude::*;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::documents::Statement;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use std::collections::BTreeMap;

/// A blank node is traced back over at most this many triples.
pub const ROUTE_LENGTH: usize = 4;

/// The place of the offending triple of each result, or else of its focus node.
pub fn locations(report: &Report, results: &[ValidationResult<'_>]) -> Vec<Option<Location>> {
    let documents = &report.universe.graph.store().documents;
    if documents.lines.is_none() {
        return vec![None; results.len()];
    }
    let mut by_part: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    results
        .iter()
        .enumerate()
        .for_each(|(index, own)| by_part.entry(own.part_index()).or_default().push(index));
    let mut locations = vec![None; results.len()];
    for (part, indexes) in by_part {
        // Another part may have the same triple.
        let places = match report.division() {
            Some(parts) => vec![
                parts.list[part].stated.clone(),
                parts.shared.stated.union(&parts.list[part].imported),
            ],
            None => vec![documents.picked()],
        };
        let mut open = indexes;
        for (precision, spans) in
            (0..4).flat_map(|own| places.iter().map(move |spans| (own, spans)))
        {
            // A statement that was sought in vain is not worth another scan.
            let untried = |&index: &usize| {
                let all = statements(&results[index]);
                (!all[..precision].contains(&all[precision])).then_some((index, all[precision]))
            };
            let (seekers, sought): (Vec<_>, Vec<_>) = open.par_iter().filter_map(untried).unzip();
            for (index, found) in seekers.into_iter().zip(documents.locate_within(spans, &sought)) {
                locations[index] = found;
            }
            open.retain(|&index| locations[index].is_none());
        }
    }
    locations.iter_mut().for_each(|own| _ = own.take_if(|own| !report.may_name(own.file())));
    locations
}

/// From the most precise to the least.
fn statements(result: &ValidationResult<'_>) -> [Statement; 4] {
    let store = result.report.universe.graph.store();
    let focus = result.finding.focus;
    let value = match result.finding.offence.remark {
        Remark::Language(value) => Some(value),
        _ => result.value_id(),
    };
    let exact = match result.path_ref().as_deref() {
        // No triple has the path, and seeking one would only take time.
        _ if matches!(result.finding.offence.remark, Remark::Count(0)) => [Some(focus), None, None],
        Some(PropertyPath::Predicate(predicate)) => [Some(focus), Some(store.id(predicate)), value],
        Some(PropertyPath::Inverse(inner)) if let PropertyPath::Predicate(predicate) = &**inner => {
            [value, Some(store.id(predicate)), Some(focus)]
        }
        Some(PropertyPath::Alternative(_)) if value.is_some() => [Some(focus), None, value],
        _ => [Some(focus), None, None],
    };
    // The value of a query, or of a pair of properties, need not be one of the path.
    let schema = result.report.shapes.schema();
    let is_loose =
        matches!(schema[result.constraint().formula], Formula::Pair(..) | Formula::Query(_));
    let loose = [Some(focus), None, value.filter(|&own| is_loose && own != focus)];
    [
        if exact == [Some(focus), None, None] { loose } else { exact },
        loose,
        [Some(focus), None, None],
        [None, None, Some(focus)],
    ]
}

/// Names nodes for people: a blank node by the triples that lead to it.
pub struct Names<'a> {
    report: &'a Report,
    /// The subject and predicate of one triple that has the node as its object.
    parents: HashMap<TermId, Option<(TermId, TermId)>>,
}

impl<'a> Names<'a> {
    /// Prepares for the focus nodes of `results`, with one pass over the graph for each step back.
    pub fn new(report: &'a Report, results: &[ValidationResult<'_>]) -> Self {
        let universe = &report.universe;
        let mut parents = HashMap::default();
        let mut wanted: Vec<TermId> = results.iter().map(|result| result.finding.focus).collect();
        for _ in 0..ROUTE_LENGTH {
            wanted.retain(|&node| {
                universe.kind_id(node) == KindId::BLANK && !parents.contains_key(&node)
            });
            if wanted.is_empty() {
                break;
            }
            let mut open = shapefrag_graph::collections::bitset::BitSet::new(universe.count());
            for node in wanted.drain(..) {
                open.insert(node.index());
                parents.insert(node, None);
            }
            for [subject, predicate, object] in universe.graph.store().with_objects(&open) {
                if let Some(parent @ None) = parents.get_mut(&object).filter(|_| subject != object)
                {
                    *parent = Some((subject, predicate));
                    wanted.push(subject);
                }
            }
        }
        Self { report, parents }
    }

    /// The subject and predicate of a triple that leads to a blank focus node, or to a node on its route.
    pub fn parent(&self, node: TermId) -> Option<(TermId, TermId)> {
        *self.parents.get(&node)?
    }

    /// The focus node, path and value, like the triple that they mostly are.
    pub fn subject(&self, result: ValidationResult<'_>) -> String {
        let (focus, path) = (result.finding.focus, result.shown_path());
        let value = result.value_id().filter(|&value| value != focus || path.is_some());
        let parts = [Some(self.of(focus)), path, value.map(|value| self.report.show(value))];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// ` (in ex:graph)`, unless there are no parts, or the `location` of `result` says as much.
    pub fn part(&self, result: ValidationResult<'_>, location: Option<&Location>) -> String {
        match result.part() {
            Some(Part::File(file)) if location.is_some_and(|own| own.file() == file) => {
                String::new()
            }
            Some(part) => format!(" (in {})", self.report.show_part(part)),
            None => String::new(),
        }
    }

    /// `_:b1 (ex:hotel → ex:address)`, or with its type if nothing leads to it.
    pub fn of(&self, node: TermId) -> String {
        let (report, store) = (self.report, self.report.universe.graph.store());
        let name = report.show(node);
        let mut route = Vec::new();
        let mut at = node;
        while let Some(&Some((subject, predicate))) =
            self.parents.get(&at).filter(|_| route.len() < ROUTE_LENGTH)
        {
            route.push(report.show(predicate));
            at = subject;
        }
        let class = store.values(at, store.id(rdf::TYPE)).objects().next();
        match class.filter(|_| report.universe.kind_id(at) == KindId::BLANK) {
            Some(class) => route.push(format!("a {}", report.show(class))),
            None if route.is_empty() => return name,
            None => route.push(report.show(at)),
        }
        route.reverse();
        format!("{name} ({})", route.join(" → "))
    }
}
