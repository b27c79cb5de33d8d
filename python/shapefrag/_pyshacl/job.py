"""The arguments of pySHACL's functions, and the work that they share."""

from __future__ import annotations

import re
from importlib.util import find_spec
from typing import Any

from .. import _native as core
from .._errors import unsupported, warn
from .._graph import Graph, access, inference_options
from .._naming import Excerpt, Naming, is_rdflib
from .._results import Report
from .._shapes import Shapes
from . import compiled, graphs, slices

_INFERENCE = {"all": "both", "rdfsowlrl": "both"}
_WITHOUT_EFFECT = {"debug", "max_validation_depth", "logger"}
_ARGUMENTS = _WITHOUT_EFFECT | {
    *("shacl_graph", "ont_graph", "data_graph_format", "shacl_graph_format", "ont_graph_format"),
    *("advanced", "inference", "inplace", "iterate_rules", "meta_shacl", "js", "do_owl_imports"),
    *("abort_on_first", "abort_on_error", "allow_infos", "allow_warnings", "sparql_mode"),
    *("focus_nodes", "use_shapes", "multi_data_graphs_mode", "check_dash_result"),
    *("serialize_report_graph", "serialize_expanded_graph", "serialize_expanded_graph_format"),
    *("mappings", "allow_network"),
}

Outcome = tuple[bool, Any, str]


