//! Finding the targets in a shard.

use super::{Gathering, Post, Request};
use crate::job::Job;
use crate::reach::{Label, Reach, Side, StateId};
use crate::records::{Record, load, shard_of};
use crate::terms::{Key, hash, intern, key_of};
use foldhash::HashMap;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::builder::Builder;
use shapefrag_validator::Result;

/// Makes the first request for each target of some parts.
pub struct Search {
    by_type: HashMap<Key, Vec<StateId>>,
    by_edge: HashMap<(Side, Label), Vec<StateId>>,
    /// The least and the greatest hash of each part, in ascending order.
    parts: Vec<(u64, u64)>,
    post: Post,
}

impl Search {
    /// For the shard with this number among so many. `only` picks one of the shapes.
    pub fn new(
        job: &Job,
        hierarchy: &[u8],
        parts: Vec<(u64, u64)>,
        (shard, shards): (usize, usize),
        only: Option<StateId>,
    ) -> Result<Self> {
        let starts = (0..).zip(&job.reach.starts).filter(|own| only.is_none_or(|id| id == own.0));
        let mut builder = Builder::default();
        let mut classes = Vec::new();
        for (state, start) in starts.clone() {
            classes
                .extend(start.classes.iter().map(|key| (state, intern(&mut builder.terms, key))));
        }
        let (hierarchy, _) = load(&[hierarchy], &job.reach, builder)?;
        let (by_type, by_edge) = Default::default();
        let mut search = Self { by_type, by_edge, parts, post: Post::new(shards, usize::MAX) };
        for (state, class) in classes {
            for own in hierarchy.store().subclasses(class) {
                search
                    .by_type
                    .entry(key_of(&hierarchy.store().terms, own))
                    .or_default()
                    .push(state);
            }
        }
        for (state, start) in starts {
            start
                .edges
                .iter()
                .for_each(|&edge| search.by_edge.entry(edge).or_default().push(state));
            for node in start.nodes.iter().filter(|node| shard_of(hash(node), shards) == shard) {
                ask(&mut search.post, &search.parts, node, &[state]);
            }
        }
        Ok(search)
    }
}

impl Gathering for Search {
    fn read(&mut self, block: &[u8]) {
        for record in Record::all(block) {
            for edge in record.edges() {
                let is_type = (record.side, edge.label) == (Side::Out, Reach::TYPE);
                let by_type = is_type.then(|| self.by_type.get(edge.other)).flatten();
                for states in
                    by_type.into_iter().chain(self.by_edge.get(&(record.side, edge.label)))
                {
                    ask(&mut self.post, &self.parts, record.node, states);
                }
            }
        }
    }

    fn post(&mut self) -> &mut Post {
        &mut self.post
    }
}

fn ask(post: &mut Post, parts: &[(u64, u64)], node: &[u8], states: &[StateId]) {
    let hash = hash(node);
    let part = parts.partition_point(|&(_, last)| last < hash);
    if parts.get(part).is_some_and(|&(first, _)| first <= hash) {
        states.iter().for_each(|&state| post.ask(Request { node, part: part as u32, state }));
    }
}
