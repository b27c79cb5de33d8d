//! The terms that the engine itself knows, and the facts that stay out of the graph.

use super::rule::name;
use crate::store::derivations::Fact;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, TermId, Terms};

pub struct Names {
    pub rdf_type: TermId,
    pub first: TermId,
    pub rest: TermId,
    pub nil: TermId,
    pub same_as: TermId,
    /// The predicates by which an axiom can ask for the values of a datatype.
    pub class_links: [TermId; 5],
    /// Present for OWL.
    truisms: Option<Truisms>,
}

/// What makes a triple hold of every node, class or property.
struct Truisms {
    thing: TermId,
    nothing: TermId,
    sub_class_of: TermId,
    reflexive: [TermId; 5],
    /// Those that may lead to `owl:Thing` from anything.
    universal: [TermId; 4],
}

impl Names {
    pub fn new(terms: &mut Dictionary, is_owl: bool) -> Self {
        let rdf_type = name("a", terms);
        let mut owl = |text| if is_owl { name(text, terms) } else { TermId::ABSENT };
        let truisms = Truisms {
            thing: owl("owl:Thing"),
            nothing: owl("owl:Nothing"),
            sub_class_of: owl("rdfs:subClassOf"),
            reflexive: [
                "owl:sameAs",
                "rdfs:subClassOf",
                "rdfs:subPropertyOf",
                "owl:equivalentClass",
                "owl:equivalentProperty",
            ]
            .map(&mut owl),
            universal: ["a", "rdfs:subClassOf", "rdfs:domain", "rdfs:range"].map(&mut owl),
        };
        let class_links = [
            "owl:someValuesFrom",
            "owl:onClass",
            "owl:equivalentClass",
            "rdf:first",
            "rdfs:subClassOf",
        ];
        Self {
            rdf_type,
            first: owl("rdf:first"),
            rest: owl("rdf:rest"),
            nil: owl("rdf:nil"),
            same_as: owl("owl:sameAs"),
            class_links: class_links.map(owl),
            truisms: is_owl.then_some(truisms),
        }
    }

    /// Whether rules may use `fact` but the graph must not get it: it is no RDF triple, or it holds
    /// of everything and would only break closed shapes.
    pub fn hides(&self, [subject, predicate, object]: Fact, terms: &Dictionary) -> bool {
        let is_truism = |own: &Truisms| {
            subject == object && own.reflexive.contains(&predicate)
                || object == own.thing && own.universal.contains(&predicate)
                || subject == own.nothing && predicate == own.sub_class_of
                || (subject == own.thing || subject == own.nothing) && predicate == self.rdf_type
        };
        !matches!(terms.kind_id(subject), KindId::IRI | KindId::BLANK)
            || terms.kind_id(predicate) != KindId::IRI
            || self.truisms.as_ref().is_some_and(is_truism)
    }
}
