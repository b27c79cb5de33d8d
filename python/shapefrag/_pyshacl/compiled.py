"""Programs pass one rdflib graph of shapes in many calls. It is compiled again if it changes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from .._naming import is_dataset, is_rdflib
from .._shapes import Shapes

# For each store: its triples, its prefixes and the options as they were, and the shapes of those.
_known: WeakKeyDictionary[Any, tuple[tuple[Any, ...], Shapes]] = WeakKeyDictionary()


def remembered(graph: Any, options: object, compile: Callable[[], Shapes]) -> Shapes:
    if not is_rdflib(graph, "Graph") or is_dataset(graph):
        return compile()
    from .. import _memory

    if not _memory.is_indexed(graph):
        return compile()
    triples, prefixes = _memory.as_set(graph), list(graph.namespace_manager.store.namespaces())
    state, shapes = _known.get(graph.store, ((), None))
    if shapes is None or state != (triples, prefixes, options):
        state, shapes = (triples.copy(), prefixes, options), compile()
        _known[graph.store] = state, shapes
    return shapes
