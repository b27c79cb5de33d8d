"""Short cuts into and out of rdflib's `Memory` store, which are far faster than its methods.

They use its private indexes, and so are taken only once they are seen to do what those methods do.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, lru_cache
from threading import RLock
from typing import Any

import rdflib
from rdflib.plugins.stores.memory import Memory

from ._native import Numbered

Index = tuple[dict[Any, dict[Any, dict[Any, int]]], tuple[int, int, int]]
"""Nested dicts, and the places in a triple that their keys have."""
SPO, POS, OSP = (0, 1, 2), (1, 2, 0), (2, 0, 1)

_PLACES = {"_Memory__spo": SPO, "_Memory__pos": POS, "_Memory__osp": OSP}
_BY_CONTEXT = "_Memory__contextTriples"
_building = RLock()


def is_indexed(graph: Any) -> bool:
    """Whether `graph` is a plain one, and the indexes of its store have just its triples."""
    kind, store = type(graph), graph.store
    is_plain = kind.triples is rdflib.Graph.triples and kind.__iter__ is rdflib.Graph.__iter__
    if not (is_plain and type(store) in (Memory, _Deferred) and is_understood()):
        return False
    # Another context may be a formula of N3, which the store does not count.
    return [len(own) for own in getattr(store, _BY_CONTEXT).values()] == [len(graph)] * 2


def by_subject(graph: Any) -> Index:
    """It lies in memory in the order in which it is read, which makes it the faster one."""
    return graph.store._Memory__spo, SPO


def by_predicate(graph: Any) -> Index:
    return graph.store._Memory__pos, POS


def as_set(graph: Any) -> set[Any]:
    """The store's own set of the triples."""
    triples: set[Any] = getattr(graph.store, _BY_CONTEXT)[None]
    return triples


def about(graph: Any, nodes: Iterable[Any], depth: int) -> Iterator[tuple[Any, Any, Any]]:
    """The triples of these blank nodes and of those inside them, in a graph that has an index."""
    level, seen, index = list(nodes), set(), by_subject(graph)[0]
    for _ in range(depth):
        below: list[Any] = []
        while level:
            if (node := level.pop()) not in seen:
                seen.add(node)
                for predicate, values in index.get(node, {}).items():
                    inner = [own for own in values if isinstance(own, rdflib.BNode)]
                    (level if inner and predicate == rdflib.RDF.rest else below).extend(inner)
                    yield from ((node, predicate, value) for value in values)
        level = below


def graph_of(
    triples: Numbered, convert: Callable[[Any], Any], prefixes: Collection[tuple[str, str]]
) -> rdflib.Graph:
    """`convert` makes a term of rdflib from a raw one."""
    if is_understood():
        return _deferred(_Content(triples, convert), tuple(prefixes))
    graph = rdflib.Graph(_with_prefixes(tuple(prefixes)))
    graph.addN((*own, graph) for own in triples.triples(list(map(convert, triples.terms()))))
    return graph


@dataclass
class _Content:
    triples: Any
    convert: Callable[[Any], Any]
    terms: list[Any] = field(default_factory=list)
    context: str = ""

    def part(self, name: str) -> Any:
        self.terms = self.terms or list(map(self.convert, self.triples.terms()))
        if name in _PLACES:
            return self.triples.index(self.terms, _PLACES[name])
        distinct = set(self.triples.triples(self.terms))
        return {None: distinct, self.context: distinct.copy()}


class _Deferred(Memory):
    """It builds each index when that is first used. Most callers need two of four at most."""

    _content: _Content

    def __getattr__(self, name: str) -> Any:
        if "_content" not in vars(self) or name not in (*_PLACES, _BY_CONTEXT):
            raise AttributeError(name)
        with _building, _without_collections():
            if name not in vars(self):
                setattr(self, name, self._content.part(name))
            return vars(self)[name]

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A copy is an ordinary store."""
        indexes = {name: getattr(self, name) for name in (*_PLACES, _BY_CONTEXT)}
        state = {name: own for name, own in vars(self).items() if name != "_content"}
        return Memory, (), {**state, **indexes}


def _deferred(
    content: _Content, prefixes: tuple[tuple[str, str], ...], name: Any = None
) -> rdflib.Graph:
    store = _Deferred()
    graph, state = rdflib.Graph(store, identifier=name), vars(store)
    for part in ("_Memory__namespace", "_Memory__prefix"):
        state[part].update(vars(_with_shared_prefixes(prefixes))[part])
    if len(content.triples):
        content.context = f"{type(graph.identifier).__name__}:{graph.identifier}"
        state["_Memory__context_obj_map"][content.context] = graph
        state["_Memory__all_contexts"].add(graph)
        state["_Memory__defaultContexts"] = {content.context: False, None: False}
        for part in (*_PLACES, _BY_CONTEXT):
            del state[part]
        store._content = content
    return graph


def _with_prefixes(prefixes: tuple[tuple[str, str], ...]) -> Memory:
    store = Memory()
    for name, namespace in prefixes:
        if store.namespace(name) is None:
            store.bind(name, rdflib.URIRef(namespace), override=False)
    return store


_with_shared_prefixes = lru_cache(16)(_with_prefixes)


@contextmanager
def _without_collections() -> Iterator[None]:
    """Making many tuples and dicts has the collector go through all that the caller holds."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@cache
def is_understood() -> bool:
    a, b, c = "urn:a", "urn:b", "urn:c"
    triples, prefixes, name = [(a, b, c), (c, a, b)], (("a", a),), rdflib.URIRef(a)
    slow = rdflib.Graph(_with_prefixes(prefixes), identifier=name)
    for subject, predicate, value in triples:
        slow.add((rdflib.URIRef(subject), rdflib.URIRef(predicate), rdflib.URIRef(value)))
    try:
        fast = _deferred(_Content(Numbered(triples), rdflib.URIRef), prefixes, name)
        parts = vars(slow.store).items()
        return all(getattr(fast.store, part) == own for part, own in parts if part != "dispatcher")
    except (AttributeError, KeyError, TypeError):
        return False
