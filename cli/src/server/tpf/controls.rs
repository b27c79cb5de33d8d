//! What a page says about itself in Hydra and VoID: its count, its neighbours, and the search form.

use super::{PAGE_SIZE, POSITIONS};
use oxrdf::vocab::rdf;
use oxrdf::{GraphName, Literal, NamedNode, Quad, Term, Triple};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use shapefrag_fragments::Prefixes;

const HYDRA: &str = "http://www.w3.org/ns/hydra/core#";
const VOID: &str = "http://rdfs.org/ns/void#";
const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// What clients may leave unescaped in a query, and an IRI may not hold.
const NOT_IN_IRIS: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}')
    .add(b'[')
    .add(b']');

pub fn prefixes() -> Prefixes {
    let mut prefixes = Prefixes::default();
    for (name, namespace) in [("hydra", HYDRA), ("void", VOID), ("rdf", RDF)] {
        prefixes.declare(name, namespace);
    }
    prefixes
}

pub struct Controls {
    route: String,
    /// Exactly as it was asked for, which is how a client finds it among the triples.
    url: String,
    /// The parameters other than `page`, each followed by `&`.
    selector: String,
    number: usize,
    count: usize,
}

impl Controls {
    pub fn new(root: &str, query: Option<&str>, number: usize, count: usize) -> Self {
        let route = format!("{root}/tpf");
        let query = query.map(|query| utf8_percent_encode(query, NOT_IN_IRIS).to_string());
        let url = query.as_ref().map_or_else(|| route.clone(), |query| format!("{route}?{query}"));
        let pairs = query.iter().flat_map(|query| query.split('&'));
        let selector = pairs
            .filter(|pair| !pair.is_empty() && !pair.starts_with("page="))
            .flat_map(|pair| [pair, "&"])
            .collect();
        Self { route, url, selector, number, count }
    }

    /// In a graph of their own, the controls cannot be taken for data.
    pub fn quads(&self, has_graphs: bool) -> impl Iterator<Item = Quad> {
        let name = has_graphs.then(|| iri(&self.url, "#metadata"));
        let topic = name.clone().map(|name| {
            Triple::new(
                name,
                iri("http://xmlns.com/foaf/0.1/", "primaryTopic"),
                iri(&self.route, "#dataset"),
            )
        });
        let graph = name.map_or(GraphName::DefaultGraph, GraphName::from);
        topic.into_iter().chain(self.triples()).map(move |triple| triple.in_graph(graph.clone()))
    }

    fn triples(&self) -> Vec<Triple> {
        let (hydra, void) = (|name: &str| iri(HYDRA, name), |name: &str| iri(VOID, name));
        let (page, dataset, form) =
            (iri(&self.url, ""), iri(&self.route, "#dataset"), iri(&self.route, "#search"));
        let integer = |number: usize| Term::from(Literal::from(number as u64));
        let mut triples = Vec::new();
        let mut state = |subject: &NamedNode, predicate: NamedNode, object: Term| {
            triples.push(Triple::new(subject.clone(), predicate, object))
        };

        state(&dataset, rdf::TYPE.into(), void("Dataset").into());
        state(&dataset, rdf::TYPE.into(), hydra("Collection").into());
        state(&dataset, void("subset"), page.clone().into());
        state(&dataset, hydra("search"), form.clone().into());
        state(
            &form,
            hydra("template"),
            Literal::from(format!("{}{{?subject,predicate,object}}", self.route)).into(),
        );
        state(&form, hydra("variableRepresentation"), hydra("ExplicitRepresentation").into());
        let mappings =
            POSITIONS.map(|position| (position, iri(&self.route, &format!("#{position}"))));
        mappings
            .iter()
            .for_each(|(_, mapping)| state(&form, hydra("mapping"), mapping.clone().into()));
        for (position, mapping) in &mappings {
            state(mapping, hydra("variable"), Literal::from(*position).into());
            state(mapping, hydra("property"), iri(RDF, position).into());
        }

        state(&page, rdf::TYPE.into(), hydra("PartialCollectionView").into());
        state(&page, iri("http://purl.org/dc/terms/", "source"), dataset.into());
        state(&page, void("triples"), integer(self.count));
        state(&page, hydra("totalItems"), integer(self.count));
        state(&page, hydra("itemsPerPage"), integer(PAGE_SIZE));
        let has_next = self.number < self.count.div_ceil(PAGE_SIZE);
        for (name, number, exists) in [
            ("first", 1, true),
            ("previous", self.number - 1, self.number > 1),
            ("next", self.number + 1, has_next),
        ] {
            if exists {
                state(
                    &page,
                    hydra(name),
                    iri(&self.route, &format!("?{}page={number}", self.selector)).into(),
                );
            }
        }
        triples
    }
}

fn iri(namespace: &str, name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{namespace}{name}"))
}
