"""Our errors and warnings under the names that `pyshacl.errors` has for them."""

from shapefrag._errors import Error, EvaluationError, ShapefragWarning, ShapesError

ReportableRuntimeError = Error
ConstraintLoadError = RuleLoadError = ShapeLoadError = ShapesError
ValidationFailure = EvaluationError
ConstraintLoadWarning = ShapeRecursionWarning = ValidationWarning = ShapefragWarning
