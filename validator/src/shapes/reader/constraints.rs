//! The constraint components of SHACL Core: those of 1.0, then those that 1.2 adds.

use super::Reader;
use super::cursor::Properties;
use super::faults::Gravity;
use super::marks::Marks;
use super::parameters::{Parameter, Reading};
use super::paths;
use crate::PropertyPath;
use crate::shapes::abbreviations::Abbreviation;
use crate::shapes::algebra::*;
use crate::shapes::schema::{Derivation, Extent, Target};
use crate::vocab::sh;
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef, Term};
use shapefrag_graph::pattern::Pattern;
use shapefrag_graph::xsd::Value;
use std::sync::Arc;

/// The parameters that declare a constraint. Each names its component.
#[rustfmt::skip]
pub const PARAMETERS: [&str; 40] = [
    "class", "datatype", "nodeKind", "minCount", "maxCount", "minExclusive", "minInclusive",
    "maxExclusive", "maxInclusive", "minLength", "maxLength", "pattern", "languageIn", "uniqueLang",
    "equals", "disjoint", "lessThan", "lessThanOrEquals", "not", "and", "or", "xone", "node",
    "property", "qualifiedMinCount", "qualifiedMaxCount", "closed", "hasValue", "in",
    "singleLine", "memberShape", "minListLength", "maxListLength", "uniqueMembers", "subsetOf",
    "someValue", "reifierShape", "reificationRequired", "rootClass", "uniqueValuesFor",
];

/// The parameters that belong to the constraint of another.
const COMPANIONS: [(&str, &[&str]); 4] = [
    ("pattern", &["flags"]),
    ("closed", &["ignoredProperties"]),
    ("qualifiedMinCount", &["qualifiedValueShape", "qualifiedValueShapesDisjoint"]),
    ("qualifiedMaxCount", &["qualifiedValueShape", "qualifiedValueShapesDisjoint"]),
];

#[rustfmt::skip]
const SINGLE_VALUED: [&str; 12] = [
    "datatype", "nodeKind", "minCount", "maxCount", "minExclusive", "minInclusive", "maxExclusive",
    "maxInclusive", "minLength", "maxLength", "languageIn", "in",
];

const FOR_PROPERTY_SHAPES: [&str; 5] =
    ["minCount", "maxCount", "uniqueLang", "lessThan", "lessThanOrEquals"];

/// What one parameter value asks for.
pub enum Condition {
    OnEachValue(FormulaId),
    OnValueSet(FormulaId),
    Property(ShapeId),
    Nothing,
}

