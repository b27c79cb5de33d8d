"""pySHACL's functions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._errors import Error, unsupported
from .._naming import is_rdflib
from .._shapes import Data, Node, Shapes
from .._sources import Input
from . import graphs
from .errors import familiar, familiar_errors
from .job import Job, Outcome


def validate(
    data_graph: Data,
    *ignored: Any,
    shacl_graph: Shapes | Data | None = None,
    ont_graph: Input | None = None,
    advanced: bool | None = False,
    inference: str | bool | None = None,
    inplace: bool | None = False,
    abort_on_first: bool | None = False,
    allow_infos: bool | None = False,
    allow_warnings: bool | None = False,
    focus_nodes: Iterable[Node] | None = None,
    use_shapes: Iterable[Node] | None = None,
    iterate_rules: bool | None = False,
    meta_shacl: bool | None = False,
    do_owl_imports: bool | None = False,
    data_graph_format: str | None = None,
    shacl_graph_format: str | None = None,
    ont_graph_format: str | None = None,
    serialize_report_graph: bool | str = False,
    multi_data_graphs_mode: str | None = None,
    **others: Any,
) -> Outcome:
    """Returns `(conforms, report_graph, report_text)`, as pySHACL does.

    `report_graph` is an rdflib graph, or bytes with `serialize_report_graph`. Where rdflib is not
    installed, it is a `Report`. With several graphs and `multi_data_graphs_mode="validate_each"`,
    the answer is that of `validate_each`.
    """
    arguments = dict(locals(), **others)
    for name in ("data_graph", "ignored", "others"):
        del arguments[name]
    with familiar_errors():
        job = Job(ignored, arguments)
        if graphs.is_several(data_graph):
            mode = (multi_data_graphs_mode or "combine").lower()
            if mode == "validate_each":
                return _each(job, data_graph)  # type: ignore[return-value]
            if mode != "combine":
                raise unsupported('multi_data_graphs_mode is "combine" or "validate_each"')
            _require_some(data_graph)
        return job.validate(data_graph)


def validate_each(
    data_graphs: Iterable[Data], *ignored: Any, **arguments: Any
) -> dict[int, Outcome]:
    """The answer of `validate` for each graph, by its index. The shapes are read once.

    Where a validation ends in a failure, the error stands in place of the report graph.
    """
    with familiar_errors():
        return _each(Job(ignored, arguments), data_graphs)


def shacl_rules(data_graph: Data, *ignored: Any, **arguments: Any) -> Any:
    """The data with what the SHACL rules add, as an rdflib graph. The arguments are `validate`'s.

    With `serialize_expanded_graph` it is text, in `serialize_expanded_graph_format`.
    """
    with familiar_errors():
        if arguments.get("sparql_mode"):
            raise unsupported("rules cannot be applied to the data of an endpoint")
        expanded = Job(ignored, {**arguments, "advanced": True, "meta_shacl": False}).expand(
            data_graph
        )
        given = graphs.unwrapped(data_graph)
        if arguments.get("serialize_expanded_graph"):
            syntax = arguments.get("serialize_expanded_graph_format") or "trig"
            return graphs.expanded_text(given, expanded, syntax)
        if arguments.get("inplace") and is_rdflib(given, "Graph"):
            return data_graph
        return graphs.expanded_copy(given, expanded)


def _each(job: Job, data_graphs: Any) -> dict[int, Outcome]:
    if not graphs.is_several(data_graphs):
        raise unsupported("validate_each takes a list of data graphs")
    _require_some(data_graphs)
    outcomes = {}
    for index, data in enumerate(data_graphs):
        try:
            outcomes[index] = job.validate(data)
        except Error as error:
            if not error._is_failure:
                raise
            outcomes[index] = False, familiar(error), f"Validation Failure - {error}"
    return outcomes


def _require_some(data_graphs: Any) -> None:
    if not data_graphs:
        raise unsupported("the list of data graphs is empty")
