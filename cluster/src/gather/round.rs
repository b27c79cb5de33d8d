//! Answering the requests for the nodes of one shard.

use super::{Gathering, Post, Request, Targets};
use crate::job::Job;
use crate::reach::{Need, Side, StateId};
use crate::records::{Block, Outbox, Record};
use crate::terms::{hash, may_be_subject, push_text};
use foldhash::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

/// One step of the automaton.
pub struct Round {
    job: Arc<Job>,
    /// For each node with a new request, where all its askers are.
    nodes: HashMap<Box<[u8]>, Range<u32>>,
    askers: Vec<Asker>,
    post: Post,
}

#[derive(Clone, Copy)]
struct Asker {
    part: u32,
    state: StateId,
    is_new: bool,
}

impl Round {
    /// `requests` are those that the last pass made and those that earlier rounds answered. Only the
    /// `parts` still count. Also returns all of their requests, for the next round.
    pub fn new(
        job: Arc<Job>,
        [fresh, answered]: [&[&[u8]]; 2],
        parts: &HashSet<u32>,
        (shard, shards): (usize, usize),
        limit: usize,
    ) -> (Self, Vec<Block>) {
        let mut requests = Vec::new();
        for (blocks, is_new) in [(answered, false), (fresh, true)] {
            let all = blocks.iter().flat_map(|block| Request::all(block));
            requests.extend(all.filter(|own| parts.contains(&own.part)).map(|own| (own, is_new)));
        }
        requests.sort_unstable();
        requests.dedup_by_key(|own| own.0);

        let (nodes, askers) = Default::default();
        let mut round = Self { job, nodes, askers, post: Post::new(shards, limit) };
        let mut known = Outbox::default();
        for same in requests.chunk_by(|a, b| a.0.node == b.0.node) {
            same.iter().for_each(|own| known.write(shard, |out| own.0.push(out)));
            if same.iter().any(|own| own.1) {
                round.admit(same);
            }
        }
        (round, known.take())
    }

    /// Takes the requests for one node, and does what needs none of its triples.
    fn admit(&mut self, requests: &[(Request<'_>, bool)]) {
        let (reach, node, first) = (&self.job.reach, requests[0].0.node, self.askers.len() as u32);
        let (mut shapes, mut owner) = (Vec::new(), 0);
        for &(Request { part, state, .. }, is_new) in requests {
            self.askers.push(Asker { part, state, is_new });
            if !is_new {
                continue;
            }
            for (node, state) in &reach.states[state as usize].jumps {
                self.post.ask(Request { node, part, state: *state });
            }
            if (state as usize) < reach.starts.len() {
                shapes.push(state);
                owner = part;
            }
        }
        self.nodes.insert(node.into(), first..self.askers.len() as u32);
        if shapes.is_empty() {
            return;
        }
        self.post.reply(owner, Record { node, side: Side::Out, body: &[] }, 0);
        let hash = hash(node);
        let Targets { hashes: [least, greatest], .. } =
            self.post.tally.targets.entry(owner as usize).or_insert_with(|| {
                let mut text = String::new();
                push_text(&mut text, node);
                Targets { hashes: [hash; 2], node: text, shapes }
            });
        (*least, *greatest) = (hash.min(*least), hash.max(*greatest));
    }
}

impl Gathering for Round {
    fn read(&mut self, block: &[u8]) {
        let (states, mut body) = (&self.job.reach.states, Vec::new());
        for record in Record::all(block) {
            let Some(range) = self.nodes.get(record.node) else { continue };
            let askers = &self.askers[range.start as usize..range.end as usize];
            for askers in askers.chunk_by(|a, b| a.part == b.part) {
                let (part, mut weight, mut last_sent) = (askers[0].part, 0, None);
                if self.post.is_full(part) || !askers.iter().any(|own| own.is_new) {
                    continue;
                }
                for edge in record.edges() {
                    let (mut is_wanted, mut was_sent) = (false, false);
                    for &Asker { state, is_new, .. } in askers {
                        for need in states[state as usize].matching(record.side, edge.label) {
                            match need {
                                Need::One => is_wanted |= is_new && last_sent != Some(edge.label),
                                _ if !is_new => was_sent = true,
                                Need::All => is_wanted = true,
                                Need::Onward(state) => {
                                    is_wanted = true;
                                    if may_be_subject(edge.other)
                                        || states[state as usize].concerns_literals()
                                    {
                                        self.post.ask(Request { node: edge.other, part, state });
                                    }
                                }
                            }
                        }
                    }
                    if is_wanted && !was_sent {
                        edge.push(&mut body);
                        (weight, last_sent) = (weight + edge.weight(), Some(edge.label));
                    }
                }
                if !body.is_empty() {
                    self.post.reply(part, Record { body: &body, ..record }, weight);
                    body.clear();
                }
            }
        }
    }

    fn post(&mut self) -> &mut Post {
        &mut self.post
    }
}
