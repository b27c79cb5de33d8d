//! The constraints of DASH, for shapes that use them without their definitions.

use super::Reader;
use super::constraints::{Condition, component_of};
use super::cursor::Properties;
use super::faults::Gravity;
use super::parameters::{Parameter, Reading};
use crate::shapes::abbreviations::Abbreviation;
use crate::shapes::algebra::*;
use oxrdf::{NamedNodeRef, Term};

pub const NAMESPACE: &str = "http://datashapes.org/dash#";
pub const SHAPE_CLASS: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://datashapes.org/dash#ShapeClass");

/// Each parameter that SHACL 1.2 took over, and its name there.
pub const TWINS: [(&str, &str); 7] = [
    ("closedByTypes", "closed"),
    ("hasValueWithClass", "someValue"),
    ("reifiableBy", "reifierShape"),
    ("reificationRequired", "reificationRequired"),
    ("rootClass", "rootClass"),
    ("singleLine", "singleLine"),
    ("subSetOf", "subsetOf"),
];

/// The properties that are for forms, scripts and documentation.
const NO_CONSTRAINTS: &str = "abstract actionGroup actionIconClass apiStatus applicableToClass \
    cachable composite contextFree defaultLang defaultViewForRole dependencyPredicate \
    detailsEndpoint detailsGraph editor fixed generateClass generatePrefixClasses \
    generatePrefixConstants height hidden index localConstraint mimeTypes neverMaterialize \
    propertyRole propertySuggestionGenerator readOnly resourceAction shapeScript staticConstraint \
    suggestionGenerator viewer width x y";

impl Reader<'_> {
    pub(super) fn read_dash(&mut self, properties: &Properties) {
        if properties.0.is_empty()
            && let Term::NamedNode(shape) = self.current().node.clone()
            && let Some(name) = shape.as_str().strip_prefix(NAMESPACE)
        {
            self.read_dash_shape(name);
        }
        for (predicate, values) in &properties.0 {
            let Some(name) = predicate.as_str().strip_prefix(NAMESPACE) else { continue };
            if self.components.iter().any(|component| component.takes(predicate)) {
                continue;
            }
            if let Some(&(_, twin)) = TWINS.iter().find(|own| own.0 == name) {
                self.read_parameter(twin, predicate.as_ref(), properties, |reader, parameter| {
                    reader.dash_condition(twin, parameter, properties)
                });
            } else if !NO_CONSTRAINTS.split(' ').any(|own| own == name)
                && self.dash_warnings.insert(predicate.clone())
            {
                let parameter = Parameter { predicate: predicate.as_ref(), value: &values[0] };
                let complaint =
                    "is not evaluated, here or elsewhere: the shapes do not define it; import DASH";
                self.note(Gravity::Harmless, parameter, complaint);
            }
        }
    }

    fn dash_condition(
        &mut self,
        twin: &str,
        parameter: Parameter<'_>,
        properties: &Properties,
    ) -> Reading<Condition> {
        Ok(match twin {
            "closed" if self.is_true(parameter)? => {
                let closed = self.closed_by_types(properties);
                Condition::OnEachValue(self.schema.add(closed))
            }
            "someValue" => {
                let (path, class) = (self.current().path, Formula::Class(parameter.resource()?));
                let class = self.schema.add(class);
                self.on_value_set(Formula::Quantified(Quantifier::AtLeast(1), path, class))
            }
            _ => self.condition(twin, parameter, properties)?,
        })
    }

    /// For a shape of DASH that the shapes name and do not describe.
    fn read_dash_shape(&mut self, name: &str) {
        if name == "ListShape" {
            let list = self.schema.add_abbreviated(Abbreviation::List);
            let component = component_of("memberShape");
            self.add_constraint(component, Condition::OnEachValue(list), Default::default());
        } else {
            self.note_about_shape("is not defined, so every node conforms to it; import DASH");
        }
    }
}
