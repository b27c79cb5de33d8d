"""Taking from a large rdflib graph only what the shapes can read, as pySHACL looks up only that."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .. import _native as core
from .._naming import Excerpt, is_dataset, is_rdflib

# A smaller graph is read at once.
_LEAST_TRIPLES = 2000
# Blank nodes in the results take a second run, so a larger share gains nothing.
_LARGEST_SHARE = 0.45


def read_by(graph: Any, job: core.Compat, shapes: core.Shapes) -> Excerpt | None:
    """The triples of the predicates that the shapes follow, if that is known and saves much."""
    if not is_rdflib(graph, "Graph") or is_dataset(graph):
        return None
    from .. import _memory

    index = _memory.by_predicate(graph)
    wanted = job.predicates(shapes) if index and len(graph) >= _LEAST_TRIPLES else None
    if index is None or wanted is None:
        return None
    part = {predicate: own for predicate, own in index.items() if str(predicate) in wanted}
    size = sum(sum(map(len, own.values())) for own in part.values())
    return Excerpt(graph, part) if size <= _LARGEST_SHARE * len(graph) else None


def describing(excerpt: Excerpt, nodes: Iterable[Any]) -> Excerpt:
    """`excerpt`, and the triples by which a report describes these blank nodes."""
    from .. import _memory

    triples = _memory.about(excerpt.graph, nodes, core.DESCRIBED_DEPTH)
    return Excerpt(excerpt.graph, excerpt.index, list(triples))
