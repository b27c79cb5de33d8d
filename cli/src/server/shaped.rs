//! The routes that apply shapes to a graph.

use super::jobs::{Answer, Job, Kind};
use super::negotiate::{self, Choice};
use super::parameters::Parameters;
use super::problem::{Outcome, Problem};
use super::upload::{Document, Upload};
use super::{Served, Shared};
use crate::args::{RequestArgs, Selection};
use crate::selection;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::request::Parts;
use shapefrag_fragments::{
    Extractor, Graph, Monitor, Reasoner, ReportFormat, Shapes, Syntax, Warning,
};
use std::io::{self, Write};

const FRAGMENT_PARAMETERS: [&str; 4] = ["request", "pattern", "shape", "focus"];
const RESULT_LIMIT: usize = 5_000_000;

/// The shapes and the graph that a request is about.
struct Subject {
    shapes: Shapes,
    graph: Graph,
    /// Of what was posted.
    warnings: Vec<Warning>,
}

pub async fn served_fragment(State(served): Shared, head: Parts) -> Outcome {
    let parameters = Parameters::of(&head.uri, &FRAGMENT_PARAMETERS)?;
    let choice = negotiate::for_triples(&head.headers, &parameters)?;
    if requests(&parameters).is_empty() {
        served.needs_shapes()?;
    }
    let kind = if parameters.all("focus").is_empty() { Kind::Scan } else { Kind::Lookup };
    let job = served.jobs.admit(kind).await?;
    let subject = Subject {
        shapes: served.shapes.clone(),
        graph: served.graph.clone(),
        warnings: Vec::new(),
    };
    job.run(move |monitor| subject.fragment(&parameters, choice, monitor)).await
}

pub async fn posted_fragment(State(served): Shared, head: Parts, body: Body) -> Outcome {
    let upload = Upload::new(body);
    let parameters = Parameters::of(&head.uri, &FRAGMENT_PARAMETERS)?;
    let choice = negotiate::for_triples(&head.headers, &parameters)?;
    let (job, document) = served.receive(upload, &head).await?;
    job.run(move |monitor| {
        served.with_shapes(document, monitor)?.fragment(&parameters, choice, monitor)
    })
    .await
}

/// `graph`, `default` and `target` are the parameters of Fuseki's service.
pub async fn check_served_graph(State(served): Shared, head: Parts, body: Body) -> Outcome {
    let upload = Upload::new(body);
    let parameters = Parameters::of(&head.uri, &["shape", "focus", "target", "graph", "default"])?;
    if !matches!(parameters.one("graph")?, None | Some("default" | "union")) {
        return Err(Problem::new(
            StatusCode::NOT_FOUND,
            "the server holds one graph, named default or union",
        ));
    }
    let choice = negotiate::for_report(&head.headers, &parameters)?;
    let (job, document) = served.receive(upload, &head).await?;
    job.run(move |monitor| {
        served.with_shapes(document, monitor)?.report(&parameters, choice, monitor)
    })
    .await
}

pub async fn check_posted_graph(State(served): Shared, head: Parts, body: Body) -> Outcome {
    let upload = Upload::new(body);
    let parameters = Parameters::of(&head.uri, &["shape", "focus"])?;
    let choice = negotiate::for_report(&head.headers, &parameters)?;
    served.needs_shapes()?;
    let (job, document) = served.receive(upload, &head).await?;
    job.run(move |monitor| {
        let keeps_lines = !matches!(choice.0, ReportFormat::Rdf(_) | ReportFormat::Json);
        let graph = document.parse(keeps_lines, served.shapes.uses_named_graphs(), monitor)?;
        // A client must learn what was not evaluated, but not where the server keeps its files.
        let of_shapes =
            served.shapes.warnings().iter().map(|warning| Warning::new(warning.message()));
        let warnings = graph.warnings().iter().cloned().chain(of_shapes).collect();
        Subject { shapes: served.shapes.clone(), graph, warnings }.report(
            &parameters,
            choice,
            monitor,
        )
    })
    .await
}

impl Served {
    fn needs_shapes(&self) -> Outcome<()> {
        match self.shapes.is_empty() {
            true => Err(Problem::bad_request(
                "the server has no shapes of its own; post some, or give a request",
            )),
            false => Ok(()),
        }
    }

    /// A body is held only by a job, so the limit on jobs also bounds their memory.
    async fn receive(&self, upload: Upload, head: &Parts) -> Outcome<(Job, Document)> {
        let job = self.jobs.admit(Kind::Scan).await?;
        let document = job.in_time(upload.read(head, self)).await?;
        Ok((job, document))
    }

    fn with_shapes(&self, document: Document, monitor: &Monitor) -> Outcome<Subject> {
        let graph = document.parse(true, false, monitor)?;
        let shapes = self.compiler.clone().with_monitor(monitor).compile(&graph)?;
        if shapes.uses_sparql() && !self.allows_sparql {
            let detail =
                "the shapes use SPARQL, which this server runs only if started with --allow-sparql";
            return Err(Problem::new(StatusCode::FORBIDDEN, detail));
        }
        if Reasoner::new().with_shapes(&shapes).is_needed(&self.graph) {
            let detail = "the shapes ask for inference (sh:entailment), which this server does only at its start";
            return Err(Problem::new(StatusCode::FORBIDDEN, detail));
        }
        let warnings = [graph.warnings(), shapes.warnings()].concat();
        Ok(Subject { shapes, graph: self.graph.clone(), warnings })
    }
}

impl Subject {
    fn fragment(
        self,
        parameters: &Parameters,
        (syntax, content_type): Choice<Syntax>,
        monitor: &Monitor,
    ) -> Outcome<Answer<impl FnOnce(&mut dyn Write) -> io::Result<()> + use<>>> {
        let (requests, chosen) = (requests(parameters), chosen(parameters));
        if !(requests.is_empty() || chosen.shape.is_empty()) {
            return Err(Problem::bad_request("`shape` does not go with `request` or `pattern`"));
        }
        let shapes = selection::requested(&self.shapes, &self.graph, &requests, &chosen)?;
        let validator = selection::validator(&shapes, &self.graph, &chosen, monitor)?;
        let fragment = Extractor::from(validator).fragment(&self.graph)?;
        let warnings = [&self.warnings, fragment.warnings()].concat();
        Ok(Answer {
            content_type,
            warnings,
            write: move |writer: &mut dyn Write| fragment.write(writer, syntax),
        })
    }

    fn report(
        self,
        parameters: &Parameters,
        (format, content_type): Choice<ReportFormat>,
        monitor: &Monitor,
    ) -> Outcome<Answer<impl FnOnce(&mut dyn Write) -> io::Result<()> + use<>>> {
        let validator =
            selection::validator(&self.shapes, &self.graph, &chosen(parameters), monitor)?;
        let report = validator.with_result_limit(RESULT_LIMIT).validate(&self.graph)?;
        let warnings = [&self.warnings, report.warnings()].concat();
        Ok(Answer {
            content_type,
            warnings,
            write: move |writer: &mut dyn Write| report.write(writer, format),
        })
    }
}

fn requests(parameters: &Parameters) -> RequestArgs {
    RequestArgs { requests: parameters.all("request"), patterns: parameters.all("pattern") }
}

fn chosen(parameters: &Parameters) -> Selection {
    let focus = [parameters.all("focus"), parameters.all("target")].concat();
    Selection { focus, shape: parameters.all("shape"), prefixes: Vec::new() }
}
