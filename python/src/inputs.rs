//! Sources, and the graphs and shapes that are read from them.

use crate::inference::{Inference, Rules};
use crate::numbered::Numbered;
use crate::outputs::{Fragment, write};
use crate::rdflib::{Reader, Terms};
use crate::terms::{Raw, triples_to_python};
use crate::work::{with_excerpt, work, work_on};
use oxrdf::NamedNode;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use shapefrag_compat::Gathered;
use shapefrag_fragments::{
    self as core, Compiler, Loader, Partition, Reasoner, Requests, Resolver, Syntax, Warning,
};
use std::path::PathBuf;
use std::sync::Arc;

/// With its statements, if they came from rdflib.
#[pyclass(frozen, from_py_object, module = "shapefrag._native")]
#[derive(Clone)]
pub struct Source(pub core::Source, Option<Arc<Gathered>>);

#[pymethods]
impl Source {
    #[staticmethod]
    fn path(path: PathBuf, syntax: Option<&str>) -> PyResult<Self> {
        Self::new(core::Source::path(path), syntax)
    }

    #[staticmethod]
    fn content(name: String, content: &[u8], base: String, syntax: Option<&str>) -> PyResult<Self> {
        Self::new(core::Source::bytes(name, content).with_base_iri(base), syntax)
    }

    fn with_context(&self, url: String) -> Self {
        Self(self.0.clone().with_context(url), None)
    }

    /// The statements of an `earlier` source, an index and a list. With the number of statements that are left out, since RDF does not allow them.
    #[staticmethod]
    fn rdflib<'py>(
        earlier: Option<Self>,
        index: (Bound<'py, PyDict>, [usize; 3]),
        statements: &Bound<'py, PyAny>,
        terms: Terms<'py>,
    ) -> PyResult<(Self, usize)> {
        let mut reader = Reader::new(
            terms,
            earlier.and_then(|own| own.1).map(Arc::unwrap_or_clone).unwrap_or_default(),
        );
        reader.index(&index.0, index.1)?;
        reader.statements(statements)?;
        let gathered = Arc::new(reader.gathered);
        Ok((Self(gathered.clone().into_source(), Some(gathered)), reader.skipped))
    }

    #[staticmethod]
    fn file_path(url: &str) -> Option<PathBuf> {
        shapefrag_compat::file_path(url)
    }

    #[staticmethod]
    fn is_syntax(name: &str) -> bool {
        syntax(name).is_ok()
    }
}

impl Source {
    fn new(source: core::Source, name: Option<&str>) -> PyResult<Self> {
        let syntax = name.map(syntax).transpose()?;
        Ok(Self(syntax.into_iter().fold(source, core::Source::with_syntax), None))
    }
}

pub fn syntax(name: &str) -> PyResult<Syntax> {
    // These are rdflib's names.
    let name = match name {
        "nt11" => "nt",
        "longturtle" => "turtle",
        "pretty-xml" => "xml",
        name => name,
    };
    Syntax::from_name(name).ok_or_else(|| PyValueError::new_err(format!("there is no format {name:?}; the RDF syntaxes are turtle, nt, nquads, trig, xml, json-ld and shaclc")))
}

/// The same for one to write.
pub fn output_syntax(name: &str) -> PyResult<Syntax> {
    match syntax(name)? {
        Syntax::ShaclCompact => {
            Err(PyValueError::new_err("the SHACL compact syntax is only read, not written"))
        }
        syntax => Ok(syntax),
    }
}

pub fn texts(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(|warning| with_excerpt(warning, warning.excerpt())).collect()
}

/// Where imports and contexts may come from.
#[derive(FromPyObject)]
pub struct Access(Vec<(String, PathBuf)>, pub bool);

