"""Short cuts through rdflib's `Memory` store, which take a fifth of the time of its interface.

They use its private indexes, and so are taken only once they are seen to work as that does.
"""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import rdflib
from rdflib.plugins.stores.memory import Memory

Statement = tuple[Any, Any, Any]


def triples(graph: rdflib.Graph) -> Iterable[Statement]:
    """Those of a plain graph come in the order in which they were added, in every process."""
    kind = type(graph)
    is_plain = kind.triples is rdflib.Graph.triples and kind.__iter__ is rdflib.Graph.__iter__
    if is_plain and type(graph.store) is Memory and _is_understood():
        # The indexes also have the store's other graphs, and the triples of N3's formulas.
        listed = _listed(graph.store) if len(graph) == len(graph.store) else []
        if len(listed) == len(graph):
            return listed
    return graph


def fill(graph: rdflib.Graph, statements: list[Statement]) -> None:
    """Adds `statements` to a new `graph`."""
    if _is_understood():
        _fill(graph, statements)
    else:
        graph.addN((*statement, graph) for statement in statements)


@contextmanager
def without_collections() -> Iterator[None]:
    """Making many tuples and dicts has the collector go through all that the caller holds."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _listed(store: Any) -> list[Statement]:
    return [
        (subject, predicate, value)
        for subject, properties in store._Memory__spo.items()
        for predicate, values in properties.items()
        for value in values
    ]


def _fill(graph: rdflib.Graph, statements: list[Statement]) -> None:
    if not statements:
        return
    # The first sets up what the store knows of the graph.
    graph.add(statements[0])
    store: Any = graph.store
    spo, pos, osp = store._Memory__spo, store._Memory__pos, store._Memory__osp
    for subject, predicate, value in statements:
        spo.setdefault(subject, {}).setdefault(predicate, {})[value] = 1
        pos.setdefault(predicate, {}).setdefault(value, {})[subject] = 1
        osp.setdefault(value, {}).setdefault(subject, {})[predicate] = 1
    distinct = set(statements)
    for of_context in store._Memory__contextTriples.values():
        of_context.update(distinct)


@cache
def _is_understood() -> bool:
    first, second = rdflib.URIRef("urn:a"), rdflib.URIRef("urn:b")
    statements: list[Statement] = [(first, first, second), (second, first, rdflib.Literal("c"))]
    slow, fast = (rdflib.Graph(Memory(), identifier=first) for _ in range(2))
    for statement in statements:
        slow.add(statement)

    def state(graph: rdflib.Graph) -> dict[str, Any]:
        return {name: own for name, own in vars(graph.store).items() if "dispatcher" not in name}

    try:
        _fill(fast, statements)
        return state(fast) == state(slow) and _listed(slow.store) == statements
    except (AttributeError, TypeError):
        return False