class Job:
    """It reads the shapes and the ontology once, for any number of data graphs."""

    def __init__(self, positional: tuple[Any, ...], arguments: dict[str, Any]) -> None:
        _check(positional, arguments)
        self.given = given = {name: arguments.get(name) for name in _ARGUMENTS}
        name = given["inference"] or None
        self._options = options = {
            **{own: bool(given[own]) for own in ("advanced", "iterate_rules", "meta_shacl", "js")},
            "inference": inference_options(_INFERENCE.get(name or "", name)),
            "imports": bool(given["do_owl_imports"]),
            "sparql_mode": bool(given["sparql_mode"]),
        }
        self._native = core.Compat(options, access(given["mappings"], bool(given["allow_network"])))
        self._shapes: Shapes | None = None
        self._shapes_graph: Graph | None = None
        self._ontology: Graph | None = None

    def validate(self, data: Any) -> Outcome:
        given = self.given
        is_url = isinstance(data, str) and re.match("https?:", data, re.IGNORECASE)
        endpoint = data if given["sparql_mode"] and is_url else None
        if endpoint and given["shacl_graph"] is None:
            raise unsupported("an endpoint needs shacl_graph")
        excerpt = self._excerpt(data)
        loaded, validator, ontology, naming = self._bind(Graph() if endpoint else excerpt or data)
        outcome, text = self._native.validate(validator, ontology, endpoint)
        if excerpt and (labels := outcome.blank_nodes()):
            nodes = [naming.originals.get((label,)) for label in labels]
            loaded, validator, ontology, naming = self._bind(slices.describing(excerpt, nodes))
            outcome, text = self._native.validate(validator, ontology, endpoint)
        expanded = self._finish(data, loaded, outcome.data(), naming)
        report = Report(outcome.report(), naming)
        syntax = given["serialize_report_graph"]
        if given["check_dash_result"]:
            from .dash import is_expected

            shacl, graph = given["shacl_graph"], report.to_rdflib()
            cases: Any = (
                shacl if is_rdflib(shacl, "Graph") else (self._shapes_graph or loaded).to_rdflib()
            )
            return is_expected(cases, graph, expanded.to_rdflib()), graph, text
        if not syntax:
            return report.conforms, report.to_rdflib() if find_spec("rdflib") else report, text
        syntax = syntax if isinstance(syntax, str) else "turtle"
        if core.Source.is_syntax(syntax):
            return report.conforms, outcome.write(syntax).encode(), text
        if syntax == "hext":
            return report.conforms, report.to_rdflib().serialize(format=syntax).encode(), text
        return report.conforms, report.serialize(syntax).encode(), text

    def _excerpt(self, data: Any) -> Excerpt | None:
        shapes, given = self._own_shapes(data), self.given
        if shapes is None or given["ont_graph"] is not None or given["check_dash_result"]:
            return None
        return slices.read_by(data, self._native, shapes._native)

    def _own_shapes(self, data: Any) -> Shapes | None:
        """None if they are in `data`, which is then read once: it may be a stream."""
        shacl = self.given["shacl_graph"]
        if shacl is None or shacl is data:
            return None
        self._shapes = self._shapes or self._compile(shacl, graphs.prefixes(data))
        return self._shapes

    def expand(self, data: Any) -> Graph:
        loaded, validator, ontology, naming = self._bind(data, keeps_graphs=True)
        return self._finish(data, loaded, self._native.expand(validator, ontology), naming)

    def _finish(self, data: Any, loaded: Graph, native: core.Graph, naming: Naming) -> Graph:
        expanded = Graph._of(native, naming)
        warn(expanded.warnings[len(loaded.warnings) :])
        if self.given["inplace"]:
            if isinstance(data, Graph) and len(expanded) > len(data):
                raise unsupported("inplace=True needs an rdflib graph: a Graph never changes")
            only = next(iter(data)) if graphs.is_several(data) and len(data) == 1 else data
            graphs.add_inferred(graphs.unwrapped(only), expanded)
        return expanded

    def _bind(
        self, data: Any, keeps_graphs: bool = False
    ) -> tuple[Graph, core.Validator, core.Graph | None, Naming]:
        given = self.given
        shacl, ont = given["shacl_graph"], given["ont_graph"]
        shapes = self._own_shapes(data)
        keeps_graphs = keeps_graphs or not shapes or shapes._native.uses_named_graphs()
        graph = self._load(data, "data", locations=not shapes, named_graphs=keeps_graphs)
        shapes = shapes or self._compile(graph, None)
        if ont is data:
            # All that it can add is what it imports.
            self._ontology = self._with_imports(graph) if self._options["imports"] else None
        elif self._ontology is None and ont is not None:
            known = self._shapes_graph if ont is shacl else None
            loaded = self._load(ont, "ont", named_graphs=False) if known is None else known
            self._ontology = self._with_imports(loaded)
        validator, naming = shapes._bind(
            graph,
            given["focus_nodes"] or None,
            given["use_shapes"] or None,
            allow_infos=given["allow_infos"],
            allow_warnings=given["allow_warnings"],
            abort_on_first=given["abort_on_first"] or given["abort_on_error"],
        )
        if self._ontology is None:
            return graph, validator, None, naming
        return graph, validator, self._ontology._native, naming.joined(self._ontology._naming)

    def _with_imports(self, ontology: Graph) -> Graph:
        native, warnings = self._native.ontology(ontology._native)
        warn(warnings)
        return Graph._of(native, ontology._naming)

    def _compile(self, source: Any, data_prefixes: list[tuple[str, str]] | None) -> Shapes:
        """`data_prefixes` is None if `source` is the data."""
        if isinstance(source, Shapes):
            return Shapes._of(self._native.adopt(source._native), source._naming)

        def compile() -> Shapes:
            self._shapes_graph = graph = self._load(source, "shacl", locations=True)
            return Shapes._of(self._native.shapes(graph._native, data_prefixes), graph._naming)

        # What they import may change too.
        has_imports = any(
            self.given[own] for own in ("do_owl_imports", "allow_network", "mappings")
        )
        options = self._options, data_prefixes
        shapes = compile() if has_imports else compiled.remembered(source, options, compile)
        warn(shapes.warnings)
        return shapes

    def _load(self, source: Any, role: str, **options: bool) -> Graph:
        given = self.given
        is_fetched = given["allow_network"] or (given["do_owl_imports"] and role != "data")
        return graphs.load(
            source,
            given[f"{role}_graph_format"],
            mappings=given["mappings"],
            allow_network=bool(is_fetched),
            **options,
        )


def _check(positional: tuple[Any, ...], arguments: dict[str, Any]) -> None:
    if positional:
        warn(
            ["only the data is positional, as in pySHACL; the rest is ignored; write shacl_graph="]
        )
    if unknown := sorted(arguments.keys() - _ARGUMENTS):
        from difflib import get_close_matches

        for name in unknown:
            hint = "".join(
                f"; did you mean {own}?" for own in get_close_matches(name, _ARGUMENTS, 1)
            )
            warn([f"the argument {name} is unknown, and is ignored{hint}"])
