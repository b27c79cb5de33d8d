//! Where shapes use node expressions: `sh:expression`, `sh:nodeByExpression`, `sh:values` and
//! `sh:defaultValue`.

use super::Reader;
use super::constraints::{Condition, component_of};
use super::cursor::Properties;
use super::expressions::ExpressionReader;
use super::faults::Gravity;
use super::marks::Marks;
use super::parameters::Parameter;
use crate::shapes::abbreviations::Abbreviation;
use crate::shapes::algebra::*;
use crate::shapes::expressions::{Check, Expression, Operator};
use crate::shapes::references::References;
use crate::shapes::schema::Derivation;
use crate::vocab::sh;
use oxrdf::{Literal, NamedNode, Term};
use std::sync::Arc;

/// A parameter that needs the verdicts of shapes at nodes which no path of its own leads to.
pub struct Dependence {
    shape: ShapeId,
    predicate: NamedNode,
    value: Term,
    formulas: Vec<FormulaId>,
}

impl Reader<'_> {
    pub(super) fn read_expression_constraints(&mut self, properties: &Properties) {
        for predicate in [sh::EXPRESSION, sh::NODE_BY_EXPRESSION] {
            for value in properties.get(predicate) {
                let parameter = Parameter { predicate, value };
                match self.marks([parameter]) {
                    Some(marks) if predicate == sh::EXPRESSION => self.read_check(parameter, marks),
                    Some(marks) => self.read_node_by_expression(parameter, marks),
                    None => {}
                }
            }
        }
    }

    fn read_check(&mut self, parameter: Parameter<'_>, mut marks: Marks) {
        let scope = vec![(Literal::from("value").into(), Expression::new(Operator::Value, []))];
        let mut reader = ExpressionReader::new(self, parameter, scope);
        let condition = match (reader.read(parameter.value), reader.is_draft) {
            (Ok(expression), true) => {
                let path = self.current().path;
                Condition::OnValueSet(self.add_check(expression, Some(path), parameter))
            }
            (Ok(expression), false) => {
                Condition::OnEachValue(self.add_check(expression, None, parameter))
            }
            (Err(cause), _) => match self.refuse(parameter, cause, false) {
                Some(invalid) => Condition::OnEachValue(self.schema.add(invalid)),
                None => return,
            },
        };
        // A constant has no message of its own, whatever the shapes say about it.
        if marks.messages.is_empty() && parameter.value.is_blank_node() {
            marks.messages = self.first_messages(&[parameter.value]);
        }
        marks.source = Some(parameter.value.clone());
        self.add_constraint(component_of("expression"), condition, marks);
    }

    fn add_check(
        &mut self,
        expression: Expression,
        values: Option<PathId>,
        parameter: Parameter<'_>,
    ) -> FormulaId {
        let filters = expression.filters();
        self.depends_on(filters.clone(), parameter);
        let name = if parameter.predicate == sh::EXPRESSION {
            "sh:expression"
        } else {
            "sh:nodeByExpression"
        };
        self.schema.add(Formula::Expression(filters, Arc::new(Check { name, expression, values })))
    }

    /// Adds a constraint for each shape that the expression may give.
    fn read_node_by_expression(&mut self, parameter: Parameter<'_>, marks: Marks) {
        let component = component_of("nodeByExpression");
        let expression = match self.expression(parameter, parameter) {
            Ok(expression) => expression,
            Err(cause) => {
                let invalid = self.refuse(parameter, cause, false).map(|own| self.schema.add(own));
                let condition = invalid.map_or(Condition::Nothing, Condition::OnEachValue);
                return self.add_constraint(component, condition, marks);
            }
        };
        for candidate in expression.constants().unwrap_or_else(|| self.named_shapes.clone()) {
            let Ok(shape) = self.shape_reference(Parameter { value: &candidate, ..parameter })
            else {
                let complaint =
                    format!("gives {}, which is no shape", self.schema.show(&candidate));
                return self.note(Gravity::IllFormed, parameter, &complaint);
            };
            let test = match expression.operator {
                Operator::Constant(_) => shape,
                _ => {
                    let is_given = self.gives(&expression, candidate.clone(), parameter);
                    self.schema.add_abbreviated(Abbreviation::ShapeIf { is_given, shape })
                }
            };
            let marks = Marks { source: Some(candidate), ..marks.clone() };
            self.add_constraint(component.clone(), Condition::OnEachValue(test), marks);
        }
    }

    /// That `node` is among what `expression` gives.
    fn gives(
        &mut self,
        expression: &Expression,
        node: Term,
        parameter: Parameter<'_>,
    ) -> FormulaId {
        if let (&Operator::Path(path), [Expression { operator: Operator::Focus, .. }]) =
            (&expression.operator, &expression.operands[..])
        {
            let is_node = self.schema.add(Formula::Test(NodeTest::OneOf(vec![node])));
            return self.schema.add(Formula::Quantified(Quantifier::AtLeast(1), path, is_node));
        }
        let common = Expression::new(
            Operator::Intersection,
            [Expression::constant(node), expression.clone()],
        );
        self.add_check(Expression::new(Operator::Exists, [common]), None, parameter)
    }

    pub(super) fn note_computed_defaults(&mut self, properties: &Properties) {
        for value in properties.get(sh::DEFAULT_VALUE) {
            if self.is_draft_expression(value) {
                let parameter = Parameter { predicate: sh::DEFAULT_VALUE, value };
                self.note(Gravity::Harmless, parameter, "is ignored without --shacl-version 1.2");
            }
        }
    }

    /// Gives the shape a path of its own, if `sh:values` or `sh:defaultValue` add to its values.
    pub(super) fn read_computed_values(&mut self, properties: &Properties) {
        let stored = self.current().path;
        let [values, defaults] = [sh::VALUES, sh::DEFAULT_VALUE].map(|predicate| {
            let mut expressions = Vec::new();
            for value in properties.get(predicate) {
                let parameter = Parameter { predicate, value };
                if stored == PathId::IDENTITY {
                    self.note(Gravity::Harmless, parameter, "needs a sh:path, and is ignored");
                    continue;
                }
                match self.expression(parameter, parameter) {
                    Ok(expression) => {
                        self.depends_on(expression.filters(), parameter);
                        expressions.push(expression);
                    }
                    Err(cause) => self.note(Gravity::IllFormed, parameter, &cause.message),
                }
            }
            expressions
        });
        if values.is_empty() && defaults.is_empty() {
            return;
        }
        let stated = Expression::new(Operator::Path(stored), [Expression::FOCUS]);
        let given = Expression::new(Operator::Union, [vec![stated], values].concat());
        let all = Expression::new(
            Operator::Otherwise,
            [given, Expression::new(Operator::Union, defaults)],
        );
        let path = self.schema[stored].clone();
        self.current().path =
            self.schema.add_derived_path(path, Derivation::Computed(Arc::new(all)));
    }

    /// Notes that `parameter` needs the verdicts of `formulas` at other nodes.
    pub(super) fn depends_on(&mut self, formulas: Vec<FormulaId>, parameter: Parameter<'_>) {
        if !formulas.is_empty() {
            let (predicate, value) = (parameter.predicate.into(), parameter.value.clone());
            self.dependences.push(Dependence { shape: self.shape, predicate, value, formulas });
        }
    }

    /// A verdict that rests on itself in that way has no meaning.
    pub(super) fn refuse_circular_dependences(&mut self) {
        if self.dependences.is_empty() {
            return;
        }
        let cycles = References::of(&self.schema).cycles();
        for Dependence { shape, predicate, value, mut formulas } in
            std::mem::take(&mut self.dependences)
        {
            while let Some(formula) = formulas.pop().filter(|_| cycles[shape.index()].is_some()) {
                formulas.extend(self.schema[formula].members());
                if matches!(self.schema[formula], Formula::Shape(own) if cycles[own.index()] == cycles[shape.index()])
                {
                    self.shape = shape;
                    let way = if predicate == sh::UNIQUE_VALUES_FOR {
                        "sh:targetWhere"
                    } else {
                        "sh:filterShape"
                    };
                    let complaint =
                        format!("leads back to this shape through {way}, which has no meaning");
                    let parameter = Parameter { predicate: predicate.as_ref(), value: &value };
                    return self.note(Gravity::Fatal, parameter, &complaint);
                }
            }
        }
    }
}
