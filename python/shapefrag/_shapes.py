"""Compiled shapes, and all that they can do with a graph."""

from __future__ import annotations

import typing
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._errors import warn
from ._graph import Graph, Mappings, access, graph_names
from ._naming import Naming, is_rdflib
from ._results import Explanation, Extraction, Fragment, Report
from ._sources import Document, Input, sources
from ._terms import IRI, BlankNode, Literal, Term, Triple

if TYPE_CHECKING:
    import rdflib

Data: TypeAlias = "Graph | Input"
Node: TypeAlias = "Term | rdflib.term.Node | str"
"""A string is an IRI, or a term as Turtle writes it, with the prefixes of the inputs."""
Nodes: TypeAlias = "Iterable[Node] | Node | None"
Query: TypeAlias = typing.Literal[
    "fragment", "construct", "neighborhoods", "conforming", "violating"
]

Languages: TypeAlias = "Iterable[str] | str | None"

_FLAGS = ("allow_infos", "allow_warnings", "abort_on_first", "details", "describe")
_LIMITS = ("max_results", "max_per_constraint")


class Shapes:
    """SHACL shapes, compiled once for any number of graphs and threads.

    The sources are those that `Graph` takes, or one `Graph`. `mappings` gives files for the IRIs
    of imports and JSON-LD contexts. `graphs` takes the shapes from only these named graphs.
    `rules` has their SHACL rules applied before validation, until nothing is new or `"once"`.
    `shacl_version` decides where the versions of SHACL disagree.

    In the methods, `focus_nodes` and `use_shapes` each narrow the targets. Given both, those nodes
    are checked against those shapes, and targets play no part.
    """

    def __init__(
        self,
        *shapes: Data,
        format: str | None = None,
        base: str | None = None,
        graphs: Iterable[str] = (),
        all_values: bool = False,
        skip_invalid: bool = False,
        rules: bool | typing.Literal["once"] = False,
        shacl_version: typing.Literal["1.0", "1.2"] = "1.0",
        mappings: Mappings = None,
        allow_network: bool = False,
    ) -> None:
        if len(shapes) == 1 and isinstance(shapes[0], Graph):
            graph = shapes[0]
        else:
            documents = typing.cast("tuple[Input, ...]", shapes)
            graph = Graph(
                *documents,
                format=format,
                base=base,
                locations=True,
                mappings=mappings,
                allow_network=allow_network,
            )
        self._naming = graph._naming
        options = {
            "all_values": all_values,
            "skip_invalid": skip_invalid,
            "rules": rules,
            "graphs": graph_names(graphs),
            "shacl_version": str(shacl_version),
        }
        self._native: _native.Shapes = _native.Shapes(
            graph._native, access(mappings, allow_network), options
        )
        warn(self.warnings)

    @classmethod
    def from_requests(
        cls,
        *expressions: str,
        patterns: Iterable[str] = (),
        shapes: Shapes | None = None,
        prefixes: Mapping[str, str] | Graph | None = None,
    ) -> Shapes:
        """Shapes that apply to every node, from request expressions and triple patterns.

        Expressions may name `shapes`. `prefixes` may be a graph, whose prefixes are then used.
        """
        if isinstance(prefixes, Graph):
            declared = prefixes._native.prefixes()
        else:
            declared = [(name, str(namespace)) for name, namespace in (prefixes or {}).items()]
        listed = [patterns] if isinstance(patterns, str) else list(patterns)
        named = shapes._native if shapes else None
        requests = cls._of(_native.Shapes.requested(named, declared, expressions, listed), Naming())
        requests._naming.prefixes = requests._native.prefixes()
        return requests

    @classmethod
    def _of(cls, native: _native.Shapes, naming: Naming) -> Shapes:
        shapes = cls.__new__(cls)
        shapes._native, shapes._naming = native, naming
        return shapes

    @property
    def warnings(self) -> list[str]:
        """What is odd about the shapes, and which of their features are not evaluated."""
        return self._native.warnings()

    def validate(
        self,
        data: Data,
        *,
        focus_nodes: Nodes = None,
        use_shapes: Nodes = None,
        allow_infos: bool = False,
        allow_warnings: bool = False,
        abort_on_first: bool = False,
        details: bool = False,
        baseline: Document | None = None,
        max_results: int | None = None,
        max_per_constraint: int | None = None,
        lang: Languages = (),
        describe: bool = False,
    ) -> Report:
        """The validation report. `details` gives results of `sh:node` and the like their causes.

        `baseline` is an earlier JSON or RDF report, whose results are left out and do not count.
        The two limits cut the list of results, and never the verdict. `lang` has the preferred
        languages of messages. `describe` adds the triples of blank shapes to the report graph.
        """
        validator, naming = self._bind(
            data,
            focus_nodes,
            use_shapes,
            allow_infos=allow_infos,
            allow_warnings=allow_warnings,
            abort_on_first=abort_on_first,
            details=details,
            baseline=baseline,
            max_results=max_results,
            max_per_constraint=max_per_constraint,
            lang=lang,
            describe=describe,
        )
        return Report(validator.validate(), naming)

    def fragment(
        self,
        data: Data,
        *,
        focus_nodes: Nodes = None,
        use_shapes: Nodes = None,
        asserted: bool = False,
    ) -> Fragment:
        """The triples that show why the targets that conform do.

        With `asserted`, the stated triples that inferred ones follow from stand in their place.
        """
        validator, naming = self._bind(data, focus_nodes, use_shapes)
        return Fragment(validator.fragment(asserted), naming)

    def extract(
        self,
        data: Data,
        *,
        why: bool = False,
        asserted: bool = False,
        focus_nodes: Nodes = None,
        use_shapes: Nodes = None,
        allow_infos: bool = False,
        allow_warnings: bool = False,
        details: bool = False,
        baseline: Document | None = None,
        max_results: int | None = None,
        max_per_constraint: int | None = None,
        lang: Languages = (),
        describe: bool = False,
        html: bool = False,
    ) -> Extraction:
        """The report and the fragment from one pass.

        `why` adds the why-graph, and `html` the report as a page. The rest is as for `validate`.
        """
        validator, naming = self._bind(
            data,
            focus_nodes,
            use_shapes,
            allow_infos=allow_infos,
            allow_warnings=allow_warnings,
            details=details,
            baseline=baseline,
            max_results=max_results,
            max_per_constraint=max_per_constraint,
            lang=lang,
            describe=describe,
            locations=html,
        )
        report, fragment, why_graph, page = validator.extract(why, asserted, html)
        return Extraction(
            Report(report, naming),
            Fragment(fragment, naming),
            None if why_graph is None else Fragment(why_graph, naming),
            page,
        )

    def explain(
        self, data: Data, node: Node, shape: Node | None = None, *, lang: Languages = ()
    ) -> Explanation:
        """What held and what failed for `node`, against `shape` or the shapes that target it."""
        validator, naming = self._bind(data, node, shape, lang=lang)
        return Explanation(validator.explain(), naming)

    def to_sparql(
        self, query: Query = "fragment", *, focus_nodes: Nodes = None, use_shapes: Nodes = None
    ) -> str:
        """The shapes as one SPARQL 1.1 query."""
        return self._bind(Graph(), focus_nodes, use_shapes)[0].to_sparql(query)

    def _bind(
        self,
        data: Data,
        focus_nodes: Nodes,
        use_shapes: Nodes,
        locations: bool = False,
        **given: Any,
    ) -> tuple[_native.Validator, Naming]:
        if isinstance(data, Graph):
            graph = data
        else:
            graph = Graph(data, locations=locations, named_graphs=self._native.uses_named_graphs())
        naming = graph._naming.joined(self._naming)
        nodes, names = _listed(focus_nodes, naming), _listed(use_shapes, naming)
        return _native.Validator(self._native, graph._native, nodes, names, _options(given)), naming


def _options(given: Mapping[str, Any]) -> dict[str, Any]:
    options: dict[str, Any] = {name: bool(given.get(name)) for name in _FLAGS}
    for name in _LIMITS:
        options[name] = given.get(name)
        if (options[name] or 0) < 0:
            raise ValueError(f"{name} cannot be negative")
    lang, baseline = given.get("lang") or (), given.get("baseline")
    options["lang"] = lang.replace(",", " ").split() if isinstance(lang, str) else list(lang)
    if is_rdflib(baseline, "Graph"):
        baseline = typing.cast("rdflib.Graph", baseline).serialize(format="nt", encoding="utf-8")
    [options["baseline"]] = [None] if baseline is None else sources(baseline, None, Naming())
    return options


def _listed(nodes: Any, naming: Naming) -> list[Any] | None:
    if nodes is None:
        return None
    # rdflib's terms are strings too.
    is_one = isinstance(nodes, str | IRI | BlankNode | Literal | Triple)
    return [
        node if isinstance(node, str) and not is_rdflib(node, "Node") else [naming.raw(node)]
        for node in ([nodes] if is_one else nodes)
    ]
