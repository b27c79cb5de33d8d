//! Queries bound to one graph, and the indexes that they have asked for. All threads share this.

use crate::equals::ValueIndex;
use crate::plan::{Join, Operation};
use crate::query::{Function, Query};
use foldhash::HashMap;
use oxrdf::NamedNode;
use shapefrag_graph::path::{Automaton, PropertyPath};
use shapefrag_graph::store::inverse::{Coverage, InverseIndex};
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::store::{Graph, HasStore, Store};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::threads::OnDemand;
use shapefrag_graph::{Monitor, Result};
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, OnceLock};

/// A query of a [`Dataset`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct QueryId(pub(crate) u32);

/// The value of `NOW()`, once a query has asked. Clones share it.
pub type Clock = Arc<OnceLock<String>>;

/// The graphs and functions that some queries run on.
pub struct Dataset {
    pub(crate) data: View,
    /// A named graph that is no part of the data, and its name.
    pub(crate) annex: Option<(TermId, View)>,
    /// The names of the data's graphs by number, and the other way round, once a query needs them.
    pub(crate) graph_names: Vec<TermId>,
    pub(crate) graph_numbers: HashMap<TermId, u32>,
    pub(crate) queries: Vec<Bound>,
    ids: HashMap<usize, QueryId>,
    /// Each with its query, if that has been bound.
    pub(crate) functions: Vec<(Function, Option<QueryId>)>,
    pub(crate) values: OnDemand<ValueIndex>,
    pub(crate) now: Clock,
    /// The number of large pieces of evidence so far.
    pub(crate) pieces: AtomicU32,
}

/// A graph, in the ids of the universe.
pub(crate) struct View {
    graph: Graph,
    /// Both are empty if the ids are the graph's own.
    outward: Vec<TermId>,
    inward: HashMap<TermId, TermId>,
    /// The predicates that some query may follow backwards.
    coverage: Coverage,
    partial_inverse: OnDemand<Arc<InverseIndex>>,
    full_inverse: OnDemand<Arc<InverseIndex>>,
    /// That of the first predicate to be asked for. A late round of rules often needs no other.
    first_inverse: Option<OnDemand<(TermId, Arc<InverseIndex>)>>,
}

pub(crate) struct Bound {
    pub query: Arc<Query>,
    /// A row with the constants alone.
    pub row: Vec<TermId>,
    /// For each path: in the data and in the annex, each forwards and backwards.
    automata: Vec<[[OnceLock<Route>; 2]; 2]>,
    /// The numbers of the graphs that `FROM` and `FROM NAMED` pick, in ascending order.
    pub default_graphs: Option<Vec<u32>>,
    pub named_graphs: Option<Vec<u32>>,
}

pub(crate) struct Route {
    pub automaton: Automaton,
    /// What it follows backwards.
    pub coverage: Coverage,
}

impl Dataset {
    /// A dataset without queries. Its default graph has all triples of the universe's graph.
    pub fn new(universe: &Universe, functions: &[Function]) -> Self {
        Self {
            data: View::new(&universe.graph, Vec::new(), Coverage::default()),
            annex: None,
            graph_names: Vec::new(),
            graph_numbers: HashMap::default(),
            queries: Vec::new(),
            ids: HashMap::default(),
            functions: functions.iter().map(|function| (function.clone(), None)).collect(),
            values: OnDemand::default(),
            now: Clock::default(),
            pieces: AtomicU32::new(0),
        }
    }

    /// Gives `NOW()` the value that it has in other datasets with this clock.
    pub fn with_clock(self, now: Clock) -> Self {
        Self { now, ..self }
    }

    /// Prepares for [`Runner::run_from`](crate::Runner::run_from), which goes back to the focus.
    pub fn expect_seeds(&mut self, query: QueryId) {
        self.data.first_inverse.get_or_insert_default();
        let Bound { query, row, .. } = &self.queries[query.0 as usize];
        self.data.cover(&query.root, row, 0);
    }

    /// Lets `GRAPH` find `graph` under `name`, though not by trying all names.
    pub fn annex(&mut self, name: TermId, graph: &Graph, universe: &mut Universe) {
        if self.annex.is_none() {
            let (store, is_data) = (graph.store(), graph.is_same(&universe.graph));
            let foreign = store.term_ids().take(if is_data { 0 } else { usize::MAX });
            let outward =
                foreign.map(|id| universe.adopt(store.terms.term(id).as_ref(), graph)).collect();
            self.annex = Some((name, View::new(graph, outward, Coverage::all())));
        }
    }

