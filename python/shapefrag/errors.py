"""Our errors under the names that `pyshacl.errors` has for them."""

from shapefrag._errors import Error, EvaluationError, ShapesError

ReportableRuntimeError = Error
ConstraintLoadError = RuleLoadError = ShapeLoadError = ShapesError
ValidationFailure = EvaluationError
