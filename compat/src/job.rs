//! The steps of pySHACL's `validate`.

use crate::additions::{with_axioms, with_general_types};
use crate::locations::file_path;
use crate::outcome::Outcome;
use crate::prefixes::and_rdflibs;
use oxrdf::NamedNodeRef;
use shapefrag_fragments::Endpoint;
use shapefrag_graph::read::imports::with_imports;
use shapefrag_graph::read::is_web;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::vocab::owl;
use shapefrag_validator::engine::{HasOptions, HasSchema, with_chosen_rules};
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{
    Compiler, Entailment, Error, ErrorKind, Graph, Monitor, Passes, Prefixes, Reasoner, Resolver,
    Result, Shapes, Validator, Warning,
};
use std::sync::Arc;

/// An error lists so many faults of syntax.
const SHOWN_FAULTS: usize = 50;

/// The options that pySHACL has beyond those of a [`Validator`].
#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// `inference`.
    pub entailments: Vec<Entailment>,
    /// `advanced`.
    pub advanced: bool,
    /// Whether SPARQL targets are evaluated without `advanced`.
    pub keeps_sparql_targets: bool,
    /// `iterate_rules`.
    pub iterate_rules: bool,
    /// `meta_shacl`.
    pub meta_shacl: bool,
    /// `js`.
    pub js: bool,
    /// `do_owl_imports`.
    pub imports: bool,
    /// `sparql_mode`, in which no rules are applied.
    pub sparql_mode: bool,
}

/// pySHACL's options, and where imports may come from without `do_owl_imports`.
#[derive(Debug, Clone)]
pub struct Job {
    /// The options.
    pub settings: Settings,
    /// For imports.
    pub resolver: Resolver,
}

impl Job {
    /// The shapes in `graph`. Their queries may also use the `prefixes` of the data.
    pub fn shapes(&self, graph: &Graph, prefixes: Prefixes, monitor: &Monitor) -> Result<Shapes> {
        self.compile(Compiler::new().with_spare_prefixes(and_rdflibs(prefixes)), graph, monitor)
    }

    /// The shapes in the data. `do_owl_imports` never follows the imports of that.
    pub fn shapes_in_data(&self, data: &Graph, monitor: &Monitor) -> Result<Shapes> {
        let settings = Settings { imports: false, ..self.settings.clone() };
        Self { settings, resolver: self.resolver.clone() }.shapes(data, Prefixes::new(), monitor)
    }

    /// Shapes that were compiled before. They keep their own options, and gain those of the job.
    pub fn adopt(&self, shapes: &Shapes, monitor: &Monitor) -> Result<Shapes> {
        let schema = shapes.schema();
        let has = |name| schema.graph.store().terms.find(name).is_some();
        if self.settings.advanced
            && schema.inference.rules.is_empty()
            && (has(sh::RULE) || has(sh::VALUES))
        {
            let compiler = Compiler::new()
                .with_skip_invalid(schema.skips_invalid)
                .with_shacl_version(schema.version);
            return self.compile(compiler, &schema.graph, monitor);
        }
        self.check_syntax(&schema.graph)?;
        self.refuse_scripts(shapes.clone())
    }

    fn compile(&self, compiler: Compiler, graph: &Graph, monitor: &Monitor) -> Result<Shapes> {
        let Settings { advanced, iterate_rules, sparql_mode, .. } = self.settings;
        self.check_syntax(graph)?;
        let passes = if iterate_rules { Passes::UntilSettled } else { Passes::Once };
        let mut compiler = compiler
            .with_rules((advanced && !sparql_mode).then_some(passes))
            .with_resolver(self.resolver_for(graph))
            .with_monitor(monitor);
        let store = graph.store();
        // Shapes that declare `sh:entailment sh:Rules` need their rules.
        let are_optional = store.terms.find(sh::RULES).is_none();
        for (feature, is_optional) in [
            (sh::RULE, are_optional),
            (sh::EXPRESSION, true),
            (sh::TARGET, !self.settings.keeps_sparql_targets),
        ] {
            if is_optional && !advanced {
                compiler = compiler.without_feature(feature);
            }
        }
        self.refuse_scripts(compiler.compile(graph)?)
    }

    fn check_syntax(&self, graph: &Graph) -> Result<()> {
        let faults =
            if self.settings.meta_shacl { Shapes::syntax_faults(graph) } else { Vec::new() };
        if faults.is_empty() {
            return Ok(());
        }
        // Programs look for the name that pySHACL gives the W3C's file.
        let mut message =
            "the shapes break rules of the SHACL Shapes SHACL (MetaSHACL) file.".to_owned();
        message.extend(faults.iter().take(SHOWN_FAULTS).map(|fault| format!("\n{fault}")));
        if faults.len() > SHOWN_FAULTS {
            message += &format!("\nand {} more", faults.len() - SHOWN_FAULTS);
        }
        Err(Error::new(ErrorKind::Shapes, message))
    }

