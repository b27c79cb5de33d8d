//! Keeping those of one thread's triples that are new. A thread takes its jobs in order, so the first
//! job to give a triple always keeps it, whichever thread has that job.

use super::gains::{Fired, Yield};
use crate::evaluation::program::Program;
use crate::evaluation::queries::Answer;
use foldhash::{HashMap, HashSet};
use oxrdf::Term;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::store::derivations::Fact;
use shapefrag_graph::terms::TermId;
use shapefrag_query::Halt;

pub struct Sieve<'a> {
    program: &'a Program<'a>,
    fired: &'a Fired,
    seen: HashSet<Fact>,
    /// A number for each IRI and literal that was computed, past the ids of the graph.
    computed: HashMap<Term, TermId>,
    /// The solutions of this run so far, by their fingerprints.
    counts: HashMap<u128, u32>,
    runs: usize,
    /// About the number of triples that it has kept, and how many it may.
    weight: usize,
    room: usize,
}

impl<'a> Sieve<'a> {
    pub fn new(program: &'a Program<'a>, fired: &'a Fired, room: usize) -> Self {
        let (seen, computed, counts) = Default::default();
        Self { program, fired, seen, computed, counts, runs: 0, weight: 0, room }
    }

    /// The labels of new blank nodes hold for one run of a query.
    pub fn begin_run(&mut self) {
        self.runs += 1;
        if !self.counts.is_empty() {
            self.counts = HashMap::default();
        }
    }

    /// Whether no earlier pass has had this solution. Equal ones in one run are told apart by number.
    pub fn is_first_time(&mut self, fingerprint: u128, gained: &mut Yield) -> bool {
        let count = self.counts.entry(fingerprint).or_default();
        *count += 1;
        let key = (fingerprint, gained.rule as u32, *count);
        let is_first = !self.fired.contains(&key);
        gained.fired.extend(is_first.then_some(key));
        is_first
    }

    /// `term_of` gives the terms whose ids are past those of the graph.
    #[inline]
    pub fn keep(&mut self, triple: Fact, term_of: &dyn Fn(TermId) -> Term, gained: &mut Yield) {
        let stored = self.program.universe.count();
        if triple.iter().any(|id| id.index() >= stored) {
            let terms = triple.map(|id| (id.index() >= stored).then(|| term_of(id)));
            self.keep_computed(triple, terms, gained);
        } else if self.program.store.position(triple).is_none() && self.seen.insert(triple) {
            self.weight += 1;
            gained.triples.push(triple);
        }
    }

    /// Repeats count towards the limit too, since a rule that never settles may give little else.
    fn keep_computed(&mut self, mut triple: Fact, terms: [Option<Term>; 3], gained: &mut Yield) {
        let stored = self.program.universe.count();
        self.weight += 1 + terms.iter().flatten().map(Yield::weight_of).sum::<usize>();
        if terms.iter().flatten().all(|term| term.is_named_node() || term.is_literal()) {
            for (id, term) in
                triple.iter_mut().zip(&terms).filter_map(|(id, own)| Some((id, own.as_ref()?)))
            {
                let next = TermId((stored + self.computed.len()) as u32);
                *id = self.computed.get(term).copied().unwrap_or(next);
                self.computed.extend((*id == next).then(|| (term.clone(), next)));
            }
            if !self.seen.insert(triple) {
                return;
            }
        }
        for (id, term) in triple.iter_mut().zip(terms).filter_map(|(id, own)| Some((id, own?))) {
            *id = TermId((stored + gained.terms.len()) as u32);
            gained.terms.push((term, self.runs));
        }
        gained.triples.push(triple);
    }

    /// [`Halt::Enough`] stands for too many triples.
    pub fn check_room(&self) -> Answer<()> {
        if self.weight > self.room { Err(Halt::Enough) } else { Ok(()) }
    }

    pub fn facts(&self, triples: Vec<TripleId>) -> Vec<Fact> {
        self.program.store.triples(triples.into_iter()).collect()
    }
}
