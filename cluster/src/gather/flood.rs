//! A walk takes a round for each step. Where the triples that it could follow are few, sending them
//! all is quicker.

use super::{Gathering, Post};
use crate::job::Job;
use crate::reach::{EdgeSet, StateId};
use crate::records::Record;

/// Sends some parts every triple that their requests can lead to.
pub struct Flood {
    edges: EdgeSet,
    parts: Vec<u32>,
    post: Post,
}

impl Flood {
    /// `states` are those of the open requests of `parts`.
    pub fn new(job: &Job, states: Vec<StateId>, parts: Vec<u32>) -> Self {
        Self { edges: job.reach.edges_from(states), parts, post: Post::new(1, usize::MAX) }
    }
}

impl Gathering for Flood {
    fn read(&mut self, block: &[u8]) {
        let mut body = Vec::new();
        for record in Record::all(block) {
            let mut weight = 0;
            for edge in record.edges().filter(|edge| self.edges.contains(record.side, edge.label)) {
                edge.push(&mut body);
                weight += edge.weight();
            }
            for &part in self.parts.iter().filter(|_| weight > 0) {
                self.post.reply(part, Record { body: &body, ..record }, weight);
            }
            body.clear();
        }
    }

    fn post(&mut self) -> &mut Post {
        &mut self.post
    }
}