    fn refuse_scripts(&self, shapes: Shapes) -> Result<Shapes> {
        let script = NamedNodeRef::new_unchecked("http://www.w3.org/ns/shacl#jsFunctionName");
        if self.settings.js && shapes.schema().graph.store().terms.find(script).is_some() {
            let message = "the shapes have JavaScript (sh:jsFunctionName), which is not evaluated";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(shapes)
    }

    /// With `do_owl_imports`, also text and graphs in memory may import files. What came from the
    /// web may not.
    fn resolver_for(&self, graph: &Graph) -> Resolver {
        let (store, resolver) = (graph.store(), self.resolver.clone());
        if !self.settings.imports {
            return resolver;
        }
        let is_local = !store.documents.list.iter().any(|own| is_web(&own.name));
        let imports = store.id(owl::IMPORTS);
        let iris = store.all().filter(|own| is_local && own[1] == imports).map(|own| own[2]);
        let iris = iris.filter(|&own| store.terms.kind_id(own) == KindId::IRI);
        let files =
            iris.map(|own| store.terms.text(own)).filter_map(|iri| Some((iri, file_path(iri)?)));
        files
            .filter(|(_, path)| path.is_file())
            .fold(resolver, |resolver, (iri, path)| resolver.with_mapping(iri, path))
            .with_local_files(true)
            .with_network(true)
    }

    /// `ont_graph` with its imports if they are asked for, and the warnings that this gave.
    pub fn ontology(&self, graph: &Graph, monitor: &Monitor) -> Result<(Graph, Vec<Warning>)> {
        let advice = "their axioms are not in the data; add the files to the ontology";
        with_imports(graph, &self.resolver_for(graph), sh::DECLARE, advice, monitor)
    }

    /// The only predicates of the data that the job can read with `shapes`, if those are known.
    pub fn predicates(&self, shapes: &Shapes) -> Option<Vec<String>> {
        self.settings.entailments.is_empty().then(|| crate::needs::predicates(shapes))?
    }

    /// `data` with the axioms of `ontology`, then what they entail, then what the rules give.
    pub fn expand(
        &self,
        validator: &Validator,
        mut data: Graph,
        ontology: Option<&Graph>,
    ) -> Result<Graph> {
        let (options, entailments) = (validator.options(), &self.settings.entailments);
        let has_parts = data.store().parts.is_some();
        if let Some(ontology) = ontology {
            if has_parts {
                let message = "a Graph with each= takes its ontology as it loads";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
            data = with_axioms(data, ontology);
        }
        if !entailments.is_empty() {
            let reasoner =
                entailments.iter().copied().fold(Reasoner::new(), Reasoner::with_entailment);
            data = reasoner.with_monitor(&options.monitor).infer(data)?;
            data = if has_parts { data } else { with_general_types(data, &options.shapes) };
        }
        with_chosen_rules(options, data)
    }

    /// Validates `data`, once it is [expanded](Self::expand).
    pub fn validate(
        &self,
        validator: &Validator,
        data: Graph,
        ontology: Option<&Graph>,
    ) -> Result<Outcome> {
        let of_shapes = validator.options().shapes.prefixes().clone();
        let of_data =
            ontology.iter().fold(data.prefixes().clone(), |own, more| own.and(more.prefixes()));
        let data = self.expand(validator, data, ontology)?;
        let mut validator = validator.clone().with_details(true).with_shape_descriptions(true);
        let options = validator.options_mut();
        options.details_only_nodes = true;
        options.describes_nodes = true;
        options.spells_out_iris = true;
        Ok(Outcome {
            report: Arc::new(validator.validate(&data)?),
            data,
            prefixes: [of_data, of_shapes],
        })
    }

    /// Validates the data of the SPARQL endpoint at `url`.
    pub fn ask(&self, validator: &Validator, url: &str, has_ontology: bool) -> Result<Outcome> {
        if has_ontology || !self.settings.entailments.is_empty() {
            let message =
                "nothing can be added to the data of an endpoint: no ontology, no inference";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let (mut endpoint, variable) =
            (Endpoint::new(url), |name| std::env::var(name).unwrap_or_default());
        let user = variable("PYSHACL_SPARQL_USERNAME");
        if !user.is_empty() {
            endpoint = endpoint.with_basic_auth(user, variable("PYSHACL_SPARQL_PASSWORD"));
        }
        let report = Arc::new(endpoint.validate(&validator.clone().with_shape_descriptions(true))?);
        let prefixes = [Default::default(), validator.options().shapes.prefixes().clone()];
        Ok(Outcome { report, data: Graph::default(), prefixes })
    }
}

/// Whether `error` is what SHACL calls a failure: a verdict that cannot be had, or a query that
/// must not run.
pub fn is_failure(error: &Error) -> bool {
    error.kind() == ErrorKind::Evaluation || error.is_in_query()
}