impl Reader<'_> {
    pub(super) fn read_constraints(&mut self, properties: &Properties) {
        let is_node_shape = properties.get(sh::PATH).is_empty();
        for name in PARAMETERS {
            let Some((predicate, values)) = properties.in_shacl(name) else { continue };
            let last =
                Parameter { predicate: predicate.as_ref(), value: &values[values.len() - 1] };
            if values.len() > 1 && SINGLE_VALUED.contains(&name) {
                self.note(
                    Gravity::Harmless,
                    last,
                    "is a second value where SHACL allows one; all must hold",
                );
            }
            if is_node_shape && FOR_PROPERTY_SHAPES.contains(&name) {
                self.note(
                    Gravity::Harmless,
                    last,
                    "needs a sh:path; without one, the only value is the node itself",
                );
            }
            self.read_parameter(name, predicate.as_ref(), properties, |reader, parameter| {
                reader.condition(name, parameter, properties)
            });
        }
    }

    /// Adds a constraint of the component `name` for each value of `predicate`.
    pub(super) fn read_parameter(
        &mut self,
        name: &str,
        predicate: NamedNodeRef<'_>,
        properties: &Properties,
        condition: impl Fn(&mut Self, Parameter<'_>) -> Reading<Condition>,
    ) {
        self.each(properties, predicate, |reader, parameter| {
            let companions = COMPANIONS.iter().filter(|own| own.0 == name).flat_map(|own| own.1);
            let companions = companions.filter_map(|own| properties.in_shacl(own));
            let companions = companions.flat_map(|(iri, values)| {
                values.iter().map(|value| Parameter { predicate: iri.as_ref(), value })
            });
            let Some(marks) = reader.marks(companions.chain([parameter])) else { return Ok(()) };
            if name == "property" && marks.has_effect() {
                let complaint =
                    "has a severity or message, which is ignored; put it on the property shape";
                reader.note(Gravity::Harmless, parameter, complaint);
            }
            let condition = condition(reader, parameter)?;
            reader.add_constraint(component_of(name), condition, marks);
            Ok(())
        });
    }

    pub(super) fn add_constraint(
        &mut self,
        component: NamedNode,
        condition: Condition,
        marks: Marks,
    ) {
        let severity = marks.severity.as_ref().unwrap_or(&self.schema[self.shape].severity);
        let is_left_out = self.schema.allowed.contains(severity) && self.is_strict_copy();
        let (extent, test) = match condition {
            Condition::Property(shape) => {
                let test = self.schema.add(Formula::Shape(shape));
                (Extent::Nested(shape, test), test)
            }
            Condition::OnValueSet(formula) if !is_left_out => (Extent::Focus, formula),
            Condition::OnEachValue(test) if !is_left_out => (Extent::EachValue(test), test),
            _ => return,
        };
        let formula = match self.current().path {
            path if path == PathId::IDENTITY || extent == Extent::Focus => test,
            path => self.schema.add(Formula::Quantified(Quantifier::All, path, test)),
        };
        let constraint = self.schema.add_constraint(self.shape, component, formula, extent);
        (constraint.messages, constraint.source) = (marks.messages, marks.source);
        marks.severity.into_iter().for_each(|own| constraint.severity = own);
    }

    pub(super) fn condition(
        &mut self,
        name: &str,
        parameter: Parameter<'_>,
        properties: &Properties,
    ) -> Reading<Condition> {
        let path = self.current().path;
        let at_least = |count, body| Formula::Quantified(Quantifier::AtLeast(count), path, body);
        self.require_constant(parameter)?;
        Ok(match name {
            "class" => self.choice(parameter, |own| own.resource().map(Formula::Class))?,
            "datatype" => {
                self.choice(parameter, |own| Ok(Formula::Test(NodeTest::Datatype(own.iri()?))))?
            }
            "nodeKind" => self
                .choice(parameter, |own| Ok(Formula::Test(NodeTest::NodeKind(node_kind(own)?))))?,

            "minCount" => self.on_value_set(at_least(parameter.count()?, FormulaId::TRUE)),
            "maxCount" => Condition::OnValueSet(self.schema.add_at_most(
                parameter.count()?,
                path,
                FormulaId::TRUE,
            )),

            "minExclusive" => self.range(Order::Greater, parameter)?,
            "minInclusive" => self.range(Order::GreaterOrEqual, parameter)?,
            "maxExclusive" => self.range(Order::Less, parameter)?,
            "maxInclusive" => self.range(Order::LessOrEqual, parameter)?,

            "minLength" => self.test(NodeTest::MinLength(parameter.count()?)),
            "maxLength" => self.test(NodeTest::MaxLength(parameter.count()?)),
            "pattern" => self.pattern(parameter, properties)?,
            "languageIn" => {
                let tags = self.members(parameter, |_, tag| tag.text().map(str::to_owned))?;
                self.test(NodeTest::LanguageIn(tags))
            }
            "uniqueLang" if self.is_true(parameter)? => {
                self.on_value_set(Formula::UniqueLang(path))
            }

            "equals" => self.pair(Relation::Equal, parameter)?,
            "disjoint" => self.pair(Relation::Disjoint, parameter)?,
            "lessThan" => self.pair(Relation::Ordered(Order::Less), parameter)?,
            "lessThanOrEquals" => self.pair(Relation::Ordered(Order::LessOrEqual), parameter)?,

            "not" => {
                let shape = self.shape_reference(parameter)?;
                self.on_each_value(Formula::Not(shape))
            }
            "and" => self.connective(Formula::And, parameter)?,
            "or" => self.connective(Formula::Or, parameter)?,
            "xone" => self.connective(Formula::Xone, parameter)?,

            "node" => Condition::OnEachValue(self.shape_reference(parameter)?),
            "property" => self.property(parameter)?,
            "qualifiedMinCount" => match self.qualified_shape(properties)? {
                Some(body) => self.on_value_set(at_least(parameter.count()?, body)),
                None => Condition::Nothing,
            },
            "qualifiedMaxCount" => match self.qualified_shape(properties)? {
                Some(body) => {
                    Condition::OnValueSet(self.schema.add_at_most(parameter.count()?, path, body))
                }
                None => Condition::Nothing,
            },

            "closed" => {
                let closed = self.closed(parameter, properties)?;
                closed.map_or(Condition::Nothing, |closed| self.on_each_value(closed))
            }
            "hasValue" => {
                let value =
                    self.schema.add(Formula::Test(NodeTest::OneOf(vec![parameter.value.clone()])));
                self.on_value_set(at_least(1, value))
            }
            "in" => {
                let members = self.cursor.list(parameter.value)?;
                self.test(NodeTest::OneOf(members))
            }

            "singleLine" if self.is_true(parameter)? => self.abbreviated(Abbreviation::SingleLine),
            "memberShape" => {
                let shape = self.shape_reference(parameter)?;
                self.abbreviated(Abbreviation::MemberShape(shape))
            }
            "minListLength" => self.abbreviated(Abbreviation::MinListLength(parameter.count()?)),
            "maxListLength" => self.abbreviated(Abbreviation::MaxListLength(parameter.count()?)),
            "uniqueMembers" if self.is_true(parameter)? => {
                self.abbreviated(Abbreviation::UniqueMembers)
            }
            "uniqueMembers" => self.abbreviated(Abbreviation::List),
            "subsetOf" => self.pair(Relation::Subset, parameter)?,
            "someValue" => {
                let shape = Formula::And(vec![self.shape_reference(parameter)?]);
                let shape = self.schema.add(shape);
                self.on_value_set(at_least(1, shape))
            }
            "reifierShape" => self.reifier_shape(parameter)?,
            "reificationRequired" if self.is_true(parameter)? => {
                self.on_value_set(Formula::Reified(self.only_predicate()?))
            }
            "rootClass" => {
                let roots = self.one_or_more(parameter, |own| own.iri().map(Term::from))?;
                self.abbreviated(Abbreviation::RootClass(roots))
            }
            "uniqueValuesFor" => self.unique_values(parameter)?,
            _ => Condition::Nothing,
        })
    }

    pub(super) fn on_value_set(&mut self, formula: Formula) -> Condition {
        Condition::OnValueSet(self.schema.add(formula))
    }

    fn on_each_value(&mut self, formula: Formula) -> Condition {
        Condition::OnEachValue(self.schema.add(formula))
    }

    fn test(&mut self, test: NodeTest) -> Condition {
        self.on_each_value(Formula::Test(test))
    }

    fn abbreviated(&mut self, abbreviation: Abbreviation) -> Condition {
        Condition::OnEachValue(self.schema.add_abbreviated(abbreviation))
    }

    pub(super) fn is_list(&mut self, node: &Term) -> bool {
        node.is_blank_node() && !self.cursor.values(node, rdf::FIRST).is_empty()
    }

    /// One test, or a list of tests of which one must pass.
    fn choice(
        &mut self,
        parameter: Parameter<'_>,
        test: impl Fn(Parameter<'_>) -> Reading<Formula>,
    ) -> Reading<Condition> {
        let tests = self.one_or_more(parameter, test)?;
        Ok(match tests.into_iter().map(|own| self.schema.add(own)).collect::<Vec<_>>() {
            tests if tests.len() == 1 => Condition::OnEachValue(tests[0]),
            tests => self.abbreviated(Abbreviation::Choice(tests)),
        })
    }

    fn connective(
        &mut self,
        connective: fn(Vec<FormulaId>) -> Formula,
        list: Parameter<'_>,
    ) -> Reading<Condition> {
        let members = self.members(list, Self::shape_reference)?;
        Ok(self.on_each_value(connective(members)))
    }

    fn pair(&mut self, relation: Relation, other: Parameter<'_>) -> Reading<Condition> {
        other.resource().map_err(|_| "must be an IRI or a path")?;
        let other = paths::read(&mut self.cursor, other.value)?;
        let (own, other) = (self.current().path, self.schema.add_path(other));
        Ok(self.on_value_set(Formula::Pair(relation, own, other)))
    }

    /// The path of the shape, for a constraint on its triples.
    fn only_predicate(&self) -> Reading<NamedNode> {
        let path = self.schema[self.shape].path;
        match &self.schema[path] {
            _ if self.schema.computation(path).is_some() => {
                Err("is not supported beside sh:values or sh:defaultValue".into())
            }
            PropertyPath::Predicate(predicate) => Ok(predicate.clone()),
            _ => Err("needs the sh:path beside it to be one IRI".into()),
        }
    }

    fn reifier_shape(&mut self, parameter: Parameter<'_>) -> Reading<Condition> {
        let (predicate, shape) = (self.only_predicate()?, self.shape_reference(parameter)?);
        let [step, reifies] = [predicate.clone(), rdf::REIFIES.into()].map(PropertyPath::Predicate);
        let shown = PropertyPath::Sequence(vec![step, PropertyPath::Inverse(reifies.into())]);
        let reifiers = self.schema.add_derived_path(shown, Derivation::Reifiers(predicate));
        Ok(self.on_value_set(Formula::Quantified(Quantifier::All, reifiers, shape)))
    }

    fn unique_values(&mut self, parameter: Parameter<'_>) -> Reading<Condition> {
        let predicates = self.one_or_more(parameter, |own| own.iri())?;
        let targets = &self.schema[self.shape].targets;
        if targets.iter().any(|own| matches!(own, Target::Expression(_))) {
            return Err("is not supported where a node expression gives the targets".into());
        }
        let is_fragile = targets.iter().any(|own| matches!(own, Target::Where(_)));
        if targets.is_empty() {
            let complaint = "compares with the targets of its own shape, which declares none";
            self.note(Gravity::Harmless, parameter, complaint);
        }
        let is_target = self.is_target();
        self.depends_on(vec![is_target], parameter);
        Ok(self.on_each_value(Formula::UniqueValues(Key { predicates, is_fragile }, is_target)))
    }

    fn range(&mut self, order: Order, bound: Parameter<'_>) -> Reading<Condition> {
        let literal = bound.literal()?;
        if Value::of_literal(literal.as_ref()).is_none() {
            self.note(
                Gravity::Harmless,
                bound,
                "cannot be compared with anything, so every value fails",
            );
        }
        Ok(self.test(NodeTest::Range(order, literal.clone())))
    }

    fn pattern(&mut self, parameter: Parameter<'_>, properties: &Properties) -> Reading<Condition> {
        let flags = match properties.get(sh::FLAGS) {
            [] => "",
            [Term::Literal(flags)] => flags.value(),
            _ => return Err("needs its sh:flags to be one string".into()),
        };
        let key = (parameter.text()?.to_owned(), flags.to_owned());
        let pattern = match self.patterns.get(&key) {
            Some(pattern) => pattern.clone(),
            // One shape may have many slow patterns. The reader gives up right after it.
            None if self.options.monitor.check().is_err() => return Ok(Condition::Nothing),
            None => match Pattern::new(&key.0, flags) {
                Ok(pattern) => self.patterns.entry(key).or_insert(Arc::new(pattern)).clone(),
                Err(cause) => {
                    let invalid =
                        self.invalid(parameter, &format!("is not a valid pattern: {cause}"));
                    return Ok(invalid.map_or(Condition::Nothing, |own| self.on_each_value(own)));
                }
            },
        };
        Ok(self.test(NodeTest::Pattern(pattern)))
    }

    fn property(&mut self, parameter: Parameter<'_>) -> Reading<Condition> {
        let shape = self.shape_id(parameter)?;
        if self.cursor.values(parameter.value, sh::PATH).is_empty() {
            self.note(
                Gravity::Harmless,
                parameter,
                "has no sh:path, so it is read as a node shape",
            );
        }
        Ok(Condition::Property(shape))
    }

    /// The qualified value shape, and with disjointness none of its siblings.
    fn qualified_shape(&mut self, properties: &Properties) -> Reading<Option<FormulaId>> {
        let predicate = sh::QUALIFIED_VALUE_SHAPE;
        let own = match properties.get(predicate) {
            [] => return Ok(None),
            [own] if !own.is_literal() => own,
            _ => return Err("needs its sh:qualifiedValueShape to be one shape".into()),
        };
        let mut members = vec![self.shape_reference(Parameter { predicate, value: own })?];
        let mut is_disjoint = false;
        self.each(properties, sh::QUALIFIED_VALUE_SHAPES_DISJOINT, |reader, flag| {
            is_disjoint |= reader.is_true(flag)?;
            Ok(())
        });
        if is_disjoint {
            let node = self.current().node.clone();
            let mut seen = vec![own.clone()];
            for parent in self.cursor.subjects(sh::PROPERTY, &node) {
                for property in self.cursor.values(&parent, sh::PROPERTY) {
                    let mut siblings = self.cursor.values(&property, predicate);
                    siblings.retain(|sibling| !seen.contains(sibling));
                    for value in &siblings {
                        let sibling = self.shape_reference(Parameter { predicate, value })?;
                        members.push(self.schema.add(Formula::Not(sibling)));
                    }
                    seen.extend(siblings);
                }
            }
        }
        Ok(Some(self.schema.add(Formula::And(members))))
    }
}

/// The component of the parameter `sh:name`.
pub fn component_of(name: &str) -> NamedNode {
    let (initial, rest) =
        if name == "reificationRequired" { "reifierShape" } else { name }.split_at(1);
    let initial = initial.to_uppercase();
    NamedNode::new_unchecked(format!("{}{initial}{rest}ConstraintComponent", sh::NAMESPACE))
}

fn node_kind(parameter: Parameter<'_>) -> Reading<NodeKind> {
    let iri = parameter.iri().ok();
    let kind = iri.and_then(|iri| NodeKind::from_name(iri.as_str().strip_prefix(sh::NAMESPACE)?));
    kind.ok_or_else(|| format!("must be one of sh:{}", NodeKind::NAMES.join(", sh:")).into())
}
