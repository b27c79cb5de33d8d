//! What the page opens on: the verdict, the inputs, the warnings, and each shape with its problems.

use super::Content;
use super::labels::{Labels, Named, written};
use foldhash::HashSet;
use oxrdf::Term;
use serde_json::{Value, json};
use shapefrag_validator::engine::algebra::*;
use shapefrag_validator::engine::{Group, HasSchema, Schema, Standing, Target};
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Graph, Location, Part, PropertyPath};
use std::collections::BTreeMap;

/// So many documents are named, and so many targets of a shape.
const DOCUMENTS: usize = 100;
const TARGETS: usize = 4;

/// `explained` are the constraints that the causes name.
pub fn describe(content: &Content<'_>, explained: &HashSet<ConstraintId>) -> Value {
    let Content { report, options, overview, .. } = *content;
    let schema = options.shapes.schema();
    let namer =
        Namer { schema, content, of_shapes: Labels::new(schema.graph.clone(), &options.languages) };
    let groups = &overview.table.groups;
    let constraints = groups.iter().map(Group::constraint).chain(explained.iter().copied());
    let constraints: BTreeMap<_, _> = constraints.map(|id| (id.0, namer.constraint(id))).collect();
    let problems = groups
        .iter()
        .zip(&overview.definitions)
        .map(|(group, place)| problem(group, place.as_ref()));
    let warnings = overview.warnings.iter().map(
        |own| json!({ "place": own.location().map(Location::to_string), "text": own.message() }),
    );
    let input = |graph: &Graph| {
        let names = overview.documents(graph);
        json!({ "names": names[..names.len().min(DOCUMENTS)], "files": names.len(), "triples": graph.len(), "inferred": graph.inferred_count() })
    };
    let chosen = options.chosen_shapes().unwrap_or_default();
    let targeted = chosen.iter().filter(|&&shape| !schema[shape].targets.is_empty()).count();
    json!({
        "conforms": report.conforms(),
        "levels": overview.levels,
        "focusNodes": report.focus_node_count(),
        "omitted": report.omitted_count(),
        "known": report.known_count(),
        "fixed": report.fixed_count(),
        "isCutShort": overview.is_cut_short,
        "data": input(&overview.universe.graph),
        "shapesGraph": input(&schema.graph),
        "parts": report.parts().iter().map(|own| own.part.name()).collect::<Vec<_>>(),
        "failingParts": report.parts().iter().filter(|own| !own.conforms).count(),
        "partsAreFiles": report.parts().iter().all(|own| matches!(own.part, Part::File(_))),
        "warnings": warnings.collect::<Vec<_>>(),
        "prefixes": overview.prefixes.iter().collect::<Vec<_>>(),
        "shapes": overview.shapes.iter().map(|own| namer.shape(own)).collect::<Vec<_>>(),
        "idleShapes": targeted.saturating_sub(overview.shapes.len()),
        "problems": problems.collect::<Vec<_>>(),
        "constraints": constraints,
    })
}

fn problem(group: &Group<'_>, place: Option<&Location>) -> Value {
    json!({
        "constraint": group.constraint().0,
        "severity": group.severity(),
        "level": group.level() as u8,
        "total": group.total,
        "listed": group.results.len(),
        "source": group.label(),
        "place": place.map(Location::to_string),
    })
}

struct Namer<'a> {
    schema: &'a Schema,
    content: &'a Content<'a>,
    of_shapes: Labels<'a>,
}

impl Namer<'_> {
    /// With its label in the shapes, or else in the data.
    fn named(&self, term: &Term) -> Named {
        let mut label = self.of_shapes.of_term(term);
        if label.is_empty() && term.is_named_node() {
            label = self.content.labels.of_term(term);
        }
        [written(term.clone()), label.into_owned(), String::new()]
    }

    fn shape(&self, standing: &Standing<'_>) -> Value {
        let shape = &self.schema[standing.shape];
        let target = |target: &Target| match target {
            Target::Class(class) => ("class", Some(self.named(class))),
            Target::SubjectsOf(iri) => ("subjects", Some(self.named(&iri.clone().into()))),
            Target::ObjectsOf(iri) => ("objects", Some(self.named(&iri.clone().into()))),
            Target::Query(_) | Target::Expression(_) => ("query", None),
            Target::Where(_) => ("where", None),
            Target::Node(_) | Target::AllNodes => ("nodes", None),
        };
        let mut targets: Vec<_> = shape.targets.iter().map(target).collect();
        targets.dedup();
        targets.truncate(if self.content.options.uses_targets() { TARGETS } else { 0 });
        json!({
            "node": self.named(&shape.node),
            "targets": targets,
            "checked": standing.checked.nodes,
            "conforming": standing.checked.conforming,
            "failing": standing.failing,
            "problems": standing.groups,
            "examples": standing.checked.examples.len(),
        })
    }

    fn constraint(&self, id: ConstraintId) -> Value {
        let (schema, constraint) = (self.schema, &self.schema[id]);
        let shape = &schema[constraint.shape];
        let path = Some(&schema[shape.path]).filter(|_| shape.path != PathId::IDENTITY);
        let of_predicate = || match path? {
            PropertyPath::Predicate(iri) => Some(self.named(&iri.clone().into())[1].clone()),
            _ => None,
        };
        let (test, messages) = (schema.condition(id), schema.messages(id));
        let message = messages.into_iter().find_map(|own| self.content.options.languages.pick(own));
        let is_too_few = matches!(schema[test], Formula::Quantified(Quantifier::AtLeast(_), ..));
        let name = self.of_shapes.text(&shape.node, sh::NAME).filter(|_| path.is_some());
        let about = [sh::DESCRIPTION, oxrdf::vocab::rdfs::COMMENT]
            .map(|own| self.of_shapes.text(&shape.node, own));
        json!({
            "component": schema.component_name(id),
            "path": path.map(PropertyPath::to_plain),
            "name": name.map(str::to_owned).or_else(of_predicate),
            "about": about[0].or(about[1]),
            "message": message.map(|own| own.value()),
            "expected": schema.plain_description(id),
            "isNameless": schema.is_nameless(constraint.shape),
            "isQuery": matches!(schema[test], Formula::Query(_)),
            "isTooFew": is_too_few,
            "shape": shape.node.is_named_node().then(|| written(shape.node.clone())),
        })
    }
}
