//! The syntax rules of SHACL Core, as far as the Recommendation's Appendix C checks them.

use super::algebra::NodeKind;
use crate::vocab::sh;
use crate::{Graph, Warning};
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{NamedNodeRef, Term};
use shapefrag_graph::store::{HasStore, Store};
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{Prefixes, TermId, Terms};
use shapefrag_graph::xsd::Datatype;
use std::collections::BTreeSet;

/// What each value of a property must be.
#[derive(Clone, Copy)]
enum Form {
    Any,
    Iri,
    IriOrLiteral,
    Literal,
    Typed(NamedNodeRef<'static>),
    Text,
    Switch,
    Kind,
    Path,
    Shape,
    NodeShape,
    PropertyShape,
    List(&'static Form),
}

const INTEGER: Form = Form::Typed(xsd::INTEGER);
const BOOLEAN: Form = Form::Typed(xsd::BOOLEAN);
const STRING: Form = Form::Typed(xsd::STRING);

/// The properties that may have one value, then those that may have many.
const SINGLE: [(&str, Form); 12] = [
    ("datatype severity", Form::Iri),
    ("minCount maxCount minLength maxLength qualifiedMinCount qualifiedMaxCount", INTEGER),
    ("minExclusive minInclusive maxExclusive maxInclusive", Form::Literal),
    ("closed uniqueLang qualifiedValueShapesDisjoint", BOOLEAN),
    ("pattern flags", STRING),
    ("deactivated", Form::Switch),
    ("nodeKind", Form::Kind),
    ("path", Form::Path),
    ("qualifiedValueShape", Form::Shape),
    ("in", Form::List(&Form::Any)),
    ("languageIn", Form::List(&STRING)),
    ("ignoredProperties", Form::List(&Form::Iri)),
];
const REPEATED: [(&str, Form); 9] = [
    ("targetClass targetSubjectsOf targetObjectsOf", Form::Iri),
    ("class equals disjoint lessThan lessThanOrEquals", Form::Iri),
    ("targetNode", Form::IriOrLiteral),
    ("hasValue sparql", Form::Any),
    ("message", Form::Text),
    ("not", Form::Shape),
    ("node", Form::NodeShape),
    ("property", Form::PropertyShape),
    ("and or xone", Form::List(&Form::Shape)),
];
/// Other things have these too, so they make nothing a shape.
const SHARED: &str = "deactivated message path severity";
const NEED_A_PATH: &str =
    "minCount maxCount lessThan lessThanOrEquals qualifiedValueShape uniqueLang";

struct Rule {
    form: Form,
    is_single: bool,
    needs_path: bool,
    declares_shape: bool,
}

pub fn faults(graph: &Graph) -> Vec<Warning> {
    let store = graph.store();
    let mut checker = Checker { store, shapes: BTreeSet::new(), faults: Vec::new() };
    let rules = checker.rules();
    let instances = |class| -> HashSet<TermId> {
        let classes = store.terms.find(class).map(|own| store.subclasses(own)).unwrap_or_default();
        let typed = store.all().filter(|own| classes.contains(&own[2]));
        typed.filter(|own| own[1] == store.id(rdf::TYPE)).map(|own| own[0]).collect()
    };
    let typed = &instances(sh::NODE_SHAPE) | &instances(sh::PROPERTY_SHAPE);
    checker.shapes.extend(&typed);
    for shape in &typed & &instances(rdfs::CLASS) {
        if !checker.is(shape, KindId::IRI) {
            let class = store.values(shape, store.id(rdf::TYPE)).objects().next();
            let triple = class.map(|class| [shape, store.id(rdf::TYPE), class]);
            checker
                .faults
                .extend(triple.map(|own| (own, "is on a blank shape that is a class".into())));
        }
    }
    let links = [store.id(sh::SHAPES_GRAPH), store.id(sh::ENTAILMENT)];
    for triple @ [subject, predicate, _] in store.all() {
        if rules.get(&predicate).is_some_and(|rule| rule.declares_shape) {
            checker.shapes.insert(subject);
        } else if links.contains(&predicate) {
            checker.check_value(triple, Form::Iri);
        }
    }
    let mut seen = HashSet::default();
    while let Some(shape) = checker.shapes.pop_first() {
        if seen.insert(shape) {
            checker.check_shape(shape, &rules);
        }
    }
    checker.warnings(&super::Schema::new(graph.clone()).prefixes)
}

struct Checker<'a> {
    store: &'a Store,
    /// Those that are still to be checked.
    shapes: BTreeSet<TermId>,
    /// Each triple, and the end of a sentence about it.
    faults: Vec<([TermId; 3], String)>,
}

impl Checker<'_> {
    fn rules(&self) -> HashMap<TermId, Rule> {
        let rows =
            SINGLE.map(|row| (row, true)).into_iter().chain(REPEATED.map(|row| (row, false)));
        let mut rules = HashMap::default();
        for ((names, form), is_single) in rows {
            for name in names.split(' ') {
                let lists = |names: &str| names.split(' ').any(|own| own == name);
                let (needs_path, declares_shape) = (lists(NEED_A_PATH), !lists(SHARED));
                let id = self.store.terms.find_text(KindId::IRI, &[sh::NAMESPACE, name].concat());
                rules.extend(
                    id.map(|id| (id, Rule { form, is_single, needs_path, declares_shape })),
                );
            }
        }
        rules
    }

    fn check_shape(&mut self, shape: TermId, rules: &HashMap<TermId, Rule>) {
        let mut last = None;
        for edge in self.store.outgoing(shape).edges {
            let Some(rule) = rules.get(&edge.predicate) else { continue };
            let triple = [shape, edge.predicate, edge.object];
            if last.replace(edge.predicate) == Some(edge.predicate) && rule.is_single {
                self.faults.push((triple, "is a second value where SHACL allows one".into()));
            }
            if rule.needs_path && !self.has_path(shape) {
                self.faults.push((triple, "needs a sh:path".into()));
            }
            self.check_value(triple, rule.form);
        }
    }

