"""The data graph."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native as core
from ._document import Document
from ._errors import unsupported, warn
from ._naming import Naming
from ._results import Fragment
from ._sources import Input, sources
from ._terms import Triple

if TYPE_CHECKING:
    import rdflib

    from ._shapes import Shapes

Mappings: TypeAlias = "Mapping[str, str | os.PathLike[str]] | None"


class Graph(Document):
    """An RDF graph in memory. It never changes, and threads may share it.

    Each source is a path, a URL, text, bytes, a file object, an rdflib graph or a pyoxigraph store.
    The graph is the union of all their graphs, or of the named `graphs`. `locations` keeps the line
    of each triple, for text reports. `named_graphs` keeps the graphs of each triple, for `GRAPH` in
    a query. `mappings` gives files for the IRIs of JSON-LD contexts and imports.

    With `each`, every file or every graph is validated alone. `imports` follows the `owl:imports`
    of the data and the ontology. `data_targets` keeps the nodes that only those describe out of the
    targets. `type_literals` gives plain literals the datatypes that these shapes require.
    `inference` and `derivations` are those of `infer`, applied as the graph loads.
    """

    _native: core.Graph

    def __init__(
        self,
        *data: Input,
        format: str | None = None,
        base: str | None = None,
        graphs: Iterable[str] = (),
        without_graphs: Iterable[str] = (),
        each: Literal["file", "graph"] | None = None,
        ontology: Input | None = None,
        ontology_format: str | None = None,
        imports: bool = False,
        data_targets: bool = False,
        type_literals: Shapes | None = None,
        inference: str | None = None,
        derivations: bool = False,
        lenient: bool = False,
        locations: bool = False,
        named_graphs: bool = True,
        mappings: Mappings = None,
        allow_network: bool = False,
    ) -> None:
        inferring = inference_options(inference, derivations)
        self._naming = naming = Naming()
        documents = sources(data, format, naming, lenient)
        names = graph_names(graphs)
        if names and naming.has_rdflib_input:
            raise unsupported("graphs= picks from documents; pass the rdflib graph that you want")
        options = {
            "ontologies": [] if ontology is None else sources(ontology, ontology_format, naming),
            "prefixes": naming.prefixes,
            "graphs": names,
            "without_graphs": graph_names(without_graphs),
            "each": each,
            "imports": imports,
            "data_targets": data_targets,
            "literal_types": type_literals._native.literal_types() if type_literals else [],
            "base": base,
            "inference": inferring,
            "lenient": lenient,
            "locations": locations,
            "named_graphs": named_graphs,
        }
        self._native = core.Graph(documents, access(mappings, allow_network), options)
        naming.prefixes = self._native.prefixes()
        warn(self.warnings)

    @classmethod
    def _of(cls, native: core.Graph, naming: Naming) -> Graph:
        graph = cls.__new__(cls)
        graph._native, graph._naming = native, naming
        return graph

    def infer(
        self,
        shapes: Shapes | None = None,
        *,
        inference: str | None = None,
        derivations: bool = False,
        max_rounds: int | None = None,
        max_inferred: int | None = None,
    ) -> Graph:
        """A graph that also has what follows from this one.

        `shapes` bring their rules and their `sh:entailment`. `inference` is `"rdfs"`, `"owlrl"` or
        `"both"`. `derivations` remembers how each triple was made, for `asserted` and `explain`.
        """
        options = inference_options(inference, derivations, max_rounds, max_inferred)
        native = self._native.infer(shapes._native if shapes else None, options)
        graph = Graph._of(native, self._naming.joined(shapes._naming) if shapes else self._naming)
        warn(graph.warnings[len(self.warnings) :])
        return graph

    @property
    def inferred(self) -> Fragment:
        """The triples that inference added."""
        return Fragment(self._native.inferred(), self._naming)

    @property
    def typed_literals(self) -> int:
        """The number of triples whose literal `type_literals` changed."""
        return self._native.typed_literals()

    def __len__(self) -> int:
        return len(self._native)

    def __iter__(self) -> Iterator[Triple]:
        return map(self._naming.typed, self._native.triples())

    def __repr__(self) -> str:
        return f"<shapefrag.Graph of {len(self)} triples>"

    def to_rdflib(self) -> rdflib.Graph:
        return self._naming.to_rdflib(self._native.numbered())


def inference_options(
    name: str | None,
    derivations: bool = False,
    max_rounds: int | None = None,
    max_inferred: int | None = None,
) -> dict[str, Any]:
    if name not in (None, "none", "rdfs", "owlrl", "both"):
        raise unsupported(f'inference={name!r} is not "rdfs", "owlrl" or "both"')
    return {
        "rdfs": name in ("rdfs", "both"),
        "owl": name in ("owlrl", "both"),
        "derivations": derivations,
        "max_rounds": max_rounds,
        "max_inferred": max_inferred,
    }


def graph_names(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names]


def access(mappings: Mappings, allow_network: bool) -> core.Access:
    return [(str(iri), os.fspath(path)) for iri, path in (mappings or {}).items()], allow_network
