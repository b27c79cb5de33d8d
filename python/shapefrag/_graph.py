"""The data graph."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal, TypeAlias

from . import _native
from ._errors import unsupported, warn
from ._naming import Naming
from ._sources import Input, sources
from ._terms import Triple

if TYPE_CHECKING:
    import rdflib

    from ._shapes import Shapes

Mappings: TypeAlias = "Mapping[str, str | os.PathLike[str]] | None"


class Graph:
    """An RDF graph in memory. It never changes, and threads may share it.

    Each source is a path, a URL, text, bytes, a file object or an rdflib graph. The graph is the
    union of all their graphs, or of the named `graphs`. `locations` keeps the line of each triple,
    for text reports. `named_graphs` keeps the graphs of each triple, for `GRAPH` in a query.
    `mappings` gives files for the IRIs of JSON-LD contexts and imports.

    With `each`, every file or every graph is validated alone. `imports` follows the `owl:imports`
    of the data and the ontology. `data_targets` keeps the nodes that only those describe out of the
    targets. `type_literals` gives plain literals the datatypes that these shapes require.
    """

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
        lenient: bool = False,
        locations: bool = False,
        named_graphs: bool = True,
        mappings: Mappings = None,
        allow_network: bool = False,
    ) -> None:
        if inference not in (None, "none", "rdfs"):
            raise unsupported(f'inference={inference!r} is not supported; there is only "rdfs"')
        self._naming = naming = Naming()
        documents = sources(data, format, naming)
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
            "infers_rdfs": inference == "rdfs",
            "lenient": lenient,
            "locations": locations,
            "named_graphs": named_graphs,
        }
        self._native = _native.Graph(documents, access(mappings, allow_network), options)
        naming.prefixes = self._native.prefixes()
        warn(self.warnings)

    @property
    def warnings(self) -> list[str]:
        return self._native.warnings()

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
        return self._naming.to_rdflib(self._native.triples())


def graph_names(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names]


def access(mappings: Mappings, allow_network: bool) -> _native.Access:
    return [(str(iri), os.fspath(path)) for iri, path in (mappings or {}).items()], allow_network
