"""Taking from a large rdflib graph only what the shapes can read, as pySHACL looks up only that."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .. import _native as core
from .._naming import Excerpt, is_dataset, is_rdflib

# A smaller graph is read at once.
_LEAST_TRIPLES = 2000
# A triple of an excerpt takes twice as long to read, and blank nodes in results take a second run.
_LARGEST_SHARE = 0.35


def read_by(graph: Any, job: core.Compat, shapes: core.Shapes) -> Excerpt | None:
    """The triples of the predicates that the shapes follow, if that is known and saves much."""
    if not is_rdflib(graph, "Graph") or is_dataset(graph):
        return None
    from .. import _memory

    is_large = _memory.is_indexed(graph) and len(graph) >= _LEAST_TRIPLES
    wanted = job.predicates(shapes) if is_large else None
    if wanted is None:
        return None
    index, places = _memory.by_predicate(graph)
    part = {predicate: own for predicate, own in index.items() if str(predicate) in wanted}
    size = 0
    for objects in part.values():
        size += sum(map(len, objects.values()))
        if size > _LARGEST_SHARE * len(graph):
            return None
    return Excerpt(graph, (part, places))


def describing(excerpt: Excerpt, nodes: Iterable[Any]) -> Excerpt:
    """`excerpt`, and the triples by which a report describes these blank nodes."""
    from .. import _memory

    triples = _memory.about(excerpt.graph, nodes, core.DESCRIBED_DEPTH)
    return Excerpt(
        excerpt.graph, others=triples, source=excerpt.source, originals=excerpt.originals
    )
