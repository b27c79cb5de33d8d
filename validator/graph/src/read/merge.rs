//! Adding a round of batches to the graph.
//!
//! Terms get their ids in the order in which the input first names them, whatever the threads do.
//! So only giving out the ids is serial. Before it, each shard of the dictionary tells which of its
//! terms are new, and lists them under provisional ids. After it, the shards take the final ones.

use super::batch::{Batch, KEY, Lookup};
use crate::Result;
use crate::store::builder::Builder;
use crate::terms::arena::Arena;
use crate::terms::dictionary::{SHARDS, triple_parts, triple_text};
use crate::terms::kind::{KindId, Kinds};
use crate::terms::table::Table;
use crate::terms::{Dictionary, TermId, minted};
use rayon::prelude::*;

/// Fewer terms are not worth waking the other threads for.
const TERMS_TO_SHARE: usize = 8192;

/// Batches whose terms have been looked up.
pub struct Round {
    batches: Vec<Batch>,
    /// The provisional id of the first term of each batch, and then that past the last.
    firsts: Vec<u32>,
    /// For each batch, what its kinds are in the graph.
    kinds: Vec<Vec<KindId>>,
    /// For each shard, the slots that hold provisional ids.
    fresh: Vec<Vec<usize>>,
    /// For each batch, the terms that cannot simply be added.
    exceptions: Vec<Vec<TermId>>,
    /// For each provisional id, the term of the graph that has its text.
    holders: Vec<TermId>,
}

impl Round {
    pub fn look_up(mut batches: Vec<Batch>, builder: &mut Builder) -> Result<Self> {
        let sizes = batches.iter().map(|batch| batch.terms.count().max(batch.triples.len()));
        builder.check_size(sizes.sum())?;
        let Dictionary { arena, tables, kinds, .. } = &mut builder.terms;
        let adopt = |own: &Kinds| own.iter().map(|kind| kinds.intern(kind)).collect();
        let kinds: Vec<Vec<KindId>> = batches.iter().map(|batch| &batch.kinds).map(adopt).collect();
        let mut firsts = vec![arena.count() as u32];
        for batch in &batches {
            firsts.push(firsts[firsts.len() - 1] + batch.terms.count() as u32);
        }

        let mut shards: Vec<_> = (0..SHARDS).map(|_| Vec::with_capacity(batches.len())).collect();
        let mut arenas = Vec::new();
        for Batch { terms, lookups, shard_sizes, .. } in &mut batches {
            let mut rest = &mut lookups[..];
            for (shard, &size) in shards.iter_mut().zip(&*shard_sizes) {
                shard.push(rest.split_off_mut(..size).expect("the sizes add up"));
            }
            arenas.push(&*terms);
        }
        let view = View { known: arena, arenas, firsts: &firsts, kinds: &kinds };
        let tasks = tables.par_iter_mut().zip(shards).with_min_len(grain(&firsts));
        let fresh = tasks.map(|(table, lookups)| view.look_up(table, lookups)).collect();
        builder.check_size(0)?;
        let tasks = batches.par_iter_mut().zip(&firsts).with_min_len(grain(&firsts));
        let exceptions = tasks.map(|(batch, &first)| take_answers(batch, first)).collect();
        Ok(Self { batches, firsts, kinds, fresh, exceptions, holders: Vec::new() })
    }

    /// Gives the terms their ids.
    pub fn number(&mut self, builder: &mut Builder) {
        let (known, holders) = (self.firsts[0], &mut self.holders);
        holders.reserve((self.firsts[self.batches.len()] - known) as usize);
        for ((batch, kinds), exceptions) in
            self.batches.iter_mut().zip(&self.kinds).zip(&self.exceptions)
        {
            let mut next = 0;
            for term in exceptions.iter().copied().chain([TermId(batch.ids.len() as u32)]) {
                if next < term.index() {
                    let new = builder.terms.arena.append(&batch.terms, next..term.index(), kinds);
                    batch.ids[next..].iter_mut().zip(new.clone()).for_each(|(id, new)| id.0 = new);
                    holders.extend(new.map(TermId));
                }
                next = term.index() + 1;
                let Some(&answer) = batch.ids.get(term.index()) else { break };
                let (kind, text) = (batch.terms.kind(term), || batch.terms.text(term));
                let holder = match answer.0.checked_sub(known) {
                    None => answer,
                    _ if answer == TermId::ABSENT => unlisted(batch, term, builder),
                    Some(earlier) if let Some(&holder) = holders.get(earlier as usize) => holder,
                    _ => {
                        let minted = builder.terms.find_minted(text());
                        minted.unwrap_or_else(|| builder.terms.push(KindId::BLANK, text()))
                    }
                };
                holders.push(holder);
                batch.ids[term.index()] = match kind {
                    KindId::BLANK if answer != TermId::ABSENT => builder.labelled(holder, text()),
                    _ => holder,
                };
            }
            note(batch, builder);
        }
    }

