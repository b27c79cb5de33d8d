//! Shapes, formulas and constraints in words.

use super::Schema;
use super::algebra::*;
use super::schema::{Derivation, Extent, Shape};
use crate::Location;
use oxrdf::{Literal, Term, TermRef};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::text::show;
use shapefrag_graph::wording::counted;

/// Roughly where a description is cut off.
const LENGTH: usize = 160;

impl Schema {
    /// A term for people.
    pub fn show<'a>(&self, term: impl Into<TermRef<'a>>) -> String {
        show(term.into(), &self.prefixes)
    }

    /// A path in SPARQL's syntax.
    pub fn show_path(&self, path: PathId) -> String {
        match self.derived.get(&path) {
            Some(Derivation::Reifiers(predicate)) => format!("reifiers({})", self.show(predicate)),
            _ => self[path].to_sparql(&self.prefixes),
        }
    }

    /// A name by which the author can find the shape, also when it is a blank node.
    pub fn label(&self, id: ShapeId) -> String {
        self.name(id, |shape| self[shape].node.is_blank_node())
    }

    /// The same for people, to whom a hash says no more than a blank node.
    pub fn title(&self, id: ShapeId) -> String {
        self.name(id, |shape| self.is_nameless(shape))
    }

    fn name(&self, id: ShapeId, is_nameless: impl Fn(ShapeId) -> bool) -> String {
        let shape = &self[id];
        if !is_nameless(id) {
            return self.show(&shape.node);
        }
        let own = match shape.path {
            PathId::IDENTITY => "[…]".to_owned(),
            path => format!("[sh:path {}]", self.show_path(path)),
        };
        let mut ancestors =
            std::iter::successors(shape.parent, |&shape| self[shape].parent).take(32);
        match ancestors.find(|&ancestor| !is_nameless(ancestor)) {
            Some(ancestor) => format!("{own} in {}", self.show(&self[ancestor].node)),
            None => own,
        }
    }

    /// Whether it is blank, or a property shape inside another whose name a program made up.
    pub fn is_nameless(&self, id: ShapeId) -> bool {
        match &self[id] {
            Shape { node: Term::NamedNode(iri), path, parent, .. } => {
                *path != PathId::IDENTITY && parent.is_some() && has_hash(iri.as_str())
            }
            _ => true,
        }
    }

    /// Where the shape is first described.
    pub fn locate(&self, shape: ShapeId) -> Option<Location> {
        self.locate_all(&[shape]).remove(0)
    }

    /// The same for several shapes, by one scan.
    pub fn locate_all(&self, shapes: &[ShapeId]) -> Vec<Option<Location>> {
        let store = self.graph.store();
        let statement = |&shape: &ShapeId| [Some(store.id(&self[shape].node)), None, None];
        store.documents.locate(&shapes.iter().map(statement).collect::<Vec<_>>())
    }

    /// `sh:minCount` for `sh:MinCountConstraintComponent`.
    pub fn component_name(&self, id: ConstraintId) -> String {
        let name = self[id].component.as_str().strip_prefix(crate::vocab::sh::NAMESPACE);
        match name.and_then(|name| name.strip_suffix("ConstraintComponent")?.split_at_checked(1)) {
            Some(("S", "PARQL")) => "sh:sparql".to_owned(),
            _ if let Formula::Reified(_) = self[self[id].formula] => {
                "sh:reificationRequired".to_owned()
            }
            Some((initial, rest)) => format!("sh:{}{rest}", initial.to_lowercase()),
            None => self.show(&self[id].component),
        }
    }

    /// What each value must satisfy, or else the values together.
    pub fn condition(&self, id: ConstraintId) -> FormulaId {
        match self[id].extent {
            Extent::Focus => self[id].formula,
            Extent::EachValue(test) | Extent::Nested(_, test) => test,
        }
    }

    /// The messages that its author wrote, in the order in which they count.
    pub fn messages(&self, id: ConstraintId) -> [&[Literal]; 3] {
        let of_query = match self[self.condition(id)] {
            Formula::Query(call) => &self[call].messages[..],
            _ => &[],
        };
        [of_query, &self[id].messages, &self[self[id].shape].messages]
    }

    /// What the constraint asks for, as the message of its results.
    pub fn description(&self, id: ConstraintId) -> &str {
        self[id]
            .description
            .get_or_init(|| format!("Expected {}", self.expectation(self.condition(id))))
    }

    pub(super) fn expectation(&self, formula: FormulaId) -> String {
        let matching = |shape| format!("a value that matches {}", self.expression(shape));
        if let Some(words) = self.abbreviated_expectation(formula, matching) {
            return words;
        }
        let values = |count: usize, body: FormulaId| match body {
            FormulaId::TRUE => counted(count, "value"),
            _ => format!("{} matching {}", counted(count, "value"), self.expression(body)),
        };
        let shapes =
            |members: &[FormulaId]| list(members.iter().map(|&m| self.expression(m)), "; ");
        match &self[formula] {
            Formula::Not(inner) => match self[*inner] {
                Formula::Quantified(Quantifier::AtLeast(count @ 1..), _, body) => {
                    format!("at most {}", values(count - 1, body))
                }
                _ => format!("a value that does not match {}", self.expression(*inner)),
            },
            &Formula::Quantified(Quantifier::AtLeast(count), _, body) => match &self[body] {
                Formula::Test(NodeTest::OneOf(terms)) => {
                    format!("{} among the values", self.terms(terms))
                }
                _ => format!("at least {}", values(count, body)),
            },
            &Formula::Quantified(Quantifier::All, path, body)
                if let Some(Derivation::Reifiers(_)) = self.derived.get(&path) =>
            {
                format!("only reifiers that match {}", self.expression(body))
            }
            Formula::And(members) => format!("a value that matches all of: {}", shapes(members)),
            Formula::Or(members) => {
                format!("a value that matches at least one of: {}", shapes(members))
            }
            Formula::Xone(members) => {
                format!("a value that matches exactly one of: {}", shapes(members))
            }
            Formula::Class(class) => format!("an instance of {}", self.show(class)),
            Formula::Test(test) => self.test_expectation(test),
            Formula::Pair(relation, _, other) => match (relation, self.show_path(*other)) {
                (Relation::Equal, other) => format!("the same values as {other}"),
                (Relation::Disjoint, other) => format!("no value in common with {other}"),
                (Relation::Subset, other) => format!("a value that is also one of {other}"),
                (Relation::Ordered(order), other) => {
                    format!("a value {} each value of {other}", words(*order))
                }
            },
            &Formula::Query(call) if self[call].arguments.is_empty() => {
                "no solutions of the SPARQL query".to_owned()
            }
            &Formula::Query(call) => {
                let arguments = self[call]
                    .arguments
                    .iter()
                    .map(|(name, value)| format!("{} {}", name.as_str(), self.show(value)));
                format!("a value that satisfies {}", list(arguments, ", "))
            }
            Formula::Expression(..) => "a value for which the expression gives true".to_owned(),
            Formula::UniqueLang(_) => "at most one value in each language".to_owned(),
            Formula::Closed(Closure { by_type: Some(_), .. }) => {
                "only the properties of the node's types".to_owned()
            }
            Formula::Closed(_) => "only the properties that the closed shape lists".to_owned(),
            Formula::UniqueValues(key, _) => {
                format!("values of {} that no other target has", self.iris(&key.predicates))
            }
            Formula::Reified(_) => "a reifier for the triple of each value".to_owned(),
            _ => matching(formula),
        }
    }

    fn test_expectation(&self, test: &NodeTest) -> String {
        match test {
            NodeTest::OneOf(terms) => format!("one of ({})", self.terms(terms)),
            NodeTest::Datatype(datatype) => {
                format!("a well-formed literal of datatype {}", self.show(datatype))
            }
            NodeTest::NodeKind(kind) => {
                let names = [
                    (kind.iri, "an IRI"),
                    (kind.blank, "a blank node"),
                    (kind.literal, "a literal"),
                    (kind.triple, "a triple term"),
                ];
                list(names.into_iter().filter(|name| name.0).map(|name| name.1.to_owned()), " or ")
            }
            NodeTest::Range(order, bound) => {
                format!("a value {} {}", words(*order), self.show(bound))
            }
            NodeTest::MinLength(length) => format!("at least {}", counted(*length, "character")),
            NodeTest::MaxLength(length) => format!("at most {}", counted(*length, "character")),
            NodeTest::Pattern(pattern) => {
                format!("a match of the pattern /{}/{}", pattern.source, pattern.flags)
            }
            NodeTest::LanguageIn(tags) => {
                format!("a language tag among ({})", list(tags.iter().cloned(), ", "))
            }
        }
    }

    fn terms(&self, terms: &[oxrdf::Term]) -> String {
        list(terms.iter().map(|term| self.show(term)), ", ")
    }

    fn iris(&self, iris: &[oxrdf::NamedNode]) -> String {
        list(iris.iter().map(|iri| self.show(iri)), ", ")
    }

    /// The formula in the syntax of requests, cut short if it is long.
    pub fn expression(&self, formula: FormulaId) -> String {
        let gloss = self.glosses.get(&formula).cloned();
        gloss.unwrap_or_else(|| self.nested_expression(formula, &mut 24, false))
    }

    /// `budget` counts the formulas still to be shown, since blank shapes may form a cycle.
    fn nested_expression(
        &self,
        formula: FormulaId,
        budget: &mut usize,
        is_operand: bool,
    ) -> String {
        let Some(rest) = budget.checked_sub(1) else { return "…".to_owned() };
        *budget = rest;
        let inner = |shape| self.nested_expression(shape, budget, false);
        if let Some(text) = self.abbreviated_expression(formula, inner) {
            return text;
        }
        let mut join = |members: &[FormulaId], separator: &str| {
            let are_operands = members.len() > 1 && separator != ", " || is_operand;
            list(
                members.iter().map(|&m| self.nested_expression(m, budget, are_operands)),
                separator,
            )
        };
        let bracket = |text: String, members: &[_]| {
            if is_operand && members.len() > 1 { format!("({text})") } else { text }
        };
        let quantified =
            |head: String, path: PathId, body: FormulaId, budget: &mut usize| match body {
                FormulaId::TRUE if head != "all(" => format!("{head}{})", self.show_path(path)),
                _ => format!(
                    "{head}{}, {})",
                    self.show_path(path),
                    self.nested_expression(body, budget, false)
                ),
            };
        match &self[formula] {
            Formula::True => "true".to_owned(),
            Formula::And(members) if members.is_empty() => "true".to_owned(),
            Formula::Or(members) if members.is_empty() => "false".to_owned(),
            Formula::And(members) => bracket(join(members, " and "), members),
            Formula::Or(members) => bracket(join(members, " or "), members),
            Formula::Xone(members) => format!("xone({})", join(members, ", ")),
            Formula::Not(inner) => match self[*inner] {
                Formula::Quantified(Quantifier::AtLeast(count @ 1..), path, body) => {
                    quantified(format!("max({}, ", count - 1), path, body, budget)
                }
                _ => format!("not {}", self.nested_expression(*inner, budget, true)),
            },
            &Formula::Quantified(quantifier, path, body) => {
                let head = match quantifier {
                    Quantifier::All => "all(".to_owned(),
                    Quantifier::AtLeast(1) => "some(".to_owned(),
                    Quantifier::AtLeast(count) => format!("min({count}, "),
                };
                quantified(head, path, body, budget)
            }
            Formula::Shape(shape) if self[*shape].node.is_blank_node() => {
                self.nested_expression(self[*shape].body, budget, is_operand)
            }
            Formula::Shape(shape) => self.label(*shape),
            Formula::Class(class) => format!("class({})", self.show(class)),
            Formula::Test(test) => self.test_expression(test),
            Formula::Pair(relation, path, other) => {
                format!(
                    "{}({}, {})",
                    relation.keyword(),
                    self.show_path(*path),
                    self.show_path(*other)
                )
            }
            Formula::UniqueLang(path) => format!("uniqueLang({})", self.show_path(*path)),
            Formula::Closed(Closure { allowed, by_type }) => {
                format!(
                    "closed{}({})",
                    if by_type.is_some() { "ByTypes" } else { "" },
                    self.iris(allowed)
                )
            }
            Formula::UniqueMembers(_) => "uniqueMembers()".to_owned(),
            Formula::UniqueValues(key, _) => {
                format!("uniqueValuesFor({})", self.iris(&key.predicates))
            }
            Formula::Reified(predicate) => format!("reified({})", self.show(predicate)),
            Formula::Query(_) => "a SPARQL constraint".to_owned(),
            Formula::Expression(..) => "a node expression".to_owned(),
            Formula::Invalid(_) => "an ill-formed constraint".to_owned(),
        }
    }

    fn test_expression(&self, test: &NodeTest) -> String {
        let text = |text: &str| self.show(oxrdf::LiteralRef::new_simple_literal(text));
        match test {
            NodeTest::OneOf(terms) if terms.len() == 1 => {
                format!("hasValue({})", self.terms(terms))
            }
            NodeTest::OneOf(terms) => format!("in({})", self.terms(terms)),
            NodeTest::Datatype(datatype) => format!("datatype({})", self.show(datatype)),
            NodeTest::NodeKind(kind) => format!("nodeKind(sh:{})", kind.name),
            NodeTest::Range(order, bound) => {
                format!("{}({})", order.range_keyword(), self.show(bound))
            }
            NodeTest::MinLength(length) => format!("minLength({length})"),
            NodeTest::MaxLength(length) => format!("maxLength({length})"),
            NodeTest::Pattern(pattern) if pattern.flags.is_empty() => {
                format!("pattern({})", text(&pattern.source))
            }
            NodeTest::Pattern(pattern) => {
                format!("pattern({}, {})", text(&pattern.source), text(&pattern.flags))
            }
            NodeTest::LanguageIn(tags) => {
                format!("languageIn({})", list(tags.iter().map(|tag| text(tag)), ", "))
            }
        }
    }
}

