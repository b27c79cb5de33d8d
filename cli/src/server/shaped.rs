//! The routes that apply shapes to a graph.

use super::jobs::{Answer, Job, Kind};
use super::negotiate::{self, Choice};
use super::parameters::Parameters;
use super::problem::{Outcome, Problem};
use super::upload::{Document, Posted, Upload};
use super::{Served, Shared};
use crate::args::{RequestArgs, Selection};
use crate::reporting::language_tag;
use crate::selection;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::request::Parts;
use shapefrag_fragments::{
    Extraction, Extractor, Graph, Monitor, Reasoner, ReportFormat, Shapes, Syntax, Validator,
    Warning,
};
use std::io::{self, Write};

const FRAGMENT_PARAMETERS: [&str; 4] = ["request", "pattern", "shape", "focus"];
const REPORT_PARAMETERS: [&str; 3] = ["shape", "focus", "lang"];
const RESULT_LIMIT: usize = 5_000_000;

/// The shapes and the graph that a request is about.
struct Subject {
    shapes: Shapes,
    graph: Graph,
    /// Of what was posted.
    warnings: Vec<Warning>,
}

/// How a client wants its report.
struct Wish {
    choice: Choice<Option<ReportFormat>>,
    languages: Vec<String>,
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

pub async fn served_shapes(State(served): Shared, head: Parts) -> Outcome {
    let (syntax, content_type) =
        negotiate::for_triples(&head.headers, &Parameters::of(&head.uri, &[])?)?;
    served.needs_shapes()?;
    let job = served.jobs.admit(Kind::Scan).await?;
    let write = move |writer: &mut dyn Write| served.shapes.write(writer, syntax);
    job.run(move |_| Ok(Answer { content_type, warnings: Vec::new(), write })).await
}

pub async fn served_report(State(served): Shared, head: Parts) -> Outcome {
    let parameters = Parameters::of(&head.uri, &REPORT_PARAMETERS)?;
    let wish = served.wish(&head, &parameters)?;
    served.needs_shapes()?;
    let job = served.jobs.admit(Kind::Scan).await?;
    job.run(move |monitor| {
        served.with_own_shapes(served.graph.clone()).report(&parameters, wish, monitor)
    })
    .await
}

pub async fn posted_fragment(State(served): Shared, head: Parts, body: Body) -> Outcome {
    let upload = Upload::new(body);
    let parameters = Parameters::of(&head.uri, &FRAGMENT_PARAMETERS)?;
    let choice = negotiate::for_triples(&head.headers, &parameters)?;
    let (job, mut posted) = served.receive(upload, &head, &["shapes"]).await?;
    job.run(move |monitor| {
        served.with_shapes(posted.require("shapes")?, monitor)?.fragment(
            &parameters,
            choice,
            monitor,
        )
    })
    .await
}

/// `graph`, `default` and `target` are the parameters of Fuseki's service.
pub async fn check_served_graph(State(served): Shared, head: Parts, body: Body) -> Outcome {
    let upload = Upload::new(body);
    let parameters =
        Parameters::of(&head.uri, &["shape", "focus", "lang", "target", "graph", "default"])?;
    if !matches!(parameters.one("graph")?, None | Some("default" | "union")) {
        return Err(Problem::new(
            StatusCode::NOT_FOUND,
            "the server holds one graph, named default or union",
        ));
    }
    let wish = served.wish(&head, &parameters)?;
    let (job, mut posted) = served.receive(upload, &head, &["shapes"]).await?;
    job.run(move |monitor| {
        served.with_shapes(posted.require("shapes")?, monitor)?.report(&parameters, wish, monitor)
    })
    .await
}

pub async fn check_posted_graph(State(served): Shared, head: Parts, body: Body) -> Outcome {
    let upload = Upload::new(body);
    let parameters = Parameters::of(&head.uri, &REPORT_PARAMETERS)?;
    let wish = served.wish(&head, &parameters)?;
    let (job, mut posted) = served.receive(upload, &head, &["data", "shapes"]).await?;
    job.run(move |monitor| {
        let mut subject = match posted.take("shapes") {
            Some(shapes) => served.with_shapes(shapes, monitor)?,
            None => served.needs_shapes().map(|()| served.with_own_shapes(Graph::default()))?,
        };
        let keeps_lines = !matches!(wish.choice.0, Some(ReportFormat::Rdf(_) | ReportFormat::Json));
        subject.graph = posted.require("data")?.parse(
            keeps_lines,
            subject.shapes.uses_named_graphs(),
            monitor,
        )?;
        subject.warnings.splice(..0, subject.graph.warnings().iter().cloned());
        subject.report(&parameters, wish, monitor)
    })
    .await
}

impl Served {
    fn wish(&self, head: &Parts, parameters: &Parameters) -> Outcome<Wish> {
        let languages = match parameters.one("lang")? {
            Some(tags) => tags.split(',').map(language_tag).collect(),
            None => Ok(self.languages.clone()),
        };
        Ok(Wish {
            choice: negotiate::for_report(&head.headers, parameters)?,
            languages: languages
                .map_err(|cause| Problem::bad_request(format!("`lang`: {cause}")))?,
        })
    }

    fn with_own_shapes(&self, graph: Graph) -> Subject {
        // A client must learn what was not evaluated, but not where the server keeps its files.
        let warnings = self.shapes.warnings().iter().map(|own| Warning::new(own.message()));
        Subject { shapes: self.shapes.clone(), graph, warnings: warnings.collect() }
    }

    fn needs_shapes(&self) -> Outcome<()> {
        match self.shapes.is_empty() {
            true => Err(Problem::bad_request(
                "the server has no shapes of its own; post some, or give a request",
            )),
            false => Ok(()),
        }
    }

    /// A body is held only by a job, so the limit on jobs also bounds their memory.
    async fn receive(
        &self,
        upload: Upload,
        head: &Parts,
        fields: &[&'static str],
    ) -> Outcome<(Job, Posted)> {
        let job = self.jobs.admit(Kind::Scan).await?;
        let posted = job.in_time(upload.read(head, self, fields)).await?;
        Ok((job, posted))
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
        Wish { choice: (format, content_type), languages }: Wish,
        monitor: &Monitor,
    ) -> Outcome<Answer<impl FnOnce(&mut dyn Write) -> io::Result<()> + use<>>> {
        let validator =
            selection::validator(&self.shapes, &self.graph, &chosen(parameters), monitor)?;
        let validator = languages.iter().fold(validator, Validator::with_language);
        let validator = validator.with_result_limit(RESULT_LIMIT).with_file_names(false);
        let extractor = Extractor::from(validator).with_fragment(false).with_html(format.is_none());
        let Extraction { report, html, .. } = extractor.extract(&self.graph)?;
        let warnings = [&self.warnings, report.warnings()].concat();
        Ok(Answer {
            content_type,
            warnings,
            write: move |writer: &mut dyn Write| match format {
                Some(format) => report.write(writer, format),
                None => writer.write_all(html.unwrap_or_default().as_bytes()),
            },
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
