"""Errors that the `except` clauses of pySHACL's users catch."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from typing import Any

from .._errors import Error, ParseError, ReadError, ShapesError

_LOAD_ERRORS = tuple(f"pyshacl.errors.{kind}LoadError" for kind in ("Constraint", "Shape", "Rule"))
_FAILURES = ("shapefrag.EvaluationError", "pyshacl.errors.ValidationFailure")
_PARSE_ERRORS = (
    *("rdflib.plugins.parsers.notation3.BadSyntax", "rdflib.exceptions.ParserError"),
    *("json.JSONDecodeError", "xml.sax.SAXParseException"),
)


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
    fields, cause = dict(vars(error)), error.__cause__
    if isinstance(error, ShapesError):
        names += _LOAD_ERRORS
    elif isinstance(error, ParseError):
        names += _PARSE_ERRORS
        fields |= {"lineno": error.line, "lines": (error.line or 1) - 1, "colno": error.column}
        fields |= {"_linenum": error.line, "_colnum": error.column, "_systemId": error.file}
        fields |= {"msg": str(error), "_msg": error.message}
    elif isinstance(error, ReadError) and _is_missing(error.file):
        names += ("builtins.FileNotFoundError",)
        fields |= {"errno": errno.ENOENT, "filename": error.file}
    elif type(cause).__module__ == "urllib.error":
        names += (f"urllib.error.{type(cause).__name__}",)
        kept = ("code", "msg", "reason", "hdrs")
        fields |= {name: own for name, own in vars(cause).items() if name in kept}
    names += ("pyshacl.errors.ReportableRuntimeError",)
    return _made(type(error), names, str(error), fields)


def _is_missing(name: str | None) -> bool:
    return name is not None and "://" not in name and not os.path.exists(name)


def _made(kind: Any, names: tuple[str, ...], text: str, fields: dict[str, Any]) -> Error:
    error = _joined(kind, names)(text)
    vars(error).update(fields)
    # The built-in errors keep these outside their dict.
    for name in fields.keys() & {"msg", "errno", "filename"}:
        setattr(error, name, fields[name])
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
