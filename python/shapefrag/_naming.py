"""Between raw terms, typed terms and those of rdflib, so that blank nodes keep their identity."""

from __future__ import annotations

import os
import re
import sys
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ._errors import from_native, unsupported, warn
from ._native import Numbered, Source
from ._terms import IRI, XSD_STRING, BlankNode, Literal, Raw, Triple, raw_blank_node, to_raw

if TYPE_CHECKING:
    import rdflib

_XSD = XSD_STRING.removesuffix("string")
_NOT_FINITE = {"inf": "INF", "-inf": "-INF", "nan": "NaN"}
# rdflib respells literals as it makes them. These are its spellings that XSD does not have.
_RESPELT = {
    _XSD + "double": _NOT_FINITE,
    _XSD + "float": _NOT_FINITE,
    _XSD + "yearMonthDuration": {"P0D": "P0M"},
}
_BOOLEAN = _XSD + "boolean"


def is_rdflib(value: object, class_name: str) -> bool:
    """No value can be one of rdflib's before that is imported, so this never imports it."""
    module = sys.modules.get("rdflib.graph" if class_name == "Graph" else "rdflib.term")
    return module is not None and isinstance(value, getattr(module, class_name))


def is_oxigraph(value: object) -> bool:
    module = sys.modules.get("pyoxigraph")
    return module is not None and isinstance(value, module.Store | module.Dataset)


def is_dataset(graph: rdflib.Graph) -> bool:
    return hasattr(graph, "quads")


def quads(dataset: Any) -> Iterator[tuple[Any, ...]]:
    # rdflib has renamed the default graph, and gives either a graph or its name.
    default = (
        dataset.default_graph if hasattr(dataset, "default_graph") else dataset.default_context
    )
    for subject, predicate, value, graph in dataset.quads((None, None, None, None)):
        name = getattr(graph, "identifier", graph)
        is_default = name is None or name == default.identifier
        yield (subject, predicate, value) if is_default else (subject, predicate, value, name)


@dataclass
class Excerpt:
    """Some triples of an rdflib graph: those of an index, and others."""

    graph: Any
    index: tuple[dict[Any, Any], tuple[int, int, int]] = ({}, (0, 1, 2))
    others: Iterable[Any] = ()
    # What was read of it before, and the originals of that.
    source: Source | None = None
    originals: dict[Raw, Any] = field(default_factory=dict)


