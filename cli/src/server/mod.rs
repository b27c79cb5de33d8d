//! The HTTP server: what it holds, and its routes.

mod cache;
mod connections;
mod jobs;
mod negotiate;
mod page;
mod parameters;
mod problem;
mod sender;
mod shaped;
mod spool;
mod tpf;
mod upload;

pub use connections::serve;
pub use jobs::QUEUE_TIME;

use crate::args::ServeArgs;
use crate::inputs::Inputs;
use anyhow::{Context, Result, ensure};
use axum::Router;
use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use jobs::Jobs;
use oxrdf::NamedNode;
use problem::Problem;
use shapefrag_fragments::{Compiler, Graph, Shapes};
use std::hash::RandomState;
use std::net::SocketAddr;
use std::sync::Arc;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::SizeAbove;
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

/// Nothing in it changes while the server runs.
pub struct Served {
    graph: Graph,
    shapes: Shapes,
    /// For posted shapes. It has no resolver, so imports reach neither files nor the network.
    compiler: Compiler,
    allows_sparql: bool,
    /// For requests that name none.
    languages: Vec<String>,
    max_body: usize,
    jobs: Jobs,
    address: SocketAddr,
    public_url: Option<String>,
    /// Differs from run to run, as the data may.
    tag_hasher: RandomState,
}

type Shared = State<Arc<Served>>;

impl Served {
    pub fn new(
        Inputs { graph, shapes }: Inputs,
        args: &ServeArgs,
        address: SocketAddr,
        is_strict: bool,
    ) -> Result<Self> {
        let public_url = args.public_url.as_ref().map(|url| url.trim_end_matches('/').to_owned());
        ensure!(
            public_url.iter().all(|url| url.starts_with("http") && NamedNode::new(url).is_ok()),
            "--public-url needs a URL, such as https://example.org/data"
        );
        graph.build_indexes();
        Ok(Self {
            graph,
            shapes,
            compiler: Compiler::new()
                .with_shacl_version(args.shapes.shacl_version)
                .with_all_values(args.shapes.all_values)
                .with_skip_invalid(args.shapes.skip_invalid),
            allows_sparql: args.allow_sparql,
            languages: args.languages.tags(),
            max_body: args.max_body,
            jobs: Jobs::new(args.max_jobs.into(), args.timeout, is_strict),
            address,
            public_url,
            tag_hasher: RandomState::new(),
        })
    }

    /// The URL at which this client reaches the server, without a final slash.
    fn root(&self, headers: &HeaderMap) -> String {
        let named = || {
            let host = headers.get(header::HOST)?.to_str().ok()?;
            let is_host = !host.is_empty() && !host.contains(['/', '?', '#', '@']);
            NamedNode::new(format!("http://{host}"))
                .ok()
                .filter(|_| is_host)
                .map(NamedNode::into_string)
        };
        self.public_url.clone().or_else(named).unwrap_or_else(|| format!("http://{}", self.address))
    }
}

pub fn router(served: Served, origins: &[String]) -> Result<Router> {
    let served = Arc::new(served);
    let router = Router::new()
        .route("/", get(page::home))
        .route("/openapi.json", get(page::openapi))
        .route("/fragment", get(shaped::served_fragment).post(shaped::posted_fragment))
        .route("/report", get(shaped::served_report))
        .route("/shapes", get(shaped::served_shapes))
        .route("/tpf", get(tpf::page))
        .route_layer(axum::middleware::from_fn_with_state(served.clone(), cache::tag))
        .route("/shacl", post(shaped::check_served_graph))
        .route("/validate", post(shaped::check_posted_graph))
        .route("/health", get(health))
        .fallback(async || {
            Problem::new(StatusCode::NOT_FOUND, "there is no such route; /openapi.json lists them")
        })
        .method_not_allowed_fallback(async |method: Method| {
            Problem::new(
                StatusCode::METHOD_NOT_ALLOWED,
                format!("this route does not take {method}"),
            )
        })
        .with_state(served)
        .layer(CatchPanicLayer::custom(|_| Problem::internal().into_response()))
        .layer(
            CompressionLayer::new()
                .quality(CompressionLevel::Precise(2))
                .compress_when(SizeAbove::new(256)),
        )
        .layer(axum::middleware::from_fn(spool::give_length));
    Ok(if origins.is_empty() { router } else { router.layer(cors(origins)?) })
}

async fn health(State(served): Shared) -> impl IntoResponse {
    let health = serde_json::json!({ "status": "ok", "triples": served.graph.len(), "jobs": served.jobs.running() });
    (
        [(header::CONTENT_TYPE, "application/json"), (header::CACHE_CONTROL, "no-store")],
        format!("{health}\n"),
    )
}

fn cors(origins: &[String]) -> Result<CorsLayer> {
    let allowed = if origins.iter().any(|origin| origin == "*") {
        AllowOrigin::any()
    } else {
        let values =
            origins.iter().map(|origin| HeaderValue::from_str(origin.trim_end_matches('/')));
        AllowOrigin::list(values.collect::<Result<Vec<_>, _>>().context("--cors")?)
    };
    Ok(CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::HEAD, Method::POST])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::ETAG, header::RETRY_AFTER, jobs::WARNING]))
}
