//! Names for constraints and results that stay the same from run to run.
//!
//! They depend neither on which constraints have results, nor on lines, labels of blank nodes,
//! languages, prefixes, or the folder that the files are in.

use super::ValidationResult;
use super::anchors::Anchors;
use crate::baseline::push_unlabelled;
use crate::shapes::Schema;
use crate::shapes::algebra::*;
use crate::shapes::schema::{Extent, Target};
use crate::vocab::sh;
use crate::{Part, PropertyPath};
use foldhash::HashMap;
use oxrdf::Term;
use sha2::{Digest, Sha256};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;
use shapefrag_graph::terms::text::plain;

/// The characters of one readable part of an id.
const PART_LENGTH: usize = 60;

/// The id of each constraint, such as `PersonShape/name/MinCount/5f1c0b2e9a77`.
pub fn rule_ids(schema: &Schema) -> Vec<String> {
    let ids = (0..schema.constraints.len() as u32).map(ConstraintId);
    let key = |id: ConstraintId| {
        let source =
            schema[id].source.iter().filter(|own| own.is_named_node()).map(Term::to_string);
        let own = is_simple(schema, schema.condition(id)).then(|| content(schema, id));
        let parts = [position(schema, schema[id].shape), schema[id].component.to_string()];
        parts.into_iter().chain(source).chain(own).collect::<Vec<_>>().join("\n")
    };
    let mut keys: Vec<_> = ids.clone().map(key).collect();
    // A list or an inner shape often grows, so its content counts only where it must.
    let mut uses = HashMap::<String, usize>::default();
    keys.iter().for_each(|key| *uses.entry(key.clone()).or_default() += 1);
    for (id, key) in ids.clone().zip(&mut keys) {
        let is_nested = matches!(schema[id].extent, Extent::Nested(..));
        if uses[key] > 1 && !is_nested {
            key.push_str(schema.description(id));
        }
    }
    uses.clear();
    let name = |(id, key): (ConstraintId, String)| {
        let repeat = *uses.entry(key.clone()).and_modify(|count| *count += 1).or_default();
        format!("{}/{}", readable(schema, id), &digest(&format!("{key}\n{repeat}"))[..12])
    };
    ids.zip(keys).map(name).collect()
}

/// The same for every run that has this result.
pub fn fingerprint(rule: &str, result: ValidationResult<'_>, anchors: &Anchors<'_>) -> String {
    let text = |term: Term| plain(term.as_ref());
    let focus = anchors.of(result.finding.focus).unwrap_or_else(|| text(result.focus_node()));
    let path = result.path_ref().map(|path| path.to_plain());
    let mut key = rule.to_owned();
    for part in [Some(focus), path, result.value().map(text), result.part().map(Part::name)] {
        key.push('\n');
        push_unlabelled(&mut key, &part.unwrap_or_default());
    }
    digest(&key)
}

/// The shape, and those around it up to the first with a name of its own.
fn nesting(schema: &Schema, shape: ShapeId) -> impl Iterator<Item = ShapeId> {
    let outer = |&own: &ShapeId| schema[own].parent.filter(|_| schema.is_nameless(own));
    std::iter::successors(Some(shape), outer).take(32)
}

/// Whether it has neither a list nor a blank shape inside it.
fn is_simple(schema: &Schema, formula: FormulaId) -> bool {
    match &schema[formula] {
        Formula::Test(NodeTest::OneOf(terms)) => terms.len() == 1,
        Formula::Test(NodeTest::LanguageIn(_)) | Formula::Closed(_) => false,
        &Formula::Shape(shape) => schema[shape].node.is_named_node(),
        &Formula::Not(inner) | &Formula::Quantified(_, _, inner) => is_simple(schema, inner),
        other => other.members().is_empty(),
    }
}

/// The name of a shape, or else its path and what it stands in.
pub fn position(schema: &Schema, shape: ShapeId) -> String {
    let mut parts = Vec::new();
    for own in nesting(schema, shape) {
        let shape = &schema[own];
        if schema.is_nameless(own) {
            let mut targets: Vec<_> = shape.targets.iter().filter_map(target).collect();
            targets.sort();
            parts.extend(targets.into_iter().chain([schema[shape.path].to_string()]));
        } else {
            parts.push(shape.node.to_string());
        }
    }
    parts.join("\n")
}

fn target(target: &Target) -> Option<String> {
    match target {
        Target::Class(Term::NamedNode(iri)) | Target::SubjectsOf(iri) | Target::ObjectsOf(iri) => {
            Some(iri.to_string())
        }
        _ => None,
    }
}

/// What the constraint asks for.
pub fn content(schema: &Schema, id: ConstraintId) -> String {
    let store = schema.graph.store();
    let queries = schema[id]
        .source
        .iter()
        .flat_map(|own| store.values(store.id(own), store.id(sh::SELECT)).objects());
    let words = queries.flat_map(|query| store.terms.text(query).split_whitespace());
    words.chain([&*local_names(schema.description(id))]).collect::<Vec<_>>().join(" ")
}

/// `text` with each IRI and each prefixed name cut to its local name, so that prefixes play no part.
pub fn local_names(text: &str) -> String {
    let words = text.split_inclusive([' ', '(', '^', '|', '<']);
    let local =
        |word: &str| word.rsplit(['/', '#', ':']).next().unwrap_or(word).replace(['<', '>'], "");
    // A colon before a space is punctuation, and so is the slash of a pattern.
    words
        .map(|word| {
            if word.trim_end().ends_with([':', '/']) || !word.contains([':', '<']) {
                word.to_owned()
            } else {
                local(word)
            }
        })
        .collect()
}

fn readable(schema: &Schema, id: ConstraintId) -> String {
    fn first_predicate(path: &PropertyPath) -> Option<&str> {
        match path {
            PropertyPath::Predicate(iri) => Some(iri.as_str()),
            _ => path.operands().iter().find_map(first_predicate),
        }
    }
    let shape = schema[id].shape;
    let outermost = &schema[nesting(schema, shape).last().unwrap_or(shape)];
    let owner = match &outermost.node {
        Term::NamedNode(iri) => Some(iri.to_string()),
        _ => outermost.targets.iter().filter_map(target).min(),
    };
    let path = Some(schema[shape].path).filter(|&path| path != PathId::IDENTITY);
    let path = path.and_then(|path| first_predicate(&schema[path]));
    let component = schema[id].component.as_str();
    let component = component.strip_suffix("ConstraintComponent").unwrap_or(component);
    let local = |iri: &str| -> String {
        let name =
            iri.trim_end_matches(['>', '/']).rsplit(['/', '#', ':']).next().unwrap_or_default();
        let is_plain = |c: &char| c.is_ascii_alphanumeric() || "-_.".contains(*c);
        name.chars().filter(is_plain).take(PART_LENGTH).collect()
    };
    let parts = [owner.as_deref(), path, Some(component)].into_iter().flatten().map(local);
    let parts: Vec<_> = parts.filter(|own| !own.is_empty()).collect();
    if parts.is_empty() { "shape".to_owned() } else { parts.join("/") }
}

/// A relative IRI resolves to a `file:` URL, whose folder differs from one checkout to the next.
pub fn digest(text: &str) -> String {
    let mut hasher = Sha256::new();
    for (index, piece) in text.split("file:///").enumerate() {
        let url = piece.split(['>', '\n', '#']).next().filter(|_| index > 0).unwrap_or_default();
        hasher.update(&piece[url.rfind('/').map_or(0, |slash| slash + 1)..]);
    }
    hasher.finalize().iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}