    /// Binds `query` and the functions that it calls. Its constants join the universe.
    pub fn bind(&mut self, query: &Arc<Query>, universe: &mut Universe) -> QueryId {
        let id = QueryId(self.queries.len() as u32);
        if let Some(&known) = self.ids.get(&Arc::as_ptr(query).addr()) {
            return known;
        }
        self.ids.insert(Arc::as_ptr(query).addr(), id);
        if self.graph_names.is_empty()
            && (query.dataset.is_some() || !query.outline().graphs.is_empty())
        {
            self.graph_names = universe.intern_graph_names();
            self.graph_numbers = self.graph_names.iter().copied().zip(0..).collect();
            self.graph_numbers.remove(&TermId::ABSENT);
        }
        let constant = |slot: &Option<_>| {
            slot.as_ref().map_or(TermId::ABSENT, |term: &oxrdf::Term| universe.intern(term))
        };
        let row: Vec<_> = query.symbols.slots.iter().map(constant).collect();
        let numbers = |names: &Vec<NamedNode>| {
            let numbers =
                names.iter().filter_map(|name| self.graph_numbers.get(&universe.find(name)?));
            numbers.copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        };
        let default_graphs = query.dataset.as_ref().map(|dataset| numbers(&dataset.default));
        let named_graphs =
            query.dataset.as_ref().and_then(|dataset| dataset.named.as_ref().map(numbers));

        for join in query.exists.iter().map(|exists| &exists.join).chain([&query.root]) {
            self.data.cover(join, &row, query.mandatory);
        }
        query.symbols.paths.iter().for_each(|path| self.data.cover_path(path));
        self.data.partial_inverse = OnDemand::default();
        let automata = query.symbols.paths.iter().map(|_| Default::default()).collect();
        self.queries.push(Bound {
            query: query.clone(),
            row,
            automata,
            default_graphs,
            named_graphs,
        });
        for &callee in &query.symbols.callees {
            if let Ok(body) = self.functions[callee].0.body.clone() {
                self.functions[callee].1 =
                    Some(shapefrag_graph::threads::with_stack(|| self.bind(&body, universe)));
            }
        }
        id
    }
}

impl Bound {
    pub fn route(&self, path: usize, is_backward: bool, (view, is_annex): (&View, bool)) -> &Route {
        self.automata[path][usize::from(is_annex)][usize::from(is_backward)].get_or_init(|| {
            let path = self.query.symbols.paths[path].clone();
            let path = if is_backward { PropertyPath::Inverse(path.into()) } else { path };
            let (automaton, mut coverage) =
                (Automaton::new(&path, view.store()), Coverage::default());
            automaton.cover(&mut coverage);
            Route { automaton, coverage }
        })
    }
}

impl View {
    fn new(graph: &Graph, outward: Vec<TermId>, coverage: Coverage) -> Self {
        let inward = outward.iter().copied().zip(graph.store().term_ids()).collect();
        let (partial_inverse, full_inverse) = Default::default();
        Self {
            graph: graph.clone(),
            outward,
            inward,
            coverage,
            partial_inverse,
            full_inverse,
            first_inverse: None,
        }
    }

    #[inline]
    pub fn store(&self) -> &Store {
        self.graph.store()
    }

    /// The graph's own id of a term. One that it lacks gets an id that no triple has.
    #[inline]
    pub fn inward(&self, id: TermId) -> TermId {
        match self.outward.is_empty() || id == TermId::ABSENT {
            true => id,
            false => self.inward.get(&id).copied().unwrap_or(TermId(self.outward.len() as u32)),
        }
    }

    #[inline]
    pub fn outward(&self, id: TermId) -> TermId {
        self.outward.get(id.index()).copied().unwrap_or(id)
    }

    /// An inverse index of all predicates, or of those that queries name. Either is built when a
    /// look-up first needs it, so a query that only goes forwards never pays for one.
    #[inline]
    pub fn inverse(&self, is_named: bool, monitor: &Monitor) -> Result<&InverseIndex> {
        let (index, coverage) = match is_named {
            true => (&self.partial_inverse, &self.coverage),
            false => (&self.full_inverse, &Coverage::all()),
        };
        Ok(index.get_or_make(|| self.store().inverse(coverage, monitor))?)
    }

    /// An inverse index that has `predicate`.
    #[inline]
    pub fn inverse_for(&self, predicate: TermId, monitor: &Monitor) -> Result<&InverseIndex> {
        let make = || Ok((predicate, self.store().inverse(&Coverage::of(predicate), monitor)?));
        match self.first_inverse.as_ref().map(|first| first.get_or_make(make)).transpose()? {
            Some((first, index)) if *first == predicate => Ok(index),
            _ => self.inverse(self.names(predicate), monitor),
        }
    }

    #[inline]
    pub fn names(&self, predicate: TermId) -> bool {
        self.coverage.has(predicate)
    }

    /// Notes the predicates of the triple patterns whose subject may be unbound.
    fn cover(&mut self, join: &Join, row: &[TermId], mandatory: usize) {
        for part in &join.parts {
            match &part.operation {
                &Operation::Triple([subject, predicate, _])
                    if subject >= mandatory && row[subject] == TermId::ABSENT =>
                {
                    self.coverage.add(row[predicate])
                }
                other => other.joins().iter().for_each(|inner| self.cover(inner, row, mandatory)),
            }
        }
    }

    fn cover_path(&mut self, path: &PropertyPath) {
        match path {
            PropertyPath::Predicate(iri) => self.coverage.add(self.graph.store().id(iri)),
            other => other.operands().iter().for_each(|inner| self.cover_path(inner)),
        }
    }
}
