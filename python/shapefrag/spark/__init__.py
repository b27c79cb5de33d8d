"""Validation on Apache Spark, for graphs that do not fit one machine. See `docs/spark.md`."""

from ._validation import Validation, validate

__all__ = ["Validation", "validate"]
