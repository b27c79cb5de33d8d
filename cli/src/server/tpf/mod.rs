//! Triple Pattern Fragments: one page of a pattern's matches.

mod controls;
mod terms;

use super::jobs::{Answer, Kind};
use super::parameters::Parameters;
use super::problem::{Outcome, Problem};
use super::{Shared, negotiate};
use axum::extract::State;
use axum::http::request::Parts;
use controls::Controls;
use oxrdf::{GraphName, NamedNodeRef, Quad, Triple};
use oxrdfio::{RdfFormat, RdfSerializer};
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::Syntax;
use shapefrag_fragments::write_triples;
use std::io::{self, Write};
use std::num::NonZeroU32;
use terms::Skolem;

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
    let [subject, predicate, object] =
        POSITIONS.map(|name| terms::parse(name, parameters.one(name)?));
    let pattern = [subject?, predicate?, object?];

    let job = served.jobs.admit(Kind::Lookup).await?;
    job.run(move |_| {
        let first = (number - 1).saturating_mul(PAGE_SIZE);
        let pattern = pattern.map(|part| skolem.pattern(part, &served.graph));
        let (count, matches) =
            served.graph.matches(&pattern, first..first.saturating_add(PAGE_SIZE));
        let controls = Controls::new(&root, head.uri.query(), number, count);
        let write = move |writer: &mut dyn Write| {
            let data = matches.into_iter().map(|triple| skolem.triple(triple));
            let data = data.map(|triple| triple.in_graph(GraphName::DefaultGraph));
            let has_graphs = matches!(syntax, Syntax::TriG | Syntax::NQuads | Syntax::JsonLd);
            write_quads(
                writer,
                syntax,
                served.graph.prefixes(),
                data.chain(controls.quads(has_graphs)),
            )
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
            return write_triples(writer, syntax, &prefixes, quads.map(Triple::from));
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