impl Order {
    /// All four.
    pub const ALL: [Self; 4] = [Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual];

    /// The name of the SHACL parameter that sets such a bound.
    pub fn range_keyword(self) -> &'static str {
        ["maxExclusive", "maxInclusive", "minExclusive", "minInclusive"][self as usize]
    }
}

impl Relation {
    /// The name in the paper and in requests.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Equal => "eq",
            Self::Disjoint => "disj",
            Self::Subset => "subsetOf",
            Self::Ordered(order) => {
                ["lessThan", "lessThanEq", "moreThan", "moreThanEq"][order as usize]
            }
        }
    }
}

/// Whether the last segment has a hash or a UUID: eight hexadecimal digits in a row that are no word.
fn has_hash(iri: &str) -> bool {
    let segment = iri.trim_end_matches('/').rsplit(['/', '#']).next().unwrap_or(iri);
    let digits = |run: &str| run.bytes().filter(u8::is_ascii_digit).count();
    segment.split(|c: char| !c.is_ascii_hexdigit()).any(|run| {
        // A shorter number is more likely a date, or the number of a requirement.
        run.len() >= 12 && digits(run) > 0
            || run.len() >= 8 && (2..run.len()).contains(&digits(run))
    })
}

fn words(order: Order) -> &'static str {
    ["less than", "no more than", "more than", "no less than"][order as usize]
}

pub(super) fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut text = String::new();
    for item in items {
        text.push_str(if text.is_empty() { "" } else { separator });
        if text.len() > LENGTH {
            text.push('…');
            break;
        }
        text.push_str(&item);
    }
    text
}
