//! The keywords, and the IRIs that the compact syntax knows by itself.

use crate::vocab::{RDF, RDFS, XSD};

pub const SHACL: &str = "http://www.w3.org/ns/shacl#";

/// The prefixes that need no declaration.
pub const PREFIXES: [(&str, &str); 4] = [("rdf", RDF), ("rdfs", RDFS), ("sh", SHACL), ("xsd", XSD)];

pub const DIRECTIVES: [&str; 3] = ["BASE", "IMPORTS", "PREFIX"];
pub const SHAPES: [&str; 2] = ["shape", "shapeClass"];

pub const NODE_KINDS: [&str; 6] =
    ["BlankNode", "IRI", "Literal", "BlankNodeOrIRI", "BlankNodeOrLiteral", "IRIOrLiteral"];

const NODE_PARAMETERS: &str = "targetNode targetObjectsOf targetSubjectsOf";
const PROPERTY_PARAMETERS: &str = "uniqueLang lessThan lessThanOrEquals qualifiedValueShape \
    qualifiedMinCount qualifiedMaxCount qualifiedValueShapesDisjoint";
const SHARED_PARAMETERS: &str = "class datatype nodeKind pattern flags in hasValue message \
    severity deactivated minExclusive minInclusive maxExclusive maxInclusive minLength maxLength \
    languageIn equals disjoint closed ignoredProperties";
/// The grammar is older than these. Where each may stand is for the reader of shapes to say.
const SHACL_1_2_PARAMETERS: &str = "singleLine someValue rootClass subsetOf uniqueValuesFor \
    memberShape minListLength maxListLength uniqueMembers reifierShape reificationRequired \
    targetWhere nodeByExpression";

/// What a constraint is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Node,
    Property,
}

impl Place {
    /// The words that may stand before `=`.
    pub fn parameters(self) -> impl Iterator<Item = &'static str> {
        let own = if self == Self::Node { NODE_PARAMETERS } else { PROPERTY_PARAMETERS };
        [SHARED_PARAMETERS, own, SHACL_1_2_PARAMETERS].into_iter().flat_map(|own| own.split(' '))
    }
}

/// Whether `iri` alone after a path means `sh:datatype`, and not `sh:class`.
pub fn is_datatype(iri: &str) -> bool {
    const OF_RDF: [&str; 6] =
        ["langString", "dirLangString", "HTML", "XMLLiteral", "JSON", "PlainLiteral"];
    iri.starts_with(XSD) || iri.strip_prefix(RDF).is_some_and(|local| OF_RDF.contains(&local))
}
