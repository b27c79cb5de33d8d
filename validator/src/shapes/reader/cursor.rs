//! Our indexed graph behind the traits of `srdf`, and the parsers that the reader is made of.
//! No other file names that crate.

use crate::vocab::sh;
use crate::{Error, Graph, Monitor};
use iri_s::IriS;
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Literal, NamedNode, NamedNodeRef, NamedOrBlankNode, Term, Triple};
use prefixmap::PrefixMap;
use prefixmap::error::PrefixMapError;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::text::show;
use shapefrag_graph::terms::{TermId, Terms};
use srdf::matcher::Matcher;
use srdf::{FocusRDF, NeighsRDF, PResult, RDFNodeParse, RDFParseError, Rdf};
use srdf::{neighs, property_values, set_focus, subjects_with_property_value};
use std::collections::HashSet;

pub struct Cursor {
    graph: Graph,
    focus: Option<Term>,
    /// Once it cancels, look-ups may give nothing, and the reader must give up.
    monitor: Monitor,
}

/// The predicates of a node with their values, both in the order of the document.
pub struct Properties(pub Vec<(NamedNode, Vec<Term>)>);

impl Properties {
    pub fn get(&self, predicate: NamedNodeRef<'_>) -> &[Term] {
        self.0.iter().find(|(own, _)| *own == predicate).map_or(&[], |(_, values)| values)
    }

    /// The predicate with this name in SHACL's namespace and its values, if there are any.
    pub fn in_shacl(&self, name: &str) -> Option<(&NamedNode, &[Term])> {
        let is_named = |iri: &NamedNode| iri.as_str().strip_prefix(sh::NAMESPACE) == Some(name);
        self.0.iter().find(|(iri, _)| is_named(iri)).map(|(iri, values)| (iri, &values[..]))
    }
}

impl Cursor {
    pub fn new(graph: &Graph, monitor: &Monitor) -> Self {
        Self { graph: graph.clone(), focus: None, monitor: monitor.clone() }
    }

    fn run<P: RDFNodeParse<Self>>(&mut self, node: &Term, parser: P) -> PResult<P::Output> {
        set_focus(node).with(parser).parse_impl(self)
    }

    /// `srdf` gives hash sets, whose order differs from run to run.
    fn in_order(&self, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_cached_key(|term| self.graph.store().id(term));
        terms
    }

    pub fn properties(&mut self, node: &Term) -> Properties {
        let arcs = self.run(node, neighs()).unwrap_or_default();
        let mut arcs: Vec<_> =
            arcs.into_iter().map(|(p, values)| (p, self.in_order(values))).collect();
        arcs.sort_by_cached_key(|(predicate, _)| self.graph.store().id(predicate));
        Properties(arcs)
    }

    pub fn values(&mut self, node: &Term, predicate: NamedNodeRef<'_>) -> Vec<Term> {
        // Mostly there are none, which the index tells without running a parser.
        let store = self.graph.store();
        if store.values(store.id(node), store.id(predicate)).edges.is_empty() {
            return Vec::new();
        }
        let values = self.run(node, property_values(iri(predicate))).unwrap_or_default();
        self.in_order(values)
    }

    pub fn subjects(&mut self, predicate: NamedNodeRef<'_>, object: &Term) -> Vec<Term> {
        let subjects = self.run(object, subjects_with_property_value(&iri(predicate), object));
        self.in_order(subjects.unwrap_or_default().into_iter().map(Term::from))
    }

    /// The SHACL instances of `class`.
    pub fn instances(&mut self, class: NamedNodeRef<'_>) -> Vec<Term> {
        let graph = self.graph.clone();
        let classes = graph.store().terms.find(class).map(|class| graph.store().subclasses(class));
        let classes = classes.into_iter().flatten().map(|class| graph.store().terms.term(class));
        let instances: HashSet<_> =
            classes.flat_map(|class| self.subjects(rdf::TYPE, &class)).collect();
        self.in_order(instances)
    }

