//! Posted documents.

use super::Served;
use super::negotiate::media_type;
use super::problem::{Outcome, Problem};
use axum::body::{Body, BodyDataStream};
use axum::http::request::Parts;
use axum::http::{HeaderName, StatusCode, header};
use shapefrag_fragments::{ErrorKind, Graph, Loader, Monitor, Source, Syntax};
use std::convert::Infallible;
use std::time::Duration;
use tokio_stream::StreamExt;

/// Content types that say nothing of the syntax, which is then told from the content.
const VAGUE_TYPES: [&str; 9] = [
    "",
    "text/plain",
    "application/octet-stream",
    "application/x-www-form-urlencoded",
    "application/json",
    "application/xml",
    "text/xml",
    "application/x-turtle",
    "text/n3",
];
const LINGER: Duration = Duration::from_secs(5);

/// A body that is yet to be read.
pub struct Upload(Option<BodyDataStream>);

/// A body that is yet to be parsed.
pub struct Document {
    source: Source,
    size_limit: usize,
    /// The name that it has in a form.
    name: Option<String>,
}

/// What a request has posted: one document, or the fields of a form.
pub struct Posted(Vec<(&'static str, Document)>);

impl Upload {
    pub fn new(body: Body) -> Self {
        Self(Some(body.into_data_stream()))
    }

    /// A body that is no form is the first of the `fields`.
    pub async fn read(
        mut self,
        head: &Parts,
        served: &Served,
        fields: &[&'static str],
    ) -> Outcome<Posted> {
        let value = |name: HeaderName| {
            head.headers
                .get(name)
                .and_then(|value| value.to_str().ok())
                .unwrap_or_default()
                .to_ascii_lowercase()
        };
        let unsupported = |detail: String| Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail);
        let (content_type, encoding) =
            (value(header::CONTENT_TYPE), value(header::CONTENT_ENCODING));
        let content_type = media_type(&content_type);
        let syntax = Syntax::from_name(content_type);
        let boundary = head
            .headers
            .get(header::CONTENT_TYPE)
            .and_then(|own| multer::parse_boundary(own.to_str().ok()?).ok());
        if syntax.is_none() && boundary.is_none() && !VAGUE_TYPES.contains(&content_type) {
            return Err(unsupported(format!(
                "{content_type} is no RDF syntax that the server reads"
            )));
        }
        if !["", "identity", "gzip", "zstd"].contains(&encoding.as_str()) {
            return Err(unsupported(format!(
                "a body may be compressed by gzip or zstd, not {encoding}"
            )));
        }

        let size_limit = served.max_body;
        let fits = |size: usize| match size <= size_limit {
            true => Ok(()),
            false => Err(Problem::new(
                StatusCode::PAYLOAD_TOO_LARGE,
                format!("the body passes the limit of {size_limit} bytes"),
            )),
        };
        fits(value(header::CONTENT_LENGTH).parse().unwrap_or(0))?;
        let mut bytes = Vec::new();
        while let Some(pieces) = &mut self.0 {
            match pieces.next().await {
                Some(piece) => {
                    bytes.extend(piece.map_err(|_| Problem::bad_request("the body broke off"))?)
                }
                None => self.0 = None,
            }
            fits(bytes.len())?;
        }
        if bytes.is_empty() {
            return Err(Problem::bad_request("the body is empty; post an RDF document"));
        }
        let base = format!("{}{}", served.root(&head.headers), head.uri.path());
        if let Some(boundary) = boundary {
            return Posted::of_form(bytes, boundary, fields, (&base, size_limit)).await;
        }
        let source = syntax
            .into_iter()
            .fold(Source::bytes("body", bytes).with_base_iri(base), Source::with_syntax);
        Ok(Posted(vec![(fields[0], Document { source, size_limit, name: None })]))
    }
}

impl Posted {
    async fn of_form(
        bytes: Vec<u8>,
        boundary: String,
        fields: &[&'static str],
        (base, size_limit): (&str, usize),
    ) -> Outcome<Self> {
        let broken =
            |cause: multer::Error| Problem::bad_request(format!("the form is broken: {cause}"));
        let mut form =
            multer::Multipart::new(tokio_stream::once(Ok::<_, Infallible>(bytes)), boundary);
        let mut documents = Vec::new();
        while let Some(field) = form.next_field().await.map_err(broken)? {
            let is_new = |own: &&&str| documents.iter().all(|(taken, _)| taken != *own);
            let Some(&role) = fields.iter().filter(is_new).find(|&&own| field.name() == Some(own))
            else {
                let detail =
                    format!("the form may have these fields, each once: {}", fields.join(", "));
                return Err(Problem::bad_request(detail));
            };
            let name = field.file_name().filter(|own| !own.is_empty()).unwrap_or(role).to_owned();
            let bytes = field.bytes().await.map_err(broken)?;
            if bytes.trim_ascii().is_empty() {
                return Err(Problem::bad_request(format!(
                    "the field `{role}` is empty; post an RDF document"
                )));
            }
            let source = Source::bytes(&name, bytes).with_base_iri(base);
            documents.push((role, Document { source, size_limit, name: Some(name) }));
        }
        Ok(Self(documents))
    }

    pub fn take(&mut self, field: &str) -> Option<Document> {
        Some(self.0.remove(self.0.iter().position(|own| own.0 == field)?).1)
    }

    pub fn require(&mut self, field: &str) -> Outcome<Document> {
        self.take(field)
            .ok_or_else(|| Problem::bad_request(format!("the form has no field `{field}`")))
    }
}

/// Many clients read no response until they have sent all, so the rest of a refused body is taken.
impl Drop for Upload {
    fn drop(&mut self) {
        if let Some(mut rest) = self.0.take() {
            tokio::spawn(tokio::time::timeout(LINGER, async move {
                while let Some(Ok(_)) = rest.next().await {}
            }));
        }
    }
}

impl Document {
    /// The loader has no resolver, so contexts reach neither files nor the network.
    pub fn parse(self, keeps_lines: bool, keeps_graphs: bool, monitor: &Monitor) -> Outcome<Graph> {
        let loader = Loader::new()
            .with_size_limit(self.size_limit)
            .with_locations(keeps_lines)
            .with_named_graphs(keeps_graphs)
            .with_monitor(monitor);
        let graph = loader.load([self.source]).map_err(|error| match error.kind() {
            ErrorKind::Limit => Problem::from(error).with_status(StatusCode::PAYLOAD_TOO_LARGE),
            _ => error.into(),
        });
        graph.map_err(|problem| problem.in_file(self.name.as_deref()))
    }
}