    fn check_value(&mut self, triple: [TermId; 3], form: Form) {
        let wanted = self.misfit(triple[2], form);
        self.faults.extend(wanted.map(|own| (triple, format!("must be {own}"))));
    }

    /// What `node` should have been, if it does not have `form`.
    fn misfit(&mut self, node: TermId, form: Form) -> Option<String> {
        let terms = &self.store.terms;
        let (text, datatype) = (terms.text(node), terms.kind(node).datatype());
        if matches!(form, Form::Shape | Form::NodeShape | Form::PropertyShape) {
            self.shapes.insert(node);
        }
        let (fits, wanted) = match form {
            Form::Any | Form::Shape => return None,
            Form::Iri => (self.is(node, KindId::IRI), "an IRI"),
            Form::IriOrLiteral => {
                (self.is(node, KindId::IRI) || datatype.is_some(), "an IRI or a literal")
            }
            Form::Literal => (datatype.is_some(), "a literal"),
            Form::Typed(wanted) => {
                let fits = datatype == Some(wanted) && Datatype::of(wanted.as_str()).admits(text);
                return (!fits).then(|| {
                    format!("an xsd:{}", wanted.as_str().rsplit('#').next().unwrap_or_default())
                });
            }
            Form::Text => (matches!(datatype, Some(xsd::STRING | rdf::LANG_STRING)), "text"),
            Form::Switch => (
                datatype == Some(xsd::BOOLEAN) && matches!(text, "true" | "false"),
                "true or false",
            ),
            Form::Kind => {
                let name = text.strip_prefix(sh::NAMESPACE).filter(|_| self.is(node, KindId::IRI));
                (
                    name.is_some_and(|own| NodeKind::NAMES.contains(&own)),
                    "one of the six node kinds",
                )
            }
            Form::Path => (self.is_path(node), "a path, whose lists have two members or more"),
            Form::NodeShape => (!self.has_path(node), "a shape without a sh:path"),
            Form::PropertyShape => (self.has_path(node), "a shape with a sh:path"),
            Form::List(&member) => {
                let Some(members) = self.list(node) else {
                    return Some("a well-formed list".into());
                };
                let wanted = members.into_iter().find_map(|own| self.misfit(own, member))?;
                return Some(format!("a list in which each member is {wanted}"));
            }
        };
        (!fits).then(|| wanted.to_owned())
    }

    fn is(&self, node: TermId, kind: KindId) -> bool {
        self.store.terms.kind_id(node) == kind
    }

    fn values(&self, node: TermId, predicate: NamedNodeRef<'_>) -> Vec<TermId> {
        self.store.values(node, self.store.id(predicate)).objects().collect()
    }

    fn has_path(&self, shape: TermId) -> bool {
        !self.values(shape, sh::PATH).is_empty()
    }

    fn list(&self, mut cell: TermId) -> Option<Vec<TermId>> {
        let (mut members, mut seen, nil) =
            (Vec::new(), HashSet::default(), self.store.id(rdf::NIL));
        while seen.insert(cell) {
            match (&self.values(cell, rdf::FIRST)[..], &self.values(cell, rdf::REST)[..]) {
                ([], []) if cell == nil => return Some(members),
                (&[first], &[rest]) if cell != nil => {
                    members.push(first);
                    cell = rest;
                }
                _ => break,
            }
        }
        None
    }

    fn is_path(&self, root: TermId) -> bool {
        let unary =
            [sh::INVERSE_PATH, sh::ZERO_OR_MORE_PATH, sh::ONE_OR_MORE_PATH, sh::ZERO_OR_ONE_PATH];
        let (unary, choice) =
            (unary.map(|own| self.store.id(own)), self.store.id(sh::ALTERNATIVE_PATH));
        let several = |list| self.list(list).filter(|members| members.len() > 1);
        let (mut pending, mut seen) = (vec![root], HashSet::default());
        while let Some(node) = pending.pop() {
            let parts = match self.store.outgoing(node).edges {
                _ if self.is(node, KindId::IRI) || !seen.insert(node) => continue,
                [only] if unary.contains(&only.predicate) => Some(vec![only.object]),
                [only] if only.predicate == choice => several(only.object),
                _ => several(node),
            };
            let Some(parts) = parts else { return false };
            pending.extend(parts);
            // The head of a list may have an operator too, which is not followed but must be right.
            for edge in self.store.outgoing(node).edges {
                if edge.predicate == choice {
                    pending.extend(self.list(edge.object).into_iter().flatten());
                }
                pending.extend(unary.contains(&edge.predicate).then_some(edge.object));
            }
        }
        true
    }

    fn warnings(mut self, prefixes: &Prefixes) -> Vec<Warning> {
        self.faults.sort_unstable();
        let statements: Vec<_> = self.faults.iter().map(|fault| fault.0.map(Some)).collect();
        let show = |id| match self.store.terms.term(id) {
            Term::BlankNode(_) => match self.values(id, sh::PATH)[..] {
                [path] if self.is(path, KindId::IRI) => {
                    format!("[sh:path {}]", prefixes.show(&self.store.terms.term(path)))
                }
                _ => "[…]".to_owned(),
            },
            term => prefixes.show(&term),
        };
        let warning = |((triple, complaint), location): (&([TermId; 3], String), _)| {
            let [subject, predicate, object] = triple.map(show);
            Warning::new(format!("{subject}: {predicate} {object} {complaint}")).at(location)
        };
        self.faults.iter().zip(self.store.documents.locate(&statements)).map(warning).collect()
    }
}
