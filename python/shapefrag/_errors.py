"""Exceptions and warnings."""

import os
import sys
import warnings
from collections.abc import Iterable


class Error(RuntimeError):
    """There is no answer. Data that does not conform is an answer, and raises nothing."""

    message: str = ""
    """The cause, without the place."""
    file: str | None = None
    line: int | None = None
    column: int | None = None
    _is_failure = False


class ReadError(Error, OSError):
    """A file or a remote document could not be read."""


class ParseError(Error, ValueError):
    """A document or an expression is not well formed."""


class ShapesError(Error, ValueError):
    """A shape is ill formed, or there is no shape of the given name."""


class EvaluationError(Error):
    """There is no verdict, as when a shape depends on its own negation."""


class UnsupportedError(Error, NotImplementedError, ValueError):
    """The work cannot be done in the way that was asked for."""


class LimitError(Error):
    """The input passes one of the documented limits."""


class ShapefragWarning(UserWarning):
    """The work went on, but its answer may be other than intended."""


_KINDS: dict[str, type[Error]] = {
    "Io": ReadError,
    "Syntax": ParseError,
    "Shapes": ShapesError,
    "Evaluation": EvaluationError,
    "Unsupported": UnsupportedError,
    "Limit": LimitError,
}


def from_native(
    kind: str,
    text: str,
    message: str,
    place: tuple[str | None, int | None, int | None],
    is_failure: bool = False,
) -> Error:
    error = _KINDS.get(kind, Error)(text)
    error.message, error._is_failure = message, is_failure
    error.file, error.line, error.column = place
    return error


def unsupported(message: str) -> Error:
    return from_native("Unsupported", message, message, (None, None, None))


def warn(texts: Iterable[str]) -> None:
    """Issues the warnings in the name of the first caller outside this package."""
    level, frame, package = 1, sys._getframe(), os.path.dirname(__file__) + os.sep
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    for text in texts:
        warnings.warn(text, ShapefragWarning, stacklevel=level)
