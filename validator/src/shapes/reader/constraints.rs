//! The constraint components of SHACL Core, in the order of the Recommendation's section 4.

use super::Reader;
use super::cursor::Properties;
use super::faults::Gravity;
use super::parameters::{Parameter, Reading};
use crate::shapes::algebra::*;
use crate::shapes::schema::Extent;
use crate::vocab::sh;
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term};
use shapefrag_graph::pattern::Pattern;
use shapefrag_graph::xsd::Value;
use std::sync::Arc;

/// The parameters that declare a constraint. Each names its component.
#[rustfmt::skip]
pub const PARAMETERS: [&str; 29] = [
    "class", "datatype", "nodeKind", "minCount", "maxCount", "minExclusive", "minInclusive",
    "maxExclusive", "maxInclusive", "minLength", "maxLength", "pattern", "languageIn", "uniqueLang",
    "equals", "disjoint", "lessThan", "lessThanOrEquals", "not", "and", "or", "xone", "node",
    "property", "qualifiedMinCount", "qualifiedMaxCount", "closed", "hasValue", "in",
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
    OnEachValue(Formula),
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
            let (initial, rest) = name.split_at(1);
            let component =
                format!("{}{}{rest}ConstraintComponent", sh::NAMESPACE, initial.to_uppercase());
            self.each(properties, predicate.as_ref(), |reader, parameter| {
                let condition = reader.condition(name, parameter, properties)?;
                reader.add_constraint(NamedNode::new_unchecked(&component), condition);
                Ok(())
            });
        }
    }

    pub(super) fn add_constraint(&mut self, component: NamedNode, condition: Condition) {
        let extent = match condition {
            Condition::Nothing => return,
            Condition::OnValueSet(formula) => {
                return self.schema.add_constraint(self.shape, component, formula, Extent::Focus);
            }
            Condition::OnEachValue(test) => Extent::EachValue(self.schema.add(test)),
            Condition::Property(shape) => {
                Extent::Nested(shape, self.schema.add(Formula::Shape(shape)))
            }
        };
        let (Extent::EachValue(test) | Extent::Nested(_, test)) = extent else { return };
        let formula = match self.current().path {
            PathId::IDENTITY => test,
            path => self.schema.add(Formula::Quantified(Quantifier::All, path, test)),
        };
        self.schema.add_constraint(self.shape, component, formula, extent);
    }

    fn condition(
        &mut self,
        name: &str,
        parameter: Parameter<'_>,
        properties: &Properties,
    ) -> Reading<Condition> {
        let path = self.current().path;
        let each = Condition::OnEachValue;
        let test = |test| each(Formula::Test(test));
        let pair = |relation| parameter.iri().map(|other| Formula::Pair(relation, path, other));
        let at_least = |count, body| Formula::Quantified(Quantifier::AtLeast(count), path, body);
        Ok(match name {
            "class" | "datatype" | "nodeKind" if self.is_list(parameter.value) => {
                self.note(
                    Gravity::Harmless,
                    parameter,
                    "is a list, as in SHACL 1.2, and is not evaluated",
                );
                Condition::Nothing
            }
            "class" => each(Formula::Class(parameter.resource()?)),
            "datatype" => test(NodeTest::Datatype(parameter.iri()?)),
            "nodeKind" => test(NodeTest::NodeKind(node_kind(parameter)?)),

            "minCount" => self.on_value_set(at_least(parameter.count()?, FormulaId::TRUE)),
            "maxCount" => Condition::OnValueSet(self.schema.add_at_most(
                parameter.count()?,
                path,
                FormulaId::TRUE,
            )),

            "minExclusive" => test(self.range(Order::Greater, parameter)?),
            "minInclusive" => test(self.range(Order::GreaterOrEqual, parameter)?),
            "maxExclusive" => test(self.range(Order::Less, parameter)?),
            "maxInclusive" => test(self.range(Order::LessOrEqual, parameter)?),

            "minLength" => test(NodeTest::MinLength(parameter.count()?)),
            "maxLength" => test(NodeTest::MaxLength(parameter.count()?)),
            "pattern" => self.pattern(parameter, properties)?,
            "languageIn" => test(NodeTest::LanguageIn(
                self.members(parameter, |_, tag| tag.text().map(str::to_owned))?,
            )),
            "uniqueLang" if self.is_true(parameter)? => {
                self.on_value_set(Formula::UniqueLang(path))
            }

            "equals" => self.on_value_set(pair(Relation::Equal)?),
            "disjoint" => self.on_value_set(pair(Relation::Disjoint)?),
            "lessThan" => self.on_value_set(pair(Relation::Ordered(Order::Less))?),
            "lessThanOrEquals" => self.on_value_set(pair(Relation::Ordered(Order::LessOrEqual))?),

            "not" => each(Formula::Not(self.shape_reference(parameter)?)),
            "and" => each(Formula::And(self.members(parameter, Self::shape_reference)?)),
            "or" => each(Formula::Or(self.members(parameter, Self::shape_reference)?)),
            "xone" => each(Formula::Xone(self.members(parameter, Self::shape_reference)?)),

            "node" => each(Formula::Shape(self.shape_id(parameter)?)),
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

            "closed" if self.is_true(parameter)? => each(self.closed(properties)),
            "hasValue" => {
                let value =
                    self.schema.add(Formula::Test(NodeTest::OneOf(vec![parameter.value.clone()])));
                self.on_value_set(at_least(1, value))
            }
            "in" => test(NodeTest::OneOf(self.cursor.list(parameter.value)?)),
            _ => Condition::Nothing,
        })
    }

    fn on_value_set(&mut self, formula: Formula) -> Condition {
        Condition::OnValueSet(self.schema.add(formula))
    }

    pub(super) fn is_list(&mut self, node: &Term) -> bool {
        node.is_blank_node() && !self.cursor.values(node, rdf::FIRST).is_empty()
    }

    fn range(&mut self, order: Order, bound: Parameter<'_>) -> Reading<NodeTest> {
        let literal = bound.literal()?;
        if Value::of_literal(literal.as_ref()).is_none() {
            self.note(
                Gravity::Harmless,
                bound,
                "cannot be compared with anything, so every value fails",
            );
        }
        Ok(NodeTest::Range(order, literal.clone()))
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
                    return Ok(invalid.map_or(Condition::Nothing, Condition::OnEachValue));
                }
            },
        };
        Ok(Condition::OnEachValue(Formula::Test(NodeTest::Pattern(pattern))))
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

    fn closed(&mut self, properties: &Properties) -> Formula {
        let paths = properties
            .get(sh::PROPERTY)
            .iter()
            .flat_map(|shape| self.cursor.values(shape, sh::PATH));
        let mut allowed: Vec<NamedNode> = paths.filter_map(|path| path.try_into().ok()).collect();
        self.each(properties, sh::IGNORED_PROPERTIES, |reader, list| {
            allowed.extend(reader.members(list, |_, predicate| predicate.iri())?);
            Ok(())
        });
        Formula::Closed(allowed)
    }
}

fn node_kind(parameter: Parameter<'_>) -> Reading<NodeKind> {
    let iri = parameter.iri().ok();
    let kind = iri.and_then(|iri| NodeKind::from_name(iri.as_str().strip_prefix(sh::NAMESPACE)?));
    kind.ok_or_else(|| format!("must be one of sh:{}", NodeKind::NAMES.join(", sh:")).into())
}
