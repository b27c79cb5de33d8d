"""RDF terms."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

XSD_STRING = "http://www.w3.org/2001/XMLSchema#string"

Raw: TypeAlias = "str | tuple[Any, ...]"
"""A term for the native module: an IRI, `(label,)`, a triple, or the fields of a `Literal`."""


@dataclass(frozen=True, slots=True)
class IRI:
    value: str

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True, slots=True)
class BlankNode:
    label: str

    def __str__(self) -> str:
        return f"_:{self.label}"


@dataclass(frozen=True, slots=True)
class Literal:
    value: str
    """The lexical form, as it was written."""
    datatype: str = XSD_STRING
    language: str | None = None
    direction: str | None = None

    def __str__(self) -> str:
        return self.value


class Triple(NamedTuple):
    subject: IRI | BlankNode
    predicate: IRI
    object: Term


Term: TypeAlias = IRI | BlankNode | Literal | Triple


def raw_blank_node(label: str) -> tuple[str]:
    """rdflib allows any label, so one that Turtle could not write is spelt in hex."""
    is_plain = label.isascii() and label.replace("_", "a").isalnum()
    return (label if is_plain else f"x-{label.encode().hex()}",)


def to_raw(term: Term) -> Raw:
    if isinstance(term, IRI):
        return term.value
    if isinstance(term, BlankNode):
        return (term.label,)
    if isinstance(term, Literal):
        return (term.value, term.datatype, term.language, term.direction)
    return tuple(map(to_raw, term))
