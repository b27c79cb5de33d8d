//! The SHACL and OWL names that `oxrdf` does not have.

macro_rules! vocabulary {
    ($namespace:literal: $($name:ident $local:literal)*) => {
        pub const NAMESPACE: &str = $namespace;
        $(pub const $name: oxrdf::NamedNodeRef<'static> =
            oxrdf::NamedNodeRef::new_unchecked(concat!($namespace, $local));)*
    };
}

pub mod owl {
    vocabulary! { "http://www.w3.org/2002/07/owl#":
        CLASS "Class"  IMPORTS "imports"  ONTOLOGY "Ontology"  VERSION_IRI "versionIRI"
    }
}

pub mod sh {
    vocabulary! { "http://www.w3.org/ns/shacl#":
        NODE_SHAPE "NodeShape"  PROPERTY_SHAPE "PropertyShape"
        DEACTIVATED "deactivated"  MESSAGE "message"  SEVERITY "severity"
        VIOLATION "Violation"  WARNING "Warning"  INFO "Info"

        TARGET "target"  TARGET_CLASS "targetClass"  TARGET_NODE "targetNode"
        TARGET_OBJECTS_OF "targetObjectsOf"  TARGET_SUBJECTS_OF "targetSubjectsOf"

        PATH "path"  ALTERNATIVE_PATH "alternativePath"  INVERSE_PATH "inversePath"
        ONE_OR_MORE_PATH "oneOrMorePath"  ZERO_OR_MORE_PATH "zeroOrMorePath"
        ZERO_OR_ONE_PATH "zeroOrOnePath"

        FLAGS "flags"  IGNORED_PROPERTIES "ignoredProperties"  PROPERTY "property"
        QUALIFIED_VALUE_SHAPE "qualifiedValueShape"
        QUALIFIED_VALUE_SHAPES_DISJOINT "qualifiedValueShapesDisjoint"

        ASK "ask"  CONSTRAINT_COMPONENT "ConstraintComponent"  DECLARE "declare"
        NAMESPACE_OF_PREFIX "namespace"  NODE_VALIDATOR "nodeValidator"  OPTIONAL "optional"
        PARAMETER "parameter"  PREFIX "prefix"  PREFIXES "prefixes"
        PROPERTY_VALIDATOR "propertyValidator"  SELECT "select"  SPARQL "sparql"
        VALIDATOR "validator"

        VALIDATION_REPORT "ValidationReport"  VALIDATION_RESULT "ValidationResult"
        CONFORMS "conforms"  DETAIL "detail"  FOCUS_NODE "focusNode"  RESULT "result"
        RESULT_MESSAGE "resultMessage"  RESULT_PATH "resultPath"  RESULT_SEVERITY "resultSeverity"
        SOURCE_CONSTRAINT "sourceConstraint"  SOURCE_SHAPE "sourceShape"  VALUE "value"
        SOURCE_CONSTRAINT_COMPONENT "sourceConstraintComponent"
    }
}

pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
