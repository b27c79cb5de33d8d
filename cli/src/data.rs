//! The data of a job: a graph in memory, or a store that does the work itself.

use crate::args::{DataArgs, ShapesArgs, StoreArgs};
use crate::inputs::{self, Inputs, Needs};
use crate::terminal::Terminal;
use anyhow::{Context, Result};
use oxrdf::Term;
use shapefrag_fragments::wording::counted;
use shapefrag_fragments::{
    Endpoint, Extraction, Extractor, Fragment, Graph, Report, Shapes, Validator,
};
use std::env;

pub enum Data {
    Graph(Graph),
    Store(Endpoint),
}

impl Data {
    pub fn open(
        data: &DataArgs,
        store: &StoreArgs,
        shapes: &ShapesArgs,
        needs: Needs<'_>,
        terminal: &Terminal,
    ) -> Result<(Self, Shapes)> {
        let Some(url) = &store.endpoint else {
            let Inputs { graph, shapes } = Inputs::load(data, shapes, needs, terminal)?;
            return Ok((Self::Graph(graph), shapes));
        };
        let shapes = inputs::load_shapes(shapes, terminal)?;
        let mut endpoint = Endpoint::new(url).with_trust(store.trust_store);
        for name in &data.graphs {
            endpoint =
                endpoint.with_graph(inputs::iri(name, shapes.prefixes()).context("--graph")?);
        }
        let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
        if let Some(token) = variable("SHAPEFRAG_TOKEN") {
            endpoint = endpoint.with_bearer_token(token);
        } else if let Some(user) = variable("SHAPEFRAG_USER") {
            endpoint =
                endpoint.with_basic_auth(user, variable("SHAPEFRAG_PASSWORD").unwrap_or_default());
        }
        endpoint = store.user_agent.iter().fold(endpoint, Endpoint::with_user_agent);
        endpoint = store.timeout.into_iter().fold(endpoint, Endpoint::with_timeout);
        Ok((Self::Store(store.retries.into_iter().fold(endpoint, Endpoint::with_retries)), shapes))
    }

    /// What of the data is in memory, for its prefixes.
    pub fn local(&self) -> Graph {
        match self {
            Self::Graph(graph) => graph.clone(),
            Self::Store(_) => Graph::default(),
        }
    }

    pub fn validate(&self, validator: &Validator) -> Result<Report> {
        Ok(match self {
            Self::Graph(graph) => validator.validate(graph),
            Self::Store(endpoint) => endpoint.validate(validator),
        }?)
    }

    pub fn extract(&self, extractor: &Extractor) -> Result<Extraction> {
        Ok(match self {
            Self::Graph(graph) => extractor.extract(graph),
            Self::Store(endpoint) => endpoint.extract(extractor),
        }?)
    }

    pub fn fragment(&self, extractor: &Extractor) -> Result<Fragment> {
        Ok(match self {
            Self::Graph(graph) => extractor.fragment(graph),
            Self::Store(endpoint) => endpoint.fragment(extractor),
        }?)
    }

    pub fn conforming_nodes(&self, extractor: &Extractor) -> Result<Vec<Term>> {
        Ok(match self {
            Self::Graph(graph) => extractor.conforming_nodes(graph),
            Self::Store(endpoint) => endpoint.conforming_nodes(extractor),
        }?)
    }

    pub fn summary(&self, name: &str, fragment: &Fragment) -> String {
        match self {
            Self::Graph(graph) => {
                format!("{name}: {} of {}", fragment.len(), counted(graph.len(), "triple"))
            }
            Self::Store(_) => format!("{name}: {}", counted(fragment.len(), "triple")),
        }
    }
}
