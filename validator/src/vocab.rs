//! IRIs as constants.

/// What an RDF report gives a result of a part.
pub(crate) const SOURCE: oxrdf::NamedNodeRef<'_> =
    oxrdf::NamedNodeRef::new_unchecked("http://purl.org/dc/terms/source");

pub(crate) const NODE_COMPONENT: oxrdf::NamedNodeRef<'_> =
    oxrdf::NamedNodeRef::new_unchecked("http://www.w3.org/ns/shacl#NodeConstraintComponent");

/// The names of SHACL that shapes and reports are read and written with.
pub mod sh {
    shapefrag_graph::vocabulary! { "http://www.w3.org/ns/shacl#":
        NODE_SHAPE "NodeShape"  PROPERTY_SHAPE "PropertyShape"
        NAME "name"  DESCRIPTION "description"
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
        ORDER "order"  PARAMETER "parameter"  PREFIX "prefix"  PREFIXES "prefixes"
        PROPERTY_VALIDATOR "propertyValidator"  SELECT "select"  SPARQL "sparql"
        VALIDATOR "validator"  SHAPES_GRAPH "shapesGraph"

        ANNOTATION_PROPERTY "annotationProperty"  ANNOTATION_VALUE "annotationValue"
        ANNOTATION_VAR_NAME "annotationVarName"  RESULT_ANNOTATION "resultAnnotation"
        EXPRESSION "expression"  THIS "this"  VALUES "values"
        CONDITION "condition"  CONSTRUCT "construct"  ENTAILMENT "entailment"  OBJECT "object"
        PREDICATE "predicate"  RULE "rule"  RULES "Rules"  SUBJECT "subject"

        BODY_EXPRESSION "bodyExpression"  BY_TYPES "ByTypes"  DATA_GRAPH "DataGraph"  DEBUG "Debug"
        CONFORMANCE_DISALLOWS "conformanceDisallows"  DEFAULT_VALUE "defaultValue"
        KEY_PARAMETER "keyParameter"  NODE "node"  NODE_BY_EXPRESSION "nodeByExpression"
        SHAPE "shape"  SHAPE_CLASS "ShapeClass"  SHAPES_GRAPH_CLASS "ShapesGraph"
        SPARQL_EXPR "sparqlExpr"  SPARQL_RULE "SPARQLRule"  TARGET_WHERE "targetWhere"
        TRACE "Trace"  TRIPLE_RULE "TripleRule"  UNIQUE_VALUES_FOR "uniqueValuesFor"

        VALIDATION_REPORT "ValidationReport"  VALIDATION_RESULT "ValidationResult"
        CONFORMS "conforms"  DETAIL "detail"  FOCUS_NODE "focusNode"  RESULT "result"
        RESULT_MESSAGE "resultMessage"  RESULT_PATH "resultPath"  RESULT_SEVERITY "resultSeverity"
        SOURCE_CONSTRAINT "sourceConstraint"  SOURCE_SHAPE "sourceShape"  VALUE "value"
        SOURCE_CONSTRAINT_COMPONENT "sourceConstraintComponent"
    }

    /// The severities that keep a graph from conforming in SHACL 1.2, unless others are named.
    pub(crate) const DISALLOWED: [oxrdf::NamedNodeRef<'_>; 3] = [VIOLATION, WARNING, INFO];
}
