//! Triple Pattern Fragments: one page of a pattern's matches.

mod controls;
mod terms;

use super::jobs::{Answer, Kind};
use super::parameters::Parameters;
use super::problem::{Outcome, Problem};
use super::{Served, Shared, negotiate};
use axum::extract::State;
use axum::http::request::Parts;
use controls::Controls;
use oxrdf::{GraphName, NamedNodeRef, Quad, Triple};
use oxrdfio::{RdfFormat, RdfSerializer};
use shapefrag_fragments::Syntax;
use shapefrag_validator::graph::{TermId, Terms, TripleId};
use shapefrag_validator::prefixes::Prefixes;
use shapefrag_validator::write::write_terms;
use std::io::{self, Write};
use std::num::NonZeroU32;
use terms::{Place, Skolem};

const PAGE_SIZE: usize = 100;
const POSITIONS: [&str; 3] = ["subject", "predicate", "object"];

pub async fn page(State(served): Shared, head: Parts) -> Outcome {
    let parameters = Parameters::of(&head.uri, &["subject", "predicate", "object", "page"])?;
    let (syntax, content_type) = negotiate::for_triples(&head.headers, &parameters)?;
    let number = parameters.one("page")?.map_or(Ok(NonZeroU32::MIN), str::parse);
    let number =
        number.map_err(|_| Problem::bad_request("`page` is a number from 1 on"))?.get() as usize;
    let root = served.root(&head.headers);
    let skolem = Skolem::new(&root);
    let [subject, predicate, object] = POSITIONS
        .map(|name| Place::parse(name, parameters.one(name)?, &skolem, served.graph.store()));
    let pattern = [subject?, predicate?, object?];

    let job = served.jobs.admit(Kind::Lookup).await?;
    job.run(move |_| {
        let (count, matches) = served.matches(&pattern, (number - 1).saturating_mul(PAGE_SIZE));
        let controls = Controls::new(&root, head.uri.query(), number, count);
        let write = move |writer: &mut dyn Write| {
            let store = served.graph.store();
            let data = matches.into_iter().map(|triple| skolem.triple(store.terms.triple(triple)));
            let data = data.map(|triple| triple.in_graph(GraphName::DefaultGraph));
            let has_graphs = matches!(syntax, Syntax::TriG | Syntax::NQuads | Syntax::JsonLd);
            write_quads(writer, syntax, &store.prefixes, data.chain(controls.quads(has_graphs)))
        };
        Ok(Answer { content_type, warnings: Vec::new(), write })
    })
    .await
}

fn write_quads(
    writer: &mut dyn Write,
    syntax: Syntax,
    of_data: &Prefixes,
    mut quads: impl Iterator<Item = Quad>,
) -> io::Result<()> {
    let prefixes = controls::prefixes().and(of_data);
    let mut serializer = match RdfFormat::from_media_type(syntax.media_type()) {
        Some(RdfFormat::RdfXml) | None => {
            return write_terms(writer, syntax, &prefixes, quads.map(Triple::from));
        }
        Some(format) => RdfSerializer::from_format(format),
    };
    for (name, namespace) in prefixes.iter() {
        if matches!(syntax, Syntax::Turtle | Syntax::TriG) && NamedNodeRef::new(namespace).is_ok() {
            serializer = serializer.with_prefix(name, namespace).map_err(io::Error::other)?;
        }
    }
    let mut serializer = serializer.for_writer(writer);
    quads.try_for_each(|quad| serializer.serialize_quad(&quad))?;
    serializer.finish().map(drop)
}

impl Served {
    /// The number of all matches, and a page of them from `first` on.
    fn matches(&self, pattern: &[Place; 3], first: usize) -> (usize, Vec<[TermId; 3]>) {
        let store = self.graph.store();
        let page = |count: usize| first.min(count)..first.saturating_add(PAGE_SIZE).min(count);
        let repeats: Vec<_> = [(0, 1), (0, 2), (1, 2)]
            .into_iter()
            .filter(|&(a, b)| pattern[a].is_same_variable(&pattern[b]))
            .collect();
        match pattern.each_ref().map(Place::term) {
            [None, None, None] if repeats.is_empty() => {
                let count = store.triple_count();
                (count, store.triples(page(count).map(|id| id as TripleId)).collect())
            }
            [None, Some(predicate), None] if repeats.is_empty() => {
                let ids = store.with_predicate(predicate);
                (ids.len(), store.triples(ids[page(ids.len())].iter().copied()).collect())
            }
            terms => {
                let matches = || {
                    store
                        .matching(terms, || &self.inverse)
                        .filter(|triple| repeats.iter().all(|&(a, b)| triple[a] == triple[b]))
                };
                (matches().count(), matches().skip(first).take(PAGE_SIZE).collect())
            }
        }
    }
}
