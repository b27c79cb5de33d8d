//! The triples that a query's answer rests on.
//!
//! Let a *part* of the graph be any subgraph that has the evidence. The trail keeps the row at hand
//! a solution in every part. The bars keep every other row from becoming one. Triple patterns and
//! paths add only to the trail, so a query that has nothing else has no bars. An `EXISTS` leaves on
//! the trail what keeps its answer: its witnesses, or else its own bars.

use super::paths::Origin;
use super::{ActiveGraph, Flow, Runner};
use foldhash::{HashMap, HashSet};
use shapefrag_graph::collections::sort_by_key;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::TermId;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Evidence with more triples is referred to, and not copied.
const SMALL_EVIDENCE: usize = 64;

/// Some triples of the data.
#[derive(Debug, Clone, Default)]
pub struct Evidence {
    /// In ascending order.
    pub triples: Vec<TripleId>,
    /// Large parts, which many runs may have in common. No two of a dataset have the same number.
    pub shared: Vec<(u32, Arc<Evidence>)>,
}

impl Evidence {
    /// Adds that of `other`. The triples are then in no order.
    pub fn add(&mut self, other: Self) {
        self.triples.extend(other.triples);
        self.shared.extend(other.shared);
    }
}

#[derive(Clone)]
pub enum Citation {
    Triple(TripleId),
    /// The walks to this end. They are traced only for the rows that are kept.
    Way(Origin, TermId),
    /// Any triple with this node.
    Node(TermId),
    List(Arc<[Citation]>),
    Sealed(Sealed),
}

/// Evidence that outlives the row that it was found for, with its number if it is large.
#[derive(Clone)]
pub struct Sealed(Option<u32>, Arc<Evidence>);

impl Runner<'_> {
    #[inline]
    pub(super) fn citing(
        &mut self,
        citation: Citation,
        next: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        if self.cites && self.graph != ActiveGraph::Annex {
            self.citing_found(citation, next)
        } else {
            next(self)
        }
    }

    /// The same for what is known to be of the data.
    pub(super) fn citing_found(
        &mut self,
        citation: Citation,
        next: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let height = self.trail.len();
        self.trail.push(citation);
        let flow = next(self);
        self.trail.truncate(height);
        flow
    }

    /// Makes what the trail has gained since `height` a bar.
    #[inline]
    pub(super) fn bar_trail(&mut self, height: usize) {
        self.bars.extend_from_slice(&self.trail[height..]);
    }

    pub(super) fn gather_trail(&mut self) -> Flow<Evidence> {
        let trail = std::mem::take(&mut self.trail);
        let evidence = self.gather(&trail);
        self.trail = trail;
        evidence
    }

    /// `None` if there is nothing to cite.
    pub(super) fn seal(&mut self, citations: &[Citation]) -> Flow<Option<Citation>> {
        let evidence = match citations {
            [] => return Ok(None),
            [only @ (Citation::Triple(_) | Citation::Sealed(_))] => return Ok(Some(only.clone())),
            _ if citations.len() <= SMALL_EVIDENCE
                && citations.iter().any(|own| matches!(own, Citation::Node(_))) =>
            {
                // Which triple stands for a node depends on the row that this joins.
                return Ok(Some(Citation::List(citations.into())));
            }
            _ => self.gather(citations)?,
        };
        let is_large = evidence.triples.len() + evidence.shared.len() > SMALL_EVIDENCE;
        let number = is_large.then(|| self.dataset.pieces.fetch_add(1, Relaxed));
        Ok(Some(Citation::Sealed(Sealed(number, evidence.into()))))
    }

    pub(super) fn gather(&mut self, citations: &[Citation]) -> Flow<Evidence> {
        let (mut evidence, mut nodes) = (Evidence::default(), Vec::new());
        let mut ways: HashMap<Origin, Vec<TermId>> = HashMap::default();
        let mut pending: Vec<_> = citations.iter().rev().collect();
        while let Some(citation) = pending.pop() {
            self.tick()?;
            match citation {
                &Citation::Triple(triple) => evidence.triples.push(triple),
                &Citation::Way(origin, end) => ways.entry(origin).or_default().push(end),
                &Citation::Node(node) => nodes.push(node),
                Citation::List(list) => pending.extend(list.iter().rev()),
                Citation::Sealed(Sealed(Some(number), large)) => {
                    evidence.shared.push((*number, large.clone()))
                }
                Citation::Sealed(Sealed(None, small)) => evidence.add(Evidence::clone(small)),
            }
        }
        for (origin, ends) in ways {
            self.trace(origin, &ends, &mut evidence.triples)?;
        }
        sort_by_key(&mut evidence.triples, |&triple| triple, self.monitor)?;
        evidence.triples.dedup();
        if !nodes.is_empty() {
            self.cite_nodes(nodes, &mut evidence)?;
        }
        let mut seen = HashSet::default();
        evidence.shared.retain(|(number, _)| seen.insert(*number));
        Ok(evidence)
    }

    fn cite_nodes(&mut self, nodes: Vec<TermId>, evidence: &mut Evidence) -> Flow {
        let cited = self.dataset.data.store().triples(evidence.triples.iter().copied());
        let mut present: HashSet<_> =
            cited.flat_map(|[subject, _, object]| [subject, object]).collect();
        for node in nodes.into_iter().filter(|&node| present.insert(node)) {
            evidence
                .triples
                .extend(self.in_graph(ActiveGraph::Default, |this| this.triple_with(node))?);
        }
        evidence.triples.sort_unstable();
        Ok(())
    }
}
