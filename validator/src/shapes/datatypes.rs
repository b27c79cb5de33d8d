//! Which datatype the shapes require of the values of each predicate.

use super::algebra::{Formula, FormulaId, NodeTest, PathId, Quantifier};
use super::schema::{Schema, Target};
use crate::PropertyPath;
use foldhash::HashSet;
use oxrdf::NamedNode;
use oxrdf::vocab::{rdf, xsd};
use std::collections::{BTreeMap, BTreeSet};

/// A formula, the predicate whose value it is asked of, and whether it must hold there.
type Visit<'a> = (FormulaId, Option<&'a NamedNode>, bool);

pub fn required(schema: &Schema) -> Vec<(NamedNode, NamedNode)> {
    let mut pending: Vec<Visit<'_>> = Vec::new();
    for shape in schema.shapes.iter().filter(|own| own.parent.is_none() || !own.targets.is_empty())
    {
        pending.push((shape.body, None, true));
        pending.extend(shape.targets.iter().filter_map(|target| match target {
            Target::ObjectsOf(predicate) => Some((shape.body, Some(predicate), true)),
            _ => None,
        }));
    }
    // `None` stands for a wish that one datatype cannot meet.
    let (mut wishes, mut seen) =
        (BTreeMap::<_, BTreeSet<Option<&NamedNode>>>::new(), HashSet::default());
    // One of several values may be asked to have a datatype, which can only disagree.
    let mut demanded = HashSet::default();
    while let Some(visit @ (formula, predicate, is_required)) = pending.pop() {
        if !seen.insert(visit) {
            continue;
        }
        match (&schema[formula], predicate) {
            // What a shape forbids is no requirement.
            (Formula::Not(_) | Formula::UniqueValues(..), _) => {}
            (Formula::Test(NodeTest::Datatype(datatype)), Some(predicate)) => {
                wishes.entry(predicate).or_default().insert(Some(datatype));
                demanded.extend(is_required.then_some(predicate));
            }
            (Formula::Test(NodeTest::LanguageIn(_)), Some(predicate)) => {
                _ = wishes.entry(predicate).or_default().insert(None)
            }
            (&Formula::Shape(shape), _) => {
                pending.push((schema[shape].body, predicate, is_required))
            }
            (&Formula::Quantified(_, PathId::IDENTITY, body), _) => {
                pending.push((body, predicate, is_required))
            }
            (&Formula::Quantified(quantifier, path, body), _) => {
                let is_required = quantifier == Quantifier::All;
                let ends = last_predicates(&schema[path]).into_iter().map(Some).chain([None]);
                pending.extend(ends.map(|predicate| (body, predicate, is_required)));
            }
            (other, _) => pending
                .extend(other.members().iter().map(|&member| (member, predicate, is_required))),
        }
    }
    let is_plain = |datatype: &NamedNode| {
        [xsd::STRING, rdf::LANG_STRING, rdf::DIR_LANG_STRING].contains(&datatype.as_ref())
    };
    let agreed = |(predicate, wishes): (&NamedNode, BTreeSet<Option<&NamedNode>>)| {
        let datatype =
            wishes.first().copied().flatten().filter(|own| wishes.len() == 1 && !is_plain(own))?;
        Some((predicate.clone(), datatype.clone()))
    };
    wishes.into_iter().filter(|own| demanded.contains(own.0)).filter_map(agreed).collect()
}

/// The predicates that the values of `path` are objects of.
fn last_predicates(path: &PropertyPath) -> Vec<&NamedNode> {
    match path {
        PropertyPath::Predicate(predicate) => vec![predicate],
        PropertyPath::Sequence(steps) => steps.last().map(last_predicates).unwrap_or_default(),
        PropertyPath::Alternative(options) => options.iter().flat_map(last_predicates).collect(),
        _ => Vec::new(),
    }
}
