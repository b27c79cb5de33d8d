//! The triples that pySHACL adds to the data, besides what our inference gives.

use foldhash::HashSet;
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNodeRef, Term};
use shapefrag_graph::store::growth::{Growth, Regime};
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::store::{HasStore, Store};
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::vocab::{RDFS, owl};
use shapefrag_validator::engine::{HasSchema, algebra::Formula};
use shapefrag_validator::{Graph, Shapes};

/// The namespaces, and the names in them whose triples are taken from an ontology.
const PREDICATES: [(&str, &str); 2] = [
    (RDFS, "comment domain isDefinedBy label member range seeAlso subClassOf subPropertyOf"),
    (
        owl::NAMESPACE,
        "allValuesFrom annotatedProperty annotatedSource annotatedTarget assertionProperty \
         backwardCompatibleWith bottomDataProperty bottomObjectProperty cardinality complementOf \
         datatypeComplementOf deprecated differentFrom disjointUnionOf disjointWith distinctMembers \
         equivalentClass equivalentProperty hasKey hasSelf hasValue imports incompatibleWith \
         intersectionOf inverseOf maxCardinality maxQualifiedCardinality members minCardinality \
         minQualifiedCardinality onClass onDataRange onDatatype onProperties onProperty oneOf \
         priorVersion propertyChainAxiom propertyDisjointWith qualifiedCardinality sameAs \
         someValuesFrom sourceIndividual targetIndividual targetValue topDataProperty \
         topObjectProperty unionOf versionIRI versionInfo withRestrictions",
    ),
];

/// The same for the objects of `rdf:type`.
const CLASSES: [(&str, &str); 2] = [
    (RDFS, "Class Container ContainerMembershipProperty Datatype Literal Resource"),
    (
        owl::NAMESPACE,
        "AllDifferent AllDisjointClasses AllDisjointProperties Annotation AnnotationProperty \
         AsymmetricProperty Axiom Class DataRange DatatypeProperty DeprecatedClass \
         DeprecatedProperty FunctionalProperty InverseFunctionalProperty IrreflexiveProperty \
         NamedIndividual NegativePropertyAssertion ObjectProperty Ontology OntologyProperty \
         ReflexiveProperty Restriction SymmetricProperty TransitiveProperty",
    ),
];

const THING: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#Thing");
/// pySHACL follows so many links from a named individual.
const INDIVIDUAL_DEPTH: usize = 10;

/// `data` with the axioms and the named individuals of `ontology`.
pub fn with_axioms(data: Graph, ontology: &Graph) -> Graph {
    let store = ontology.store();
    let mut universe = Universe::new(&data);
    let adopt = |triple: [TermId; 3]| {
        triple.map(|id| universe.adopt(store.terms.term(id).as_ref(), ontology))
    };
    let triples = axioms(store).into_iter().map(adopt).collect();
    extended(data, universe, triples, Regime::default())
}

fn axioms(store: &Store) -> Vec<[TermId; 3]> {
    let find = |namespace: &str, name: &str| {
        store.terms.find_text(KindId::IRI, &[namespace, name].concat())
    };
    let ids = |table: [(&'static str, &'static str); 2]| -> HashSet<TermId> {
        let names = table
            .into_iter()
            .flat_map(|(namespace, names)| names.split(' ').map(move |name| (namespace, name)));
        names.filter_map(|(namespace, name)| find(namespace, name)).collect()
    };
    let (predicates, classes, rdf_type) = (ids(PREDICATES), ids(CLASSES), store.id(rdf::TYPE));
    let named = find(owl::NAMESPACE, "NamedIndividual");
    let is_iri = |node| store.terms.kind_id(node) == KindId::IRI;
    let individuals = store.all().filter(|own| own[1] == rdf_type && Some(own[2]) == named);
    let individuals: HashSet<_> =
        individuals.map(|own| own[0]).filter(|&own| is_iri(own)).collect();

    let is_taken = |&[_, predicate, object]: &[TermId; 3]| {
        predicates.contains(&predicate)
            || predicate == rdf_type && classes.contains(&object)
            || individuals.contains(&object)
    };
    // The nodes that come with all their triples.
    let (mut whole, mut level) = (individuals.clone(), Vec::from_iter(individuals.iter().copied()));
    for _ in 1..INDIVIDUAL_DEPTH {
        let objects = level.iter().flat_map(|&node| store.outgoing(node).objects());
        level = objects.filter(|&node| is_iri(node) && whole.insert(node)).collect();
    }
    let taken = store.all().filter(|own| is_taken(own) || whole.contains(&own[0]));
    let mut pending: Vec<_> = taken.flat_map(|[subject, _, object]| [subject, object]).collect();
    while let Some(node) = pending.pop() {
        if store.terms.kind_id(node) == KindId::BLANK && whole.insert(node) {
            pending.extend(store.outgoing(node).objects());
        }
    }
    store.all().filter(|own| is_taken(own) || whole.contains(&own[0])).collect()
}

/// Our inference leaves out the types that everything has. This adds those that `shapes` ask about.
pub fn with_general_types(data: Graph, shapes: &Shapes) -> Graph {
    let (store, regime) = (data.store(), data.store().regime());
    let is_named = |class: NamedNodeRef<'_>| {
        let mut formulas = shapes.schema().formulas.iter();
        formulas.any(|own| matches!(own, Formula::Class(Term::NamedNode(iri)) if *iri == class))
    };
    let is_resource =
        |&node: &TermId| matches!(store.terms.kind_id(node), KindId::IRI | KindId::BLANK);
    let resources = || store.all().flat_map(|own| [own[0], own[2]]).filter(is_resource).collect();
    let mut members: Vec<(_, HashSet<TermId>)> = Vec::new();
    if regime.rdfs && is_named(rdfs::RESOURCE) {
        members.push((rdfs::RESOURCE, resources()));
    }
    if regime.rdfs && is_named(rdf::PROPERTY) {
        members.push((rdf::PROPERTY, store.predicates().collect()));
    }
    if regime.owl && is_named(THING) {
        let (rdf_type, class) = (store.id(rdf::TYPE), store.id(owl::CLASS));
        let is_class = |node| store.position([node, rdf_type, class]).is_some();
        let typed = store.all().filter(|own| own[1] == rdf_type && is_class(own[2]));
        members.push((
            THING,
            if regime.rdfs { resources() } else { typed.map(|own| own[0]).collect() },
        ));
    }
    if members.is_empty() {
        return data;
    }
    let (mut universe, mut triples) = (Universe::new(&data), Vec::new());
    for (class, nodes) in members {
        let (rdf_type, class) = (universe.intern(rdf::TYPE), universe.intern(class));
        triples.extend(nodes.into_iter().map(|node| [node, rdf_type, class]));
    }
    extended(data, universe, triples, regime)
}

/// `data` with `triples`, which count as inferred. Their terms are those of `universe`.
fn extended(
    data: Graph,
    universe: Universe,
    mut triples: Vec<[TermId; 3]>,
    regime: Regime,
) -> Graph {
    triples.sort_unstable();
    triples.dedup();
    triples.retain(|&triple| data.store().position(triple).is_none());
    let extras = universe.into_extras();
    let mut growth = Growth::new(data, false, usize::MAX);
    growth.with_terms(|terms| extras.absorb_into(terms));
    growth.add(triples);
    growth.finish(regime, Vec::new())
}
