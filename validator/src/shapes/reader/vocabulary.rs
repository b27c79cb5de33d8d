//! One pass over the shapes graph: which nodes are shapes, and which `sh:` terms mean nothing here.

use super::Reader;
use super::constraints::PARAMETERS;
use super::dash;
use super::faults::{Fault, Gravity};
use super::library::is_draft_iri;
use super::parameters::Parameter;
use crate::shapes::ShaclVersion;
use crate::shapes::schema::Shape;
use crate::vocab::sh;
use foldhash::{HashMap, HashSet};
use oxrdf::NamedNodeRef;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::wording::suggestion;

/// Besides the parameters, these make their subject a shape.
const SHAPE_PROPERTIES: &str = "expression nodeByExpression path sparql target targetClass targetNode \
    targetObjectsOf targetSubjectsOf targetWhere";

/// The rest of the vocabulary, apart from names that end in `ConstraintComponent`.
const KNOWN: &str = "AbstractResult BlankNode BlankNodeOrIRI BlankNodeOrLiteral IRI IRIOrLiteral \
    Info Literal NodeKind NodeShape Parameter Parameterizable PrefixDeclaration PropertyGroup \
    PropertyShape ResultAnnotation SPARQLAskExecutable SPARQLAskValidator SPARQLConstraint \
    SPARQLConstructExecutable SPARQLExecutable SPARQLSelectExecutable SPARQLSelectValidator \
    SPARQLTarget SPARQLTargetType SPARQLUpdateExecutable Severity Shape Target TargetType \
    ValidationReport ValidationResult Validator Violation Warning alternativePath \
    annotationProperty annotationValue annotationVarName ask conforms deactivated declare \
    defaultValue description detail flags focusNode group ignoredProperties inversePath \
    labelTemplate message name namespace nodeValidator oneOrMorePath optional order parameter prefix \
    prefixes propertyValidator qualifiedValueShape qualifiedValueShapesDisjoint result \
    resultMessage resultPath resultSeverity select severity shapesGraph shapesGraphWellFormed \
    sourceConstraint sourceConstraintComponent sourceShape suggestedShapesGraph update validator \
    value zeroOrMorePath zeroOrOnePath Function SPARQLFunction returnType \
    Rule Rules SPARQLRule TripleRule entailment rule this values \
    ByTypes DataGraph Debug ListParameterExpression ListParameterExpressionFunction \
    NamedParameterExpression NamedParameterExpressionFunction NodeExpression \
    NodeExpressionFunction ProcessorConfiguration SPARQLExprExpression SelectExpression ShapeClass \
    ShapesGraph Trace TripleTerm agentInstruction bodyExpression codeIdentifier \
    conformanceDisallows conformsToShapesGraph formalized intent keyParameter unit \
    usedConfiguration usedDataGraph usedShapesGraph";

/// These belong to rules, node expressions, queries and data. On a shape they are slips.
const NOT_OF_SHAPES: &str = "condition construct object predicate subject resultAnnotation \
    count desc distinct else exists filterShape groupConcat if intersection limit max min minus \
    nodes offset orderBy separator shape sparqlExpr sum then union";

const NOT_EVALUATED: [(&str, &str); 2] = [
    (
        "SHACL-JS constraints",
        "JSConstraint JSExecutable JSFunction JSLibrary JSRule JSTarget JSTargetType JSValidator js \
         jsFunctionName jsLibrary jsLibraryURL",
    ),
    (
        "the rule languages of SHACL 1.2",
        "RuleSet RulesGraph expectedPredicate layer ruleSet runOnce sourceRule tempTriple",
    ),
];

const RULE_LANGUAGE: &str = "http://www.w3.org/ns/shacl-rules#";

/// Namespaces that are typed for SHACL's by mistake.
const NEAR_MISSES: [&str; 3] =
    ["https://www.w3.org/ns/shacl#", "http://www.w3.org/ns/shacl/", "https://www.w3.org/TR/shacl/"];

enum Role {
    DeclaresShape,
    /// The warning, and the cause for which one warning is enough.
    Ignored(String, String),
}

