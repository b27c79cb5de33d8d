"""Validate RDF against SHACL shapes, and extract the triples that show why it conforms.

`validate`, `validate_each` and `shacl_rules` take the place of pySHACL's. `Shapes` and `Graph` are
loaded once and used often.
"""

from . import errors
from ._errors import (
    Error,
    EvaluationError,
    LimitError,
    ParseError,
    ReadError,
    ShapefragWarning,
    ShapesError,
    UnsupportedError,
)
from ._graph import Graph
from ._native import VERSION as __version__
from ._pyshacl import shacl_rules, validate, validate_each
from ._results import (
    Derivation,
    Explanation,
    Extraction,
    Fragment,
    PartOutcome,
    PropertyPath,
    Report,
    Step,
    ValidationResult,
)
from ._shapes import Shapes
from ._terms import IRI, BlankNode, Literal, Term, Triple

__all__ = [
    "IRI",
    "BlankNode",
    "Derivation",
    "Error",
    "EvaluationError",
    "Explanation",
    "Extraction",
    "Fragment",
    "Graph",
    "LimitError",
    "Literal",
    "ParseError",
    "PartOutcome",
    "PropertyPath",
    "ReadError",
    "Report",
    "ShapefragWarning",
    "Shapes",
    "ShapesError",
    "Step",
    "Term",
    "Triple",
    "UnsupportedError",
    "ValidationResult",
    "__version__",
    "errors",
    "shacl_rules",
    "validate",
    "validate_each",
]
