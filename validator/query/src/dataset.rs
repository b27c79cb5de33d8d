//! Our graph as `spareval` sees it: the data as the default graph, and the shapes as a named one.

use super::lexical;
use super::prebinding::{BINDING, SHAPES_GRAPH_NAME};
use foldhash::HashMap;
use oxrdf::Term;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::inverse::{Coverage, InverseIndex};
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::store::{Graph, Store};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::{Error, Monitor};
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy)]
pub struct Dataset<'a> {
    pub universe: &'a Universe,
    /// Of the data. It is built when a query first looks for a subject.
    pub inverse: &'a OnceLock<Arc<InverseIndex>>,
    pub shapes: Option<&'a ShapesView>,
    /// The values of the query's pre-bound variables.
    pub bindings: &'a [TermId],
    pub monitor: &'a Monitor,
}

/// The shapes graph, with the ids that its terms have beside the data's.
pub struct ShapesView {
    graph: Graph,
    inverse: OnceLock<Arc<InverseIndex>>,
    /// Both are empty if the shapes graph is the data graph.
    outward: Vec<TermId>,
    inward: HashMap<TermId, TermId>,
    name: TermId,
}

impl ShapesView {
    pub fn new(graph: &Graph, universe: &mut Universe) -> Self {
        let ids = graph.store().term_ids().take(if graph.is_same(&universe.graph) {
            0
        } else {
            usize::MAX
        });
        let outward: Vec<_> =
            ids.map(|id| universe.adopt(graph.store().terms.term(id).as_ref(), graph)).collect();
        let inward = outward.iter().copied().zip(graph.store().term_ids()).collect();
        Self {
            graph: graph.clone(),
            inverse: OnceLock::new(),
            outward,
            inward,
            name: Self::name(universe),
        }
    }

    /// The value of `$shapesGraph`.
    pub fn name(universe: &mut Universe) -> TermId {
        universe.intern(SHAPES_GRAPH_NAME)
    }

    fn matching(&self, pattern: [Option<TermId>; 3]) -> impl Iterator<Item = [TermId; 3]> {
        let inward = |id| {
            if self.outward.is_empty() {
                id
            } else {
                self.inward.get(&id).copied().unwrap_or(TermId::ABSENT)
            }
        };
        let triples =
            matching(self.graph.store(), &self.inverse, pattern.map(|part| part.map(inward)));
        triples.map(|triple| triple.map(|id| self.outward.get(id.index()).copied().unwrap_or(id)))
    }
}

fn matching<'a>(
    store: &'a Store,
    inverse: &'a OnceLock<Arc<InverseIndex>>,
    pattern: [Option<TermId>; 3],
) -> Box<dyn Iterator<Item = [TermId; 3]> + 'a> {
    shapefrag_graph::uncancelled(|monitor| {
        if pattern[0].is_none() {
            inverse.get_or_init(|| store.inverse(&Coverage::all(), monitor).unwrap_or_default());
        }
        Ok(Box::new(store.triples(store.matching(pattern, monitor)?))
            as Box<dyn Iterator<Item = _>>)
    })
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Known(TermId),
    /// Asks for the value of the pre-bound variable with this index.
    Binding(usize),
    /// A constant of the query, or a value that it computed.
    Other(Rc<Term>),
}

impl<'a> QueryableDataset<'a> for Dataset<'a> {
    type InternalTerm = Node;
    type Error = Error;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph: Option<Option<&Node>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Node>, Error>> + use<'a> {
        let id = |node: &Node| if let Node::Known(id) = node { *id } else { TermId::ABSENT };
        let pattern = [subject, predicate, object].map(|part| part.map(id));
        let shapes =
            self.shapes.filter(|shapes| graph.is_none_or(|name| name.map(id) == Some(shapes.name)));
        let graph_name = shapes.map(|shapes| Node::Known(shapes.name));
        let known = |triple: [TermId; 3]| triple.map(Node::Known);
        let triples: Box<dyn Iterator<Item = [Node; 3]>> = match (predicate, graph, shapes) {
            (Some(name @ Node::Binding(slot)), ..) => {
                let value = self
                    .bindings
                    .get(*slot)
                    .filter(|&&value| pattern[2].is_none_or(|wanted| wanted == value));
                Box::new(
                    value
                        .map(|&value| [name.clone(), name.clone(), Node::Known(value)])
                        .into_iter(),
                )
            }
            (_, Some(None), _) => {
                Box::new(matching(self.universe.graph.store(), self.inverse, pattern).map(known))
            }
            (.., Some(shapes)) => Box::new(shapes.matching(pattern).map(known)),
            _ => Box::new(std::iter::empty()),
        };
        let monitor = self.monitor;
        triples.map(move |[subject, predicate, object]| {
            monitor.check().map(|()| InternalQuad {
                subject,
                predicate,
                object,
                graph_name: graph_name.clone(),
            })
        })
    }

    fn internalize_term(&self, term: Term) -> Result<Node, Error> {
        if let Term::NamedNode(iri) = &term
            && let Some(slot) =
                iri.as_str().strip_prefix(BINDING).and_then(|slot| slot.parse().ok())
        {
            return Ok(Node::Binding(slot));
        }
        Ok(self.universe.find(&term).map_or_else(|| Node::Other(Rc::new(term)), Node::Known))
    }

    fn externalize_term(&self, node: Node) -> Result<Term, Error> {
        Ok(match node {
            Node::Known(id) => self.universe.term(id),
            Node::Binding(slot) => {
                oxrdf::NamedNode::new_unchecked(format!("{BINDING}{slot}")).into()
            }
            Node::Other(term) => Rc::unwrap_or_clone(term),
        })
    }

    fn externalize_expression_term(&self, node: Node) -> Result<ExpressionTerm, Error> {
        self.externalize_term(node).map(lexical::hand_out)
    }
}