impl Reader<'_> {
    /// The nodes that have a target or a parameter. Notes the terms that are ignored.
    pub(super) fn survey(&mut self) -> Vec<TermId> {
        let (store, faults) = (self.schema.graph.store(), &mut self.faults);
        let role =
            |iri: &str| match self.options.switched_off.iter().find(|own| own.as_str() == iri) {
                Some(own) => {
                    let name = self.schema.show(own);
                    Some(Role::Ignored(
                        format!("{name} is not evaluated without the option `advanced`"),
                        name,
                    ))
                }
                None => role(iri, self.reads_rules, self.options.version),
            };
        let iris = store.term_ids().filter(|&id| store.terms.kind_id(id) == KindId::IRI);
        let mut roles: HashMap<TermId, Role> = HashMap::default();
        for (id, iri) in iris.map(|id| (id, store.terms.text(id))) {
            self.has_draft_terms |= is_draft_iri(iri);
            roles.extend(role(iri).map(|own| (id, own)));
        }
        let mut shapes = Vec::new();
        let mut causes = HashSet::default();
        for [subject, predicate, object] in store.all() {
            if let Some(Role::DeclaresShape) = roles.get(&predicate)
                && shapes.last() != Some(&subject)
            {
                shapes.push(subject);
            }
            for term in [predicate, object] {
                if let Some(Role::Ignored(message, cause)) = roles.get(&term)
                    && causes.insert(cause)
                {
                    faults.push(Fault::harmless(
                        [subject, predicate, object].map(Some),
                        message.clone(),
                    ));
                }
            }
        }
        shapes
    }

    /// The IRIs that have a parameter of a custom component. Only the data can name such a shape.
    pub(super) fn users_of_components(&self) -> Vec<TermId> {
        let store = self.schema.graph.store();
        let parameters = self.components.iter().flat_map(|own| &own.parameters);
        let parameters: HashSet<_> =
            parameters.filter(|own| !own.is_optional).map(|own| store.id(&own.predicate)).collect();
        let users = store.all().filter(|own| parameters.contains(&own[1])).map(|own| own[0]);
        users.filter(|&own| store.terms.kind_id(own) == KindId::IRI).collect()
    }

    /// A shape that something uses is no rule or expression, so `sh:min` or `sh:if` mean nothing on it.
    pub(super) fn note_misplaced_terms(&mut self) {
        let graph = self.schema.graph.clone();
        let (store, iris) =
            (graph.store(), NOT_OF_SHAPES.split(' ').map(|name| [sh::NAMESPACE, name].concat()));
        for iri in iris {
            let predicate = NamedNodeRef::new_unchecked(&iri);
            let Some(id) = store.terms.find(predicate) else { continue };
            let is_used = |shape: &Shape| shape.parent.is_some() || !shape.targets.is_empty();
            let misplaced = self
                .schema
                .shape_ids()
                .filter(|&own| is_used(&self.schema[own]))
                .find_map(|shape| {
                    Some((
                        shape,
                        store.values(store.id(&self.schema[shape].node), id).objects().next()?,
                    ))
                });
            if let Some((shape, value)) = misplaced {
                self.shape = shape;
                let parameter = Parameter { predicate, value: &store.terms.term(value) };
                self.note(
                    Gravity::Harmless,
                    parameter,
                    "is no constraint, and is ignored on a shape",
                );
            }
        }
    }
}

fn role(iri: &str, reads_rules: bool, version: ShaclVersion) -> Option<Role> {
    if let Some(name) = iri.strip_prefix(dash::NAMESPACE) {
        return dash::TWINS.iter().any(|own| own.0 == name).then_some(Role::DeclaresShape);
    }
    if iri.starts_with(RULE_LANGUAGE) {
        let feature = NOT_EVALUATED[1].0;
        return Some(Role::Ignored(
            format!("{feature} are not evaluated (<{iri}>)"),
            feature.to_owned(),
        ));
    }
    let Some(name) = iri.strip_prefix(sh::NAMESPACE) else {
        let namespace = NEAR_MISSES.iter().find(|namespace| iri.starts_with(**namespace))?;
        let message = format!("<{namespace}> is not the SHACL namespace, <{}>", sh::NAMESPACE);
        return iri[namespace.len()..]
            .starts_with(char::is_alphabetic)
            .then(|| Role::Ignored(message.clone(), message));
    };
    let lists = |names: &str| names.split(' ').any(|own| own == name);
    if PARAMETERS.contains(&name) || lists(SHAPE_PROPERTIES) {
        return Some(Role::DeclaresShape);
    }
    match name {
        "rule" if reads_rules => return Some(Role::DeclaresShape),
        "values" if version == ShaclVersion::V1_2 => return None,
        "values" if !reads_rules => {
            let message = "SHACL rules are not evaluated (sh:values); pass --rules to apply them, \
                or --shacl-version 1.2 to compute the values";
            return Some(Role::Ignored(message.to_owned(), "rules".to_owned()));
        }
        "rule" => {
            let message = "SHACL rules are not evaluated (sh:rule); pass --rules to apply them";
            return Some(Role::Ignored(message.to_owned(), "rules".to_owned()));
        }
        _ => {}
    }
    if let Some((feature, _)) = NOT_EVALUATED.iter().find(|(_, names)| lists(names)) {
        return Some(Role::Ignored(
            format!("{feature} are not evaluated (sh:{name})"),
            (*feature).to_owned(),
        ));
    }
    if name.is_empty()
        || name.contains("ConstraintComponent")
        || lists(KNOWN)
        || lists(NOT_OF_SHAPES)
    {
        return None;
    }
    let known = PARAMETERS
        .into_iter()
        .chain(SHAPE_PROPERTIES.split(' '))
        .chain(KNOWN.split(' '))
        .chain(NOT_OF_SHAPES.split(' '));
    let known: Vec<_> = known.map(|name| format!("sh:{name}")).collect();
    let name = format!("sh:{name}");
    let hint = suggestion(&name, known.iter().map(String::as_str));
    Some(Role::Ignored(format!("{name} is not a SHACL term, and is ignored{hint}"), name))
}
