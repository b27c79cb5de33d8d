"""pySHACL's `validate`."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any, Literal

from ._errors import unsupported
from ._graph import Graph
from ._shapes import Data, Node, Shapes
from ._sources import Input

# Arguments that can be honoured only when they are off, and why.
_ONLY_OFF = {
    "js": "SHACL-JS is not evaluated",
    "meta_shacl": "ill-formed shapes always raise or warn, but not by SHACL-SHACL's report",
    "sparql_mode": "use the command with --endpoint",
    "max_validation_depth": "shapes are followed to any depth",
    "debug": "Shapes.explain shows how a node was judged",
    "check_dash_result": "DASH test cases are not evaluated",
    "check_sht_result": "test manifests are not evaluated",
}


def validate(
    data_graph: Data,
    *,
    shacl_graph: Shapes | Data | None = None,
    ont_graph: Input | None = None,
    inference: str | None = None,
    abort_on_first: bool | None = False,
    allow_infos: bool | None = False,
    allow_warnings: bool | None = False,
    focus_nodes: Iterable[Node] | None = None,
    use_shapes: Iterable[Node] | None = None,
    data_graph_format: str | None = None,
    shacl_graph_format: str | None = None,
    ont_graph_format: str | None = None,
    serialize_report_graph: bool | str = False,
    do_owl_imports: bool = False,
    advanced: bool | None = False,
    iterate_rules: bool | None = False,
    inplace: bool | None = False,
    multi_data_graphs_mode: str | None = None,
    **others: Any,
) -> tuple[bool, Any, str]:
    """Returns `(conforms, report_graph, report_text)`, as pySHACL does.

    `report_graph` is an rdflib graph, or bytes with `serialize_report_graph`. Where rdflib is not
    installed, it is a `Report`. An argument that cannot be honoured raises `UnsupportedError`.
    """
    abort_on_first = others.pop("abort_on_error", False) or abort_on_first
    _refuse(others)
    is_changed = ont_graph is not None or inference not in (None, "none")
    if inplace and is_changed:
        raise unsupported("inplace=True is not supported: the data graph is never changed")
    if multi_data_graphs_mode not in (None, "combine"):
        raise unsupported("several data graphs are always combined; call validate for each")
    if do_owl_imports and ont_graph is not None:
        raise unsupported("the imports of ont_graph are not followed; list them in ont_graph")

    if not isinstance(data_graph, Graph):
        graph = Graph(
            data_graph,
            format=data_graph_format,
            ontology=ont_graph,
            ontology_format=ont_graph_format,
            inference=inference,
            locations=shacl_graph is None,
            named_graphs=not isinstance(shacl_graph, Shapes)
            or shacl_graph._native.uses_named_graphs(),
        )
    elif is_changed:
        raise unsupported("a Graph never changes; give it the ontology and inference as it loads")
    else:
        graph = data_graph
    if isinstance(shacl_graph, Shapes):
        shapes = shacl_graph
    else:
        # A stream can be read only once.
        is_data = shacl_graph is data_graph and (not is_changed or hasattr(data_graph, "read"))
        source = graph if shacl_graph is None or is_data else shacl_graph
        rules: bool | Literal["once"] = bool(advanced) and (bool(iterate_rules) or "once")
        shapes = Shapes(
            source, format=shacl_graph_format, rules=rules, allow_network=bool(do_owl_imports)
        )
    for warning in shapes.warnings:
        if advanced and "are not evaluated" in warning:
            raise unsupported(f"advanced=True cannot be honoured: {warning}")

    if advanced:
        graph = graph.infer(shapes)
        if inplace and len(graph.inferred):
            raise unsupported("inplace=True is not supported: the data graph is never changed")

    report = shapes.validate(
        graph,
        focus_nodes=focus_nodes or None,
        use_shapes=use_shapes or None,
        allow_infos=bool(allow_infos),
        allow_warnings=bool(allow_warnings),
        abort_on_first=bool(abort_on_first),
    )
    report_graph: Any = report
    if serialize_report_graph:
        syntax = serialize_report_graph if isinstance(serialize_report_graph, str) else "turtle"
        report_graph = report.serialize(syntax).encode()
    elif find_spec("rdflib"):
        report_graph = report.to_rdflib()
    return report.conforms, report_graph, report._native.pyshacl_text()


def _refuse(arguments: dict[str, Any]) -> None:
    for name, value in arguments.items():
        if name not in _ONLY_OFF:
            raise TypeError(f"validate() got an unexpected keyword argument {name!r}")
        if value is not None and value is not False:
            raise unsupported(f"{name}={value!r} is not supported: {_ONLY_OFF[name]}")