impl From<Access> for Resolver {
    fn from(Access(mappings, allows_network): Access) -> Self {
        let resolver = Self::new().with_local_files(true).with_network(allows_network);
        mappings
            .into_iter()
            .fold(resolver, |resolver, (iri, path)| resolver.with_mapping(iri, path))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct LoadOptions {
    ontologies: Vec<Source>,
    prefixes: Vec<(String, String)>,
    graphs: Vec<String>,
    without_graphs: Vec<String>,
    each: Option<String>,
    imports: bool,
    data_targets: bool,
    literal_types: Vec<(String, String)>,
    base: Option<String>,
    inference: Inference,
    lenient: bool,
    locations: bool,
    named_graphs: bool,
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Graph(pub core::Graph);

#[pymethods]
impl Graph {
    #[new]
    fn new(
        py: Python<'_>,
        sources: Vec<Source>,
        access: Access,
        options: LoadOptions,
    ) -> PyResult<Self> {
        let partition = match options.each.as_deref() {
            None => None,
            Some("file") => Some(Partition::Files),
            Some("graph") => Some(Partition::Graphs),
            Some(_) => return Err(PyValueError::new_err("each is \"file\" or \"graph\"")),
        };
        let iris = |(predicate, datatype)| {
            (NamedNode::new_unchecked(predicate), NamedNode::new_unchecked(datatype))
        };
        let is_plain = !options.imports
            && options.ontologies.is_empty()
            && options.inference.entailments().next().is_none();
        let size = sources
            .iter()
            .map(|own| Some(own.1.as_ref()?.count()))
            .sum::<Option<usize>>()
            .filter(|_| is_plain);
        let mut loader = Loader::new()
            .with_partition(partition)
            .with_imports(options.imports)
            .with_data_targets(options.data_targets)
            .with_literal_types(options.literal_types.into_iter().map(iris))
            .with_resolver(access.into())
            .with_lenient_lines(options.lenient)
            .with_named_graphs(options.named_graphs)
            .with_locations(options.locations);
        loader = options.base.into_iter().fold(loader, Loader::with_base_iri);
        loader = options.graphs.into_iter().fold(loader, Loader::with_graph_name);
        loader = options.without_graphs.into_iter().fold(loader, Loader::without_graph_name);
        loader = options
            .ontologies
            .into_iter()
            .map(|source| source.0)
            .fold(loader, Loader::with_ontology);
        for (name, namespace) in &options.prefixes {
            loader = loader.with_prefix(name, namespace);
        }
        let reasoner = Reasoner::from(options.inference);
        work_on(py, size, move |monitor| {
            let graph = loader.with_monitor(monitor).load(sources.into_iter().map(|own| own.0))?;
            reasoner.with_monitor(monitor).infer(graph)
        })
        .map(Self)
    }

    fn infer(&self, py: Python<'_>, shapes: Option<&Shapes>, options: Inference) -> PyResult<Self> {
        let shapes = shapes.map(|shapes| &shapes.0);
        let (reasoner, graph) =
            (shapes.into_iter().fold(options.into(), Reasoner::with_shapes), self.0.clone());
        work(py, move |monitor| reasoner.with_monitor(monitor).infer(graph)).map(Self)
    }

    fn inferred(&self) -> Fragment {
        core::Fragment::inferred(&self.0).into()
    }

    fn write(&self, py: Python<'_>, format: &str, path: Option<PathBuf>) -> PyResult<String> {
        let (graph, syntax) = (self.0.clone(), output_syntax(format)?);
        write(py, path, move |writer| graph.write(writer, syntax))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn typed_literals(&self) -> usize {
        self.0.typed_literal_count()
    }

    fn warnings(&self) -> Vec<String> {
        texts(self.0.warnings())
    }

    fn prefixes(&self) -> Vec<(&str, &str)> {
        self.0.prefixes().iter().collect()
    }

    fn triples<'py>(&self, py: Python<'py>) -> PyResult<Vec<Raw<'py>>> {
        triples_to_python(py, self.0.triples())
    }

    fn numbered(&self, py: Python<'_>) -> Numbered {
        py.detach(|| Numbered::new(self.0.triples()))
    }

    fn has_named_graphs(&self) -> bool {
        shapefrag_compat::has_named_graphs(&self.0)
    }

    fn write_dataset(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let (graph, syntax) = (self.0.clone(), output_syntax(format)?);
        write(py, None, move |writer| shapefrag_compat::write_dataset(writer, &graph, syntax))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ShapesOptions {
    all_values: bool,
    skip_invalid: bool,
    rules: Rules,
    graphs: Vec<String>,
    shacl_version: String,
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Shapes(pub core::Shapes);

#[pymethods]
impl Shapes {
    #[new]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        access: Access,
        options: ShapesOptions,
    ) -> PyResult<Self> {
        let ShapesOptions { all_values, skip_invalid, rules, graphs, shacl_version } = options;
        let compiler = Compiler::new()
            .with_resolver(access.into())
            .with_all_values(all_values)
            .with_rules(rules.passes()?)
            .with_skip_invalid(skip_invalid);
        let (compiler, graph) =
            (graphs.into_iter().fold(compiler, Compiler::with_graph_name), graph.0.clone());
        let compile = move |monitor: &_| {
            compiler
                .with_shacl_version(shacl_version.parse()?)
                .with_monitor(monitor)
                .compile(&graph)
        };
        work(py, compile).map(Self)
    }

    #[staticmethod]
    fn requested(
        py: Python<'_>,
        named: Option<&Self>,
        prefixes: Vec<(String, String)>,
        expressions: Vec<String>,
        patterns: Vec<String>,
    ) -> PyResult<Self> {
        let named = named.map(|shapes| shapes.0.clone());
        let compile = move |_: &_| {
            let mut requests = named.as_ref().map_or_else(Requests::new, Requests::for_shapes);
            requests = prefixes.iter().fold(requests, |requests, (name, namespace)| {
                requests.with_prefix(name, namespace)
            });
            requests = expressions
                .iter()
                .try_fold(requests, |requests, text| requests.with_expression(text))?;
            patterns
                .iter()
                .try_fold(requests, |requests, text| requests.with_pattern(text))?
                .compile()
        };
        work(py, compile).map(Self)
    }

    fn literal_types(&self) -> Vec<(String, String)> {
        let types = self.0.literal_types().into_iter();
        types
            .map(|(predicate, datatype)| (predicate.into_string(), datatype.into_string()))
            .collect()
    }

    fn uses_named_graphs(&self) -> bool {
        self.0.uses_named_graphs()
    }

    fn warnings(&self) -> Vec<String> {
        texts(self.0.warnings())
    }

    fn prefixes(&self) -> Vec<(&str, &str)> {
        self.0.prefixes().iter().collect()
    }
}