class Naming:
    """What the terms of some graphs are called outside."""

    def __init__(self) -> None:
        # The rdflib terms that their raw form would not bring back.
        self.originals: MutableMapping[Raw, Any] = {}
        self.prefixes: list[tuple[str, str]] = []
        self.has_rdflib_input = False
        # rdflib's blank nodes are global, while a document's labels hold only within it.
        self.scope = fresh_scope()
        # Those of a pyoxigraph store are global too.
        self.global_labels: set[str] = set()

    def joined(self, other: Naming) -> Naming:
        joined = Naming()
        joined.originals = ChainMap(self.originals, other.originals)
        joined.prefixes, joined.scope = self.prefixes + other.prefixes, self.scope
        joined.global_labels = self.global_labels | other.global_labels
        return joined

    def rdflib_source(self, given: rdflib.Graph | Excerpt, is_lenient: bool) -> Source:
        import rdflib

        from . import _memory

        if isinstance(given, Excerpt):
            part, self.originals = given, given.originals
        elif is_dataset(given):
            part = Excerpt(given, others=quads(given))
        elif _memory.is_indexed(given):
            part = Excerpt(given, _memory.by_subject(given))
        else:
            part = Excerpt(given, others=given)
        self.prefixes += part.graph.namespace_manager.store.namespaces()
        self.has_rdflib_input = True
        # The properties take longer than the slots behind them.
        names = ("datatype", "language", "ill_typed")
        terms = {
            "iri_class": rdflib.URIRef,
            "blank_class": rdflib.BNode,
            "literal_class": rdflib.Literal,
            "attributes": [
                f"_{own}" if hasattr(rdflib.Literal, f"_{own}") else own for own in names
            ],
            "respelt": [*_NOT_FINITE, "P0D"],
            "to_raw": self._remembered,
            "originals": self.originals,
        }
        try:
            source, skipped = Source.rdflib(part.source, part.index, part.others, terms)
        except UnicodeEncodeError as cause:
            message = f"a term of an rdflib graph is not Unicode: {cause.object[:100]!a}"
            raise from_native("Syntax", message, message, (None, None, None)) from cause
        part.source = source
        if skipped:
            fault = "have a literal as their subject, or no IRI as their predicate"
            if not is_lenient:
                raise ValueError(f"triples of an rdflib graph {fault}; lenient=True skips them")
            warn([f"triples of an rdflib graph {fault}, and are skipped: {skipped} in all"])
        return source

    def oxigraph_source(self, store: Any) -> Source:
        import pyoxigraph

        syntax = pyoxigraph.RdfFormat.N_QUADS
        is_store = hasattr(store, "dump")
        lines: Any = (
            store.dump(format=syntax) if is_store else pyoxigraph.serialize(store, format=syntax)
        )
        self.global_labels.update(label.decode() for label in set(re.findall(rb"_:(\S+) ", lines)))
        return Source.content("store", lines, "urn:store", "nquads")

    def _remembered(self, term: Any) -> Raw:
        raw = raw_of_rdflib(term)
        is_typed_text = str(getattr(term, "datatype", None)) == XSD_STRING
        if isinstance(raw, tuple) and (len(raw) == 1 or raw[0] != str(term) or is_typed_text):
            self.originals[raw] = term
        return raw

    def raw(self, term: Any) -> Raw:
        """The raw form of a typed term, or of one of rdflib's."""
        if isinstance(term, BlankNode) and raw_blank_node(term.label) in self.originals:
            return raw_blank_node(term.label)
        if isinstance(term, IRI | BlankNode | Literal | Triple):
            return to_raw(term)
        if is_rdflib(term, "BNode") and term.startswith(self.scope):
            return (term.removeprefix(self.scope),)
        return raw_of_rdflib(term)

    def typed(self, raw: Raw | None) -> Any:
        if raw is None or isinstance(raw, str):
            return None if raw is None else IRI(raw)
        if len(raw) == 1:
            return BlankNode(str(self.originals.get(raw, raw[0])))
        return Triple(*map(self.typed, raw)) if len(raw) == 3 else Literal(*raw)

    def to_rdflib(self, triples: Numbered) -> rdflib.Graph:
        convert = self.rdflib_converter(triples)
        from . import _memory

        return _memory.graph_of(triples, convert, self.prefixes)

    def rdflib_converter(self, triples: Numbered) -> Callable[[Raw], Any]:
        try:
            import rdflib
        except ImportError as error:
            raise ImportError("this needs rdflib: pip install 'shapefrag[rdflib]'") from error
        if triples.needs_rdf_12():
            raise unsupported("rdflib has no triple terms and no text directions")
        tables = _tables(self.originals)

        def convert(raw: Raw) -> Any:
            if isinstance(raw, str):
                return rdflib.URIRef(raw)
            for table in tables:
                if raw in table:
                    return table[raw]
            if len(raw) == 1:
                return rdflib.BNode(raw[0] if raw[0] in self.global_labels else self.scope + raw[0])
            text, datatype, language, _ = raw
            is_plain = language or datatype == XSD_STRING
            return rdflib.Literal(text, language, None if is_plain else datatype, normalize=False)

        return convert


def _tables(mapping: Any) -> list[dict[Raw, Any]]:
    """A `ChainMap` is slow to miss."""
    if isinstance(mapping, ChainMap):
        return [table for own in mapping.maps for table in _tables(own)]
    return [mapping] if mapping else []


def fresh_scope() -> str:
    return f"N{os.urandom(12).hex()}"


def raw_of_rdflib(term: Any) -> Raw:
    if is_rdflib(term, "BNode"):
        return raw_blank_node(str(term))
    if is_rdflib(term, "URIRef"):
        return str(term)
    if not is_rdflib(term, "Literal"):
        raise TypeError(f"{term!r} is not an RDF term")
    text, datatype = str(term), str(term.datatype or XSD_STRING)
    if datatype == _BOOLEAN and text in ("true", "false") and getattr(term, "ill_typed", False):
        # rdflib has made that of a text that is no boolean.
        text = "ill-typed"
    return (_RESPELT.get(datatype, {}).get(text, text), datatype, term.language, None)
