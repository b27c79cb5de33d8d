"""Errors that the `except` clauses of pySHACL's users catch."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from typing import Any

from .._errors import Error, ParseError, ReadError, ShapesError

_LOAD_ERRORS = tuple(f"pyshacl.errors.{kind}LoadError" for kind in ("Constraint", "Shape", "Rule"))
_FAILURES = ("shapefrag.EvaluationError", "pyshacl.errors.ValidationFailure")
_PARSE_ERRORS = ("rdflib.plugins.parsers.notation3.BadSyntax", "rdflib.exceptions.ParserError")


@contextmanager
def familiar_errors() -> Iterator[None]:
    try:
        yield
    except Error as error:
        raise familiar(error).with_traceback(error.__traceback__) from error.__cause__


def familiar(error: Error) -> Error:
    """`error`, also as what pySHACL would raise, as far as that and rdflib are installed."""
    if hasattr(error, "link"):
        return error
    names: tuple[str, ...] = _FAILURES if error._is_failure else ()
    if isinstance(error, ShapesError):
        names += _LOAD_ERRORS
    elif isinstance(error, ParseError):
        names += _PARSE_ERRORS
    elif isinstance(error, ReadError) and _is_missing(error.file):
        names += ("builtins.FileNotFoundError",)
    names += ("pyshacl.errors.ReportableRuntimeError",)
    return _made(type(error), names, str(error), vars(error))


def _is_missing(name: str | None) -> bool:
    return name is not None and "://" not in name and not os.path.exists(name)


def _made(kind: Any, names: tuple[str, ...], text: str, fields: dict[str, Any]) -> Error:
    error = _joined(kind, names)(text)
    vars(error).update(fields)
    if isinstance(error, SyntaxError):
        error.msg = text
    return error


@cache
def _joined(kind: type[Error], names: tuple[str, ...]) -> type[Error]:
    others = []
    for module, _, name in (own.rpartition(".") for own in names):
        with suppress(ImportError, AttributeError):
            others.append(getattr(import_module(module), name))
    members = {
        # Theirs take other arguments, and print other things.
        **{name: getattr(BaseException, name) for name in ("__init__", "__str__", "__repr__")},
        "args": vars(BaseException)["args"],
        "link": "https://www.w3.org/TR/shacl/",
        "__module__": kind.__module__,
        "__reduce__": lambda self: (_made, (kind, names, str(self), vars(self))),
    }
    bases = dict.fromkeys([kind, *(own for own in others if not issubclass(kind, own))])
    return type(kind.__name__, tuple(bases), members)
