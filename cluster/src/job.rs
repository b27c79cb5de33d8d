//! What every step knows of the run.

use crate::reach::{EdgeSet, Reach, Side, StateId};
use crate::shipped::Shipped;
use serde::{Deserialize, Serialize};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;
use shapefrag_validator::engine::{HasSchema, Schema, Target};
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Compiler, Error, ErrorKind, Loader, Passes, Resolver, Result, Shapes};
use std::path::PathBuf;
use std::sync::OnceLock;

/// The options of a run.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Whether the fragment is wanted.
    pub fragment: bool,
    /// Whether the why-graph is.
    pub why: bool,
    /// Whether results have their causes.
    pub details: bool,
    /// Whether results of the severity `sh:Info` let the data conform.
    pub allow_infos: bool,
    /// Whether those and warnings do.
    pub allow_warnings: bool,
    /// Whether shapes with rules that nobody asked for are taken, and their rules left out.
    pub ignore_rules: bool,
    /// Whether bad lines are skipped.
    pub lenient: bool,
    /// The base of the data's relative IRIs.
    pub base: Option<String>,
    /// The files of JSON-LD contexts.
    pub mappings: Vec<(String, PathBuf)>,
    /// Whether other contexts are fetched.
    pub allow_network: bool,
}

/// Shapes that can be judged in parts, and the options. It travels as bytes.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub(crate) settings: Settings,
    pub(crate) reach: Reach,
    shipped: Shipped,
    #[serde(skip)]
    shapes: OnceLock<Result<Shapes>>,
}

impl Job {
    /// Refuses shapes that need the whole graph. `data_files` has the canonical path of each file of
    /// the data that is on this machine.
    pub fn new(
        shapes: &Shapes,
        settings: Settings,
        data_files: &[Option<PathBuf>],
    ) -> Result<Self> {
        refuse_inference(shapes.schema(), settings.ignore_rules)?;
        if shapes.schema().shapes.iter().any(|own| own.targets.iter().any(is_request)) {
            return Err(unsupported("a request"));
        }
        let shipped = Shipped::of(shapes.schema(), data_files, &settings.loader())?;
        let shapes = shipped.compile()?;
        let reach = Reach::of(shapes.schema(), settings.fragment || settings.why)?;
        Ok(Self { settings, reach, shipped, shapes: Ok(shapes).into() })
    }

    /// For [`Self::from_bytes`].
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        serde_json::to_vec(self).map_err(|cause| Error::new(ErrorKind::Io, cause.to_string()))
    }

    /// The job that the same version wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        serde_json::from_slice(bytes).map_err(|cause| Error::new(ErrorKind::Io, cause.to_string()))
    }

    /// The name of each shape that has targets.
    pub fn shape_names(&self) -> impl Iterator<Item = &str> {
        self.reach.starts.iter().map(|start| start.name.as_str())
    }

    /// The predicates that can be read from `states` on, each with its share of the `weights` that
    /// [`scatter`](crate::scatter) gave. An empty name stands for all that the shapes do not name.
    pub fn ahead(&self, states: Vec<StateId>, weights: &[usize]) -> Vec<(&str, usize)> {
        let edges = self.reach.edges_from(states);
        let weight = |label| {
            let sides = [Side::Out, Side::In].into_iter().filter(|&own| edges.contains(own, label));
            sides.filter_map(|side| weights.get(2 * label + side as usize)).sum()
        };
        let all = self.reach.predicates.iter().enumerate();
        all.map(|(label, iri)| (iri.as_str(), weight(label))).filter(|own| own.1 > 0).collect()
    }

    pub(crate) fn shapes(&self) -> Result<&Shapes> {
        self.shapes.get_or_init(|| self.shipped.compile()).as_ref().map_err(Error::clone)
    }

    /// The edges that any target may need.
    pub(crate) fn edges(&self) -> EdgeSet {
        self.reach.edges_from(0..self.reach.starts.len() as StateId)
    }
}

impl Settings {
    pub(crate) fn loader(&self) -> Loader {
        let resolver = Resolver::new().with_local_files(true).with_network(self.allow_network);
        let resolver =
            self.mappings.iter().fold(resolver, |own, (iri, path)| own.with_mapping(iri, path));
        let loader = Loader::new().with_resolver(resolver).with_named_graphs(false);
        self.base.iter().fold(loader.with_lenient_lines(self.lenient), Loader::with_base_iri)
    }
}

fn is_request(target: &Target) -> bool {
    matches!(target, Target::AllNodes)
}

fn refuse_inference(schema: &Schema, ignores_rules: bool) -> Result<()> {
    let regime = schema.inference.regime;
    if regime.rdfs || regime.owl {
        let name = if regime.owl { "OWL 2 RL" } else { "RDFS" };
        return Err(unsupported(&format!("the {name} inference that sh:entailment asks for")));
    }
    refuse_rules(schema, "")?;
    let terms = &schema.graph.store().terms;
    if ignores_rules || [sh::RULE, sh::VALUES].into_iter().all(|iri| terms.find(iri).is_none()) {
        return Ok(());
    }
    let compiler = Compiler::new()
        .with_rules(Passes::Once)
        .with_skip_invalid(true)
        .with_shacl_version(schema.version);
    refuse_rules(compiler.compile(&schema.graph)?.schema(), ", or pass --ignore-rules")
}

fn refuse_rules(schema: &Schema, advice: &str) -> Result<()> {
    let Some(first) = schema.inference.rules.first() else { return Ok(()) };
    let message = format!(
        "{} needs the graph on one machine, as all SHACL rules do; apply them first with `shapefrag infer --all`{advice}",
        first.label(schema)
    );
    Err(Error::new(ErrorKind::Unsupported, message).at(first.location(schema)))
}

fn unsupported(what: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{what} needs the graph on one machine"))
}
