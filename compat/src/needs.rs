//! Which triples of the data some shapes can read.

use oxrdf::vocab::{rdf, rdfs};
use shapefrag_validator::engine::algebra::Formula;
use shapefrag_validator::engine::{HasSchema, Target, path_parts};
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{PropertyPath, Shapes};

/// Their predicates, unless they may be any. Targets are formulas too.
pub fn predicates(shapes: &Shapes) -> Option<Vec<String>> {
    let schema = shapes.schema();
    let is_evaluated = |own: &Target| matches!(own, Target::Where(_) | Target::Expression(_));
    let scans = schema.shapes.iter().flat_map(|own| &own.targets).any(is_evaluated);
    if scans
        || !schema.derived.is_empty()
        || shapes.uses_sparql()
        || schema.inference.regime != Default::default()
    {
        return None;
    }
    let (mut predicates, mut paths) =
        (vec![rdf::TYPE, rdfs::SUB_CLASS_OF, sh::SHAPE], Vec::from_iter(&schema.paths));
    for formula in &schema.formulas {
        match formula {
            Formula::True
            | Formula::Not(_)
            | Formula::And(_)
            | Formula::Or(_)
            | Formula::Xone(_)
            | Formula::Quantified(..)
            | Formula::Class(_)
            | Formula::Test(_)
            | Formula::Pair(..)
            | Formula::UniqueLang(_)
            | Formula::Shape(_)
            | Formula::Invalid(_) => {}
            _ => return None,
        }
    }
    while let Some(path) = paths.pop() {
        match path {
            PropertyPath::Predicate(iri) => predicates.push(iri.as_ref()),
            PropertyPath::Negated(_) => return None,
            _ => paths.extend(path_parts(path).1),
        }
    }
    Some(predicates.into_iter().map(|own| own.as_str().to_owned()).collect())
}
