//! Getting each part the triples that its targets need.
//!
//! A request is a node, a state of the automaton, and the part that asks. It goes to the shard of its
//! node. The triples of a shard only stream past, so a node may have any number of them.

mod flood;
mod round;
mod search;

pub use flood::Flood;
pub use round::Round;
pub use search::Search;

use crate::bytes::{Reader, push_bytes, push_number};
use crate::reach::StateId;
use crate::records::{Block, Outbox, Record, shard_of, weight_of_node};
use crate::terms::hash;
use foldhash::{HashMap, HashSet};

/// So many bytes are kept before they are sent.
const MAIL_BYTES: usize = 8 << 20;

/// One pass over the triples of a shard.
pub trait Gathering: Send + Sync {
    /// Takes a block of triples.
    fn read(&mut self, block: &[u8]);
    /// What it has to send.
    fn post(&mut self) -> &mut Post;

    /// Some of what it has to send, if that has piled up, or else all that is left `at_end`.
    fn mail(&mut self, at_end: bool) -> Mail {
        self.post().take(at_end)
    }

    /// What it has done so far.
    fn tally(&mut self) -> Tally {
        self.post().tally.clone()
    }
}

/// Blocks to send.
#[derive(Default)]
pub struct Mail {
    /// New requests, by shard.
    pub requests: Vec<Block>,
    /// Triples and targets, by part.
    pub replies: Vec<Block>,
}

/// What the driver needs to know of a pass.
#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// For each part, about the bytes that the replies take in a graph.
    pub weights: HashMap<usize, usize>,
    /// The parts that have new requests.
    pub asking: HashSet<usize>,
    /// The states of those.
    pub states: HashSet<StateId>,
    /// The targets of each part that has some here.
    pub targets: HashMap<usize, Targets>,
}

/// Some targets of one part.
#[derive(Debug, Clone)]
pub struct Targets {
    /// The least hash and the greatest.
    pub hashes: [u64; 2],
    /// One of the nodes, in N-Triples.
    pub node: String,
    /// Its shapes, among [those with targets](crate::Job::shape_names).
    pub shapes: Vec<StateId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Request<'a> {
    node: &'a [u8],
    part: u32,
    state: StateId,
}

impl<'a> Request<'a> {
    fn all(block: &'a [u8]) -> impl Iterator<Item = Self> {
        Reader(block).each(|reader| Self {
            node: reader.bytes(),
            part: reader.number() as u32,
            state: reader.number() as StateId,
        })
    }

    fn push(self, out: &mut Vec<u8>) {
        push_bytes(out, self.node);
        push_number(out, self.part as usize);
        push_number(out, self.state as usize);
    }
}

/// Collects and counts what a pass sends.
pub struct Post {
    shards: usize,
    /// A part whose replies weigh more will be split, and needs no more of them.
    limit: usize,
    requests: Outbox,
    replies: Outbox,
    /// The requests in the outbox, since many edges lead to the same few nodes.
    asked: HashSet<u128>,
    tally: Tally,
}

impl Post {
    fn new(shards: usize, limit: usize) -> Self {
        let (requests, replies, asked, tally) = Default::default();
        Self { shards, limit, requests, replies, asked, tally }
    }

    fn ask(&mut self, request: Request<'_>) {
        let seed = u64::from(request.part) << 32 | u64::from(request.state);
        if self.asked.insert(xxhash_rust::xxh3::xxh3_128_with_seed(request.node, seed)) {
            self.requests.write(shard_of(hash(request.node), self.shards), |out| request.push(out));
            self.tally.asking.insert(request.part as usize);
            self.tally.states.insert(request.state);
        }
    }

    fn is_full(&self, part: u32) -> bool {
        self.tally.weights.get(&(part as usize)).is_some_and(|&weight| weight > self.limit)
    }

    /// `weight` is that of the record's edges.
    fn reply(&mut self, part: u32, record: Record<'_>, weight: usize) {
        *self.tally.weights.entry(part as usize).or_default() +=
            weight + weight_of_node(record.node);
        self.replies.write(part as usize, |out| record.push(out));
    }

    fn take(&mut self, at_end: bool) -> Mail {
        if !at_end && self.requests.bytes + self.replies.bytes < MAIL_BYTES {
            return Mail::default();
        }
        self.asked.clear();
        Mail { requests: self.requests.take(), replies: self.replies.take() }
    }
}
