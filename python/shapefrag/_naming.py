"""Between raw terms, typed terms and those of rdflib, so that blank nodes keep their identity."""

from __future__ import annotations

import os
import sys
from collections import ChainMap
from collections.abc import Iterable, Iterator, MutableMapping
from typing import TYPE_CHECKING, Any

from ._errors import unsupported
from ._terms import IRI, XSD_STRING, BlankNode, Literal, Raw, Triple, raw_blank_node, to_raw

if TYPE_CHECKING:
    import rdflib


def is_rdflib(value: object, class_name: str) -> bool:
    """No value can be one of rdflib's before that is imported, so this never imports it."""
    module = sys.modules.get("rdflib.graph" if class_name == "Graph" else "rdflib.term")
    return module is not None and isinstance(value, getattr(module, class_name))


def is_dataset(graph: rdflib.Graph) -> bool:
    return hasattr(graph, "quads")


def _quads(dataset: Any) -> Iterator[tuple[Any, ...]]:
    # rdflib has renamed the default graph, and gives either a graph or its name.
    default = (
        dataset.default_graph if hasattr(dataset, "default_graph") else dataset.default_context
    )
    for *triple, graph in dataset.quads((None, None, None, None)):
        name = getattr(graph, "identifier", graph)
        yield (*triple, None if name == default.identifier else name)


class Naming:
    """What the terms of some graphs are called outside."""

    def __init__(self) -> None:
        # The rdflib terms that their raw form would not bring back.
        self.originals: MutableMapping[Raw, Any] = {}
        self.prefixes: list[tuple[str, str]] = []
        self.has_rdflib_input = False
        # rdflib's blank nodes are global, while a document's labels hold only within it.
        self.scope = fresh_scope()

    def joined(self, other: Naming) -> Naming:
        joined = Naming()
        joined.originals = ChainMap(self.originals, other.originals)
        joined.prefixes, joined.scope = self.prefixes + other.prefixes, self.scope
        return joined

    def raw_statements(self, graph: rdflib.Graph) -> Iterator[Raw]:
        """The triples of a graph, or those of a dataset, each with its graph's name or `None`."""
        self.prefixes += [(name, str(namespace)) for name, namespace in graph.namespaces()]
        self.has_rdflib_input = True
        known: dict[Any, Raw] = {}
        for statement in _quads(graph) if is_dataset(graph) else graph:
            yield tuple(
                None
                if term is None
                else known.get(term) or known.setdefault(term, self._remembered(term))
                for term in statement
            )

    def _remembered(self, term: Any) -> Raw:
        raw = raw_of_rdflib(term)
        if isinstance(raw, tuple) and (len(raw) == 1 or str(term.datatype) == XSD_STRING):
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

    def to_rdflib(self, triples: list[Any], own_nodes: Iterable[Raw] = ()) -> rdflib.Graph:
        """`own_nodes` are blank nodes that no other graph may share."""
        try:
            import rdflib
        except ImportError as error:
            raise ImportError("this needs rdflib: pip install 'shapefrag[rdflib]'") from error

        own_scope = fresh_scope()
        known: dict[Raw, Any] = {node: rdflib.BNode(own_scope + node[0]) for node in own_nodes}

        def convert(raw: Raw) -> Any:
            if isinstance(raw, str):
                return rdflib.URIRef(raw)
            if raw in self.originals:
                return self.originals[raw]
            if len(raw) == 1:
                return rdflib.BNode(self.scope + raw[0])
            if len(raw) == 3 or raw[3]:
                raise unsupported("rdflib has no triple terms and no text directions")
            text, datatype, language, _ = raw
            is_plain = language or datatype == XSD_STRING
            return rdflib.Literal(text, language, None if is_plain else datatype, normalize=False)

        graph = rdflib.Graph()
        for name, namespace in self.prefixes:
            graph.bind(name, namespace, override=False)
        for triple in triples:
            for raw in triple:
                if raw not in known:
                    known[raw] = convert(raw)
            graph.add((known[triple[0]], known[triple[1]], known[triple[2]]))
        return graph


def fresh_scope() -> str:
    return f"N{os.urandom(12).hex()}"


def raw_of_rdflib(term: Any) -> Raw:
    if is_rdflib(term, "URIRef"):
        return str(term)
    if is_rdflib(term, "BNode"):
        return raw_blank_node(str(term))
    if is_rdflib(term, "Literal"):
        return (str(term), str(term.datatype or XSD_STRING), term.language, None)
    raise TypeError(f"{term!r} is not an RDF term")
