//! The node expressions that look at the whole graph: `shnex:instancesOf` and `shnex:nodesMatching`.
//! Where they give the same for every focus node, they are evaluated once.

use super::Evaluator;
use super::evidence::{Part, Sink};
use super::program::{Op, OpId};
use super::queries::Answer;
use super::verdict::{Verdict, Wanted};
use foldhash::{HashMap, HashSet};
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::OnDemand;
use shapefrag_query::{Halt, Node};

/// An expression that needs no focus node.
pub struct Global {
    /// It evaluates the expression at any node, for its evidence.
    op: OpId,
    /// The nodes, or why there are none.
    nodes: OnDemand<Result<Vec<Node>, String>>,
    places: OnDemand<Option<Places>>,
}

/// Where each node of a list stands, if all are stored and none repeats.
pub struct Places(HashMap<TermId, usize>);

impl Places {
    pub fn of(&self, node: &Node) -> Option<usize> {
        if let Node::Stored(id) = node { self.0.get(id).copied() } else { None }
    }
}

impl Global {
    pub fn new(op: OpId) -> Self {
        Self { op, nodes: OnDemand::default(), places: OnDemand::default() }
    }
}

impl<S: Sink> Evaluator<'_, S> {
    fn shared_nodes<'g>(&mut self, global: &'g Global) -> Answer<&'g [Node]> {
        let (program, any) = (self.program, TermId(0));
        let Op::Expression(check) = &program[global.op] else { unreachable!("it was made as one") };
        let nodes = global.nodes.get_or_make(|| {
            match self
                .wanting(Wanted::NEITHER, |this| this.nodes(&check.expression, &Node::Stored(any)))
            {
                Err(Halt::Error(error)) => Err(error),
                Err(Halt::Fault(cause)) => Ok(Err(cause.to_string())),
                nodes => Ok(Ok(nodes.unwrap_or_default())),
            }
        })?;
        self.defer(Verdict::True, global.op, any, Part::Whole);
        nodes.as_deref().map_err(|cause| Halt::Fault(cause.clone().into()))
    }

    /// For looking a few nodes up among many.
    pub(super) fn places<'g>(&mut self, global: &'g Global) -> Answer<Option<&'g Places>> {
        let nodes = self.shared_nodes(global)?;
        let places = global.places.get_or_make(|| {
            let stored = |(place, node): (usize, &Node)| {
                if let &Node::Stored(id) = node { Some((id, place)) } else { None }
            };
            let places: HashMap<_, _> = nodes.iter().enumerate().filter_map(stored).collect();
            Ok::<_, crate::Error>((places.len() == nodes.len()).then_some(Places(places)))
        })?;
        Ok(places.as_ref())
    }

    pub(super) fn global(&mut self, global: &Global) -> Answer<Vec<Node>> {
        let (program, nodes) = (self.program, self.shared_nodes(global)?);
        // A computed term may have got an id since.
        let current = |node: &Node| match node {
            Node::Computed(term) => Node::of(term.clone(), &program.universe),
            stored => stored.clone(),
        };
        Ok(nodes.iter().map(current).collect())
    }

    /// `is_instance` is the test for the class, whose evidence each instance adds.
    pub(super) fn instances(&mut self, is_instance: OpId) -> Answer<Vec<Node>> {
        let program = self.program;
        let Op::Class(classes) = &program[is_instance] else { unreachable!("it was made as one") };
        let typed =
            classes.iter().flat_map(|&class| program.inverse.subjects(class, program.rdf_type));
        let mut nodes: Vec<_> = typed.map(|own| own.subject).collect();
        nodes.sort_unstable();
        nodes.dedup();
        if self.sink.wants(true) {
            nodes.iter().try_for_each(|&node| self.holds(is_instance, node).map(drop))?;
        }
        Ok(nodes.into_iter().map(Node::Stored).collect())
    }

    pub(super) fn matching(&mut self, shape: OpId) -> Answer<Vec<Node>> {
        let (program, mut nodes) = (self.program, Vec::new());
        for node in program.graph_nodes()? {
            self.steps += 1;
            nodes.extend(self.conforms(shape, node)?.then_some(node));
        }
        if self.sink.wants(true) {
            // A node is in a graph only as long as a triple has it.
            let nodes: HashSet<_> = nodes.iter().collect();
            for (triple, [subject, _, object]) in (0..).zip(program.store.all()) {
                if nodes.contains(&subject) || nodes.contains(&object) {
                    self.sink.cite(true, triple);
                }
            }
        }
        Ok(nodes.into_iter().map(Node::Stored).collect())
    }
}