    /// Replaces the provisional ids, adds the triples, and hands the batches back.
    pub fn finish(self, builder: &mut Builder) -> Vec<Batch> {
        let Self { batches, firsts, fresh, holders, .. } = self;
        let tasks = builder.terms.tables.par_iter_mut().zip(fresh).with_min_len(grain(&firsts));
        let holder = |provisional: TermId| holders[(provisional.0 - firsts[0]) as usize];
        tasks.for_each(|(table, slots)| {
            slots.into_iter().for_each(|slot| table.renumber(slot, holder))
        });
        builder.resolve_graph_names();

        let count: usize = batches.iter().map(|batch| batch.triples.len()).sum();
        let start = builder.triples.len();
        let room = rayon::iter::repeat_n([TermId::ABSENT; 3], count).with_min_len(TERMS_TO_SHARE);
        builder.triples.par_extend(room);
        let mut rest = &mut builder.triples[start..];
        let own = |batch: &Batch| rest.split_off_mut(..batch.triples.len()).expect("there is room");
        let rooms: Vec<_> = batches.iter().map(own).collect();
        let tasks = rooms.into_par_iter().zip(&batches).with_min_len(grain(&firsts));
        tasks.for_each(|(room, batch)| {
            for (triple, local) in room.iter_mut().zip(&batch.triples) {
                *triple = local.map(|term| batch.ids[term.index()]);
            }
        });
        batches
    }
}

/// The least number of items in one task.
fn grain(firsts: &[u32]) -> usize {
    if (firsts[firsts.len() - 1] - firsts[0]) as usize > TERMS_TO_SHARE { 1 } else { usize::MAX }
}

/// Notes what each lookup gave. Returns the terms that are not new, or whose label may be one of ours.
fn take_answers(batch: &mut Batch, first: u32) -> Vec<TermId> {
    batch.ids.clear();
    batch.ids.resize(batch.terms.count(), TermId::ABSENT);
    batch.lookups.iter().for_each(|own| batch.ids[own.term.index()] = own.answer);
    let is_exception = |&term: &TermId| {
        batch.ids[term.index()].0 != first + term.0
            || batch.terms.kind(term) == KindId::BLANK
                && batch.terms.text(term).starts_with(minted::PREFIX)
    };
    (0..batch.ids.len() as u32).map(TermId).filter(is_exception).collect()
}

/// The id of a term that no table lists: an anonymous or keyed node, or a triple term.
#[inline]
fn unlisted(batch: &Batch, term: TermId, builder: &mut Builder) -> TermId {
    match batch.terms.text(term) {
        "" => builder.terms.mint(),
        key if key.starts_with(KEY) => builder.keyed(key),
        text => {
            let parts = triple_parts(text).map(|part| batch.ids[part.index()]);
            builder.terms.intern(KindId::TRIPLE, &triple_text(parts))
        }
    }
}

/// Takes over all of a batch but its terms and triples.
fn note(batch: &mut Batch, builder: &mut Builder) {
    batch.keys.iter().for_each(|(node, key)| builder.give_key(batch.ids[node.index()], key));
    let document = builder.documents.len();
    for change in &batch.graphs {
        let name = change.name.clone().map(|span| &batch.graph_names[span]);
        if change.settles {
            builder.named_graphs.settle(name, document);
        } else {
            builder.named_graphs.enter(builder.announced + change.position, name, document);
        }
    }
    builder.announced += batch.triples.len();
    if let Some(lines) = &mut builder.lines {
        lines.extend(&batch.lines);
    }
    if let Some(document) = batch.closes.take() {
        builder.end_document(*document);
    }
}

/// The terms of the graph, and after them those of the round.
struct View<'a> {
    known: &'a Arena,
    arenas: Vec<&'a Arena>,
    firsts: &'a [u32],
    kinds: &'a [Vec<KindId>],
}

impl View<'_> {
    /// Answers the lookups of one shard, which come batch by batch. Returns the slots that it filled.
    ///
    /// Nearly every load here misses the cache, so each kind of load is done for all terms at once.
    fn look_up(&self, table: &mut Table, lookups: Vec<&mut [Lookup]>) -> Vec<usize> {
        let count = lookups.iter().map(|own| own.len()).sum();
        table.reserve(count);
        lookups.iter().for_each(|own| table.prefetch(own.iter().map(|lookup| lookup.hash)));
        let (mut fresh, mut doubtful, mut candidates) =
            (Vec::with_capacity(count), Vec::new(), Vec::new());
        let mut add = |table: &mut Table, slot, batch: usize, lookup: &mut Lookup| {
            lookup.answer = TermId(self.firsts[batch] + lookup.term.0);
            table.fill(slot, lookup.hash, lookup.answer);
            fresh.push(slot);
        };
        for (batch, lookups) in lookups.into_iter().enumerate() {
            for lookup in lookups {
                match table.search(lookup.hash, |_| true) {
                    Err(slot) => add(table, slot, batch, lookup),
                    Ok(id) => {
                        candidates.extend((id.0 < self.firsts[0]).then_some(id.index()));
                        doubtful.push((batch, lookup));
                    }
                }
            }
        }
        self.known.prefetch(&mut candidates);
        for (batch, lookup) in doubtful {
            let (kind, text) = self.term(batch, lookup.term);
            match table.search(lookup.hash, |id| self.is(id, kind, text)) {
                Ok(id) => lookup.answer = id,
                Err(slot) => add(table, slot, batch, lookup),
            }
        }
        fresh
    }

    #[inline]
    fn term(&self, batch: usize, term: TermId) -> (KindId, &str) {
        let arena = self.arenas[batch];
        (self.kinds[batch][arena.kind(term).index()], arena.text(term))
    }

    #[inline]
    fn is(&self, id: TermId, kind: KindId, text: &str) -> bool {
        if id.0 < self.firsts[0] {
            return self.known.is(id, kind, text);
        }
        let batch = self.firsts.partition_point(|&first| first <= id.0) - 1;
        self.term(batch, TermId(id.0 - self.firsts[batch])) == (kind, text)
    }
}
