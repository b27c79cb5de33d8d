//! Reading manifests, and running their entries.

use crate::compare;
use crate::expressions::Evaluation;
use anyhow::{Context, Result, anyhow, bail, ensure};
use oxrdf::vocab::rdf;
use oxrdf::{Graph, NamedNode, NamedOrBlankNodeRef, TermRef};
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Compiler, ErrorKind, Report, ShaclVersion, Syntax, Validator};
use std::path::{Path, PathBuf};
use url::Url;

pub(crate) const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
pub(crate) const SHT: &str = "http://www.w3.org/ns/shacl-test#";

/// One test of a manifest.
pub struct Entry {
    /// The path below the top manifest, such as `core/node/and-001`.
    pub name: String,
    task: Task,
}

enum Task {
    Validate {
        data: PathBuf,
        shapes: PathBuf,
        /// `None` if the validator must fail.
        expected: Option<Box<Graph>>,
    },
    Evaluate(Evaluation),
}

/// The entries of `folder/manifest.ttl` and of all that it includes, by name.
pub fn entries(folder: &Path) -> Result<Vec<Entry>> {
    let root = Url::from_directory_path(folder.canonicalize()?)
        .map_err(|()| anyhow!("the path is no URL"))?;
    let mut entries = Vec::new();
    read(&root.join("manifest.ttl")?, &root, &mut entries)?;
    ensure!(!entries.is_empty(), "{} has no tests", folder.display());
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}

fn read(manifest: &Url, root: &Url, entries: &mut Vec<Entry>) -> Result<()> {
    let text = std::fs::read(file(manifest.as_str())?)
        .with_context(|| format!("cannot read {manifest}"))?;
    let parser = oxttl::TurtleParser::new().with_base_iri(manifest.as_str())?;
    let graph: Graph = parser.for_slice(&text).collect::<Result<_, _>>()?;
    for include in graph.triples_for_predicate(&name(MF, "include")) {
        read(&Url::parse(iri(include.object)?)?, root, entries)?;
    }
    for list in graph.triples_for_predicate(&name(MF, "entries")) {
        for test in members(&graph, list.object)? {
            let action = value(&graph, test, &name(MF, "action"))?;
            let result = value(&graph, test, &name(MF, "result"))?;
            let is_expression = value(&graph, action, &name(SHT, "nodeExpr")).is_ok();
            let must_fail = result == name(SHT, "Failure").as_ref().into();
            let task = match is_expression {
                true => {
                    Task::Evaluate(Evaluation { file: file(manifest.as_str())?, test: test.into() })
                }
                false => Task::Validate {
                    data: file(iri(value(&graph, action, &name(SHT, "dataGraph"))?)?)?,
                    shapes: file(iri(value(&graph, action, &name(SHT, "shapesGraph"))?)?)?,
                    expected: (!must_fail)
                        .then(|| compare::normalized(&graph, result, |_| true).map(Box::new))
                        .transpose()?,
                },
            };
            entries.push(Entry {
                name: iri(test)?.trim_start_matches(root.as_str()).to_owned(),
                task,
            });
        }
    }
    Ok(())
}

impl Entry {
    /// Fails unless the outcome is the expected one.
    pub fn run(&self, version: ShaclVersion) -> Result<()> {
        let (data, shapes, expected) = match &self.task {
            Task::Validate { data, shapes, expected } => (data, shapes, expected),
            Task::Evaluate(evaluation) => return evaluation.run(),
        };
        let data = shapefrag_validator::Graph::from_path(data)?;
        let shapes = shapefrag_validator::Graph::from_path(shapes)?;
        // A validator need give no details, so they are compared where the test has some.
        let has_details =
            expected.iter().any(|own| own.triples_for_predicate(sh::DETAIL).next().is_some());
        let shapes = Compiler::new().with_shacl_version(version).compile(&shapes);
        let outcome =
            shapes.and_then(|own| Validator::new(&own).with_details(has_details).validate(&data));
        match (expected, outcome) {
            (Some(expected), outcome) => check(&outcome?, expected),
            (None, Err(error))
                if matches!(error.kind(), ErrorKind::Shapes | ErrorKind::Evaluation) =>
            {
                Ok(())
            }
            (None, outcome) => bail!("expected a failure, but got {outcome:?}"),
        }
    }
}

/// Checks the report as each writer gives it and an independent parser reads it.
fn check(report: &Report, expected: &Graph) -> Result<()> {
    for syntax in [Syntax::Turtle, Syntax::NTriples, Syntax::RdfXml, Syntax::JsonLd] {
        if syntax == Syntax::RdfXml && expected.iter().any(|own| is_beyond_xml(own.object)) {
            continue;
        }
        let mut text = Vec::new();
        report.write(&mut text, syntax)?;
        let format = oxrdfio::RdfFormat::from_media_type(syntax.media_type())
            .context("unknown media type")?;
        let quads = oxrdfio::RdfParser::from_format(format).for_slice(&text);
        let actual: Graph =
            quads.map(|quad| quad.map(oxrdf::Triple::from)).collect::<Result<_, _>>()?;
        compare::same_report(expected, &actual).with_context(|| format!("as {syntax}"))?;
    }
    Ok(())
}

/// XML has no form feed, for one.
fn is_beyond_xml(term: TermRef<'_>) -> bool {
    matches!(term, TermRef::Literal(own) if own.value().contains(|c| c < ' ' && !"\t\n\r".contains(c)))
}

pub(crate) fn name(namespace: &str, local: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{namespace}{local}"))
}

fn iri(term: TermRef<'_>) -> Result<&str> {
    match term {
        TermRef::NamedNode(iri) => Ok(iri.as_str()),
        other => bail!("{other} is not an IRI"),
    }
}

fn file(iri: &str) -> Result<PathBuf> {
    Url::parse(iri)?.to_file_path().map_err(|()| anyhow!("{iri} is not a file"))
}

pub(crate) fn subject(term: TermRef<'_>) -> Result<NamedOrBlankNodeRef<'_>> {
    match term {
        TermRef::NamedNode(iri) => Ok(iri.into()),
        TermRef::BlankNode(node) => Ok(node.into()),
        other => bail!("{other} cannot be a subject"),
    }
}

pub(crate) fn value<'a>(
    graph: &'a Graph,
    node: TermRef<'_>,
    predicate: &NamedNode,
) -> Result<TermRef<'a>> {
    graph
        .object_for_subject_predicate(subject(node)?, predicate)
        .with_context(|| format!("{node} has no {predicate}"))
}

pub(crate) fn members<'a>(graph: &'a Graph, mut list: TermRef<'a>) -> Result<Vec<TermRef<'a>>> {
    let mut members = Vec::new();
    while list != rdf::NIL.into() {
        members.push(value(graph, list, &rdf::FIRST.into())?);
        list = value(graph, list, &rdf::REST.into())?;
    }
    Ok(members)
}