    /// The members of a SHACL list, or what is wrong with it.
    pub fn list(&mut self, head: &Term) -> Result<Vec<Term>, String> {
        self.run(head, List).map_err(|error| match error {
            RDFParseError::Custom { msg } => msg,
            other => other.to_string(),
        })
    }
}

fn iri(name: NamedNodeRef<'_>) -> IriS {
    IriS::new_unchecked(name.as_str())
}

/// In place of `srdf::rdf_list`, which recurses and takes any one of two `rdf:first`.
struct List;

impl RDFNodeParse<Cursor> for List {
    type Output = Vec<Term>;

    fn parse_impl(&mut self, cursor: &mut Cursor) -> PResult<Vec<Term>> {
        let mut cell_parser = property_values(iri(rdf::FIRST)).and(property_values(iri(rdf::REST)));
        let (mut members, mut seen) = (Vec::new(), HashSet::new());
        loop {
            let cell = cursor.get_focus_as_term()?.clone();
            if cell == rdf::NIL.into() {
                return Ok(members);
            }
            let (first, rest) = cell_parser.parse_impl(cursor)?;
            let position = members.len() + 1;
            let msg = match (first.len(), rest.len()) {
                _ if !seen.insert(cell) => "is a list that runs in a circle".to_owned(),
                (1, 1) => {
                    members.extend(first);
                    rest.iter().for_each(|next| cursor.set_focus(next));
                    continue;
                }
                (0, 0) if members.is_empty() => {
                    "is not a list; write its members between ( and )".to_owned()
                }
                (first, rest) => format!(
                    "is a broken list: cell {position} has {first} rdf:first and {rest} rdf:rest, not one of each"
                ),
            };
            return Err(RDFParseError::Custom { msg });
        }
    }
}

impl Rdf for Cursor {
    type Subject = NamedOrBlankNode;
    type IRI = NamedNode;
    type Term = Term;
    type BNode = BlankNode;
    type Literal = Literal;
    type Triple = Triple;
    type Err = Error;

    fn qualify_iri(&self, iri: &NamedNode) -> String {
        self.qualify_term(&iri.clone().into())
    }

    fn qualify_subject(&self, subject: &NamedOrBlankNode) -> String {
        self.qualify_term(&subject.clone().into())
    }

    fn qualify_term(&self, term: &Term) -> String {
        show(term.as_ref(), &self.graph.store().prefixes)
    }

    fn prefixmap(&self) -> Option<PrefixMap> {
        PrefixMap::from_hashmap(self.graph.store().prefixes.iter().collect()).ok()
    }

    fn resolve_prefix_local(&self, prefix: &str, local: &str) -> Result<IriS, PrefixMapError> {
        self.prefixmap().unwrap_or_default().resolve_prefix_local(prefix, local)
    }
}

impl NeighsRDF for Cursor {
    fn triples(&self) -> Result<impl Iterator<Item = Triple>, Error> {
        Ok(self.graph.triples())
    }

    fn triples_matching<S, P, O>(
        &self,
        subject: S,
        predicate: P,
        object: O,
    ) -> Result<impl Iterator<Item = Triple>, Error>
    where
        S: Matcher<NamedOrBlankNode> + Clone,
        P: Matcher<NamedNode> + Clone,
        O: Matcher<Term> + Clone,
    {
        let store = self.graph.store();
        let pattern: [Option<TermId>; 3] = [
            subject.value().map(|term| store.id(&term)),
            predicate.value().map(|term| store.id(&term)),
            object.value().map(|term| store.id(&term)),
        ];
        let matches = store.triples(store.matching(pattern, &self.monitor)?);
        Ok(matches.map(|triple| store.terms.triple(triple)))
    }
}

impl FocusRDF for Cursor {
    fn set_focus(&mut self, focus: &Term) {
        self.focus = Some(focus.clone());
    }

    fn get_focus(&self) -> &Option<Term> {
        &self.focus
    }
}
