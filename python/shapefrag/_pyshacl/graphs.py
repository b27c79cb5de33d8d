"""The graphs that pySHACL's users pass, and those that they get back."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from .._errors import from_native
from .._graph import Graph
from .._naming import Excerpt, is_dataset, is_oxigraph, is_rdflib, quads
from .._native import Source
from .._sources import from_content, is_text


def is_several(given: Any) -> bool:
    return isinstance(given, Sequence | set | frozenset) and not isinstance(
        given, str | bytes | bytearray | memoryview
    )


def unwrapped(given: Any) -> Any:
    """The graph or store inside what `pyshacl.shacl_rules` returns."""
    return given.impl if type(given).__module__.startswith("pyshacl.graph_abstraction") else given


def prefixes(given: Any) -> list[tuple[str, str]]:
    """Those of an rdflib graph. pySHACL's queries may use them without a declaration."""
    graph = unwrapped(given)
    return list(graph.namespace_manager.store.namespaces()) if is_rdflib(graph, "Graph") else []


def load(given: Any, syntax: str | None, **options: Any) -> Graph:
    if isinstance(given, Graph):
        return given
    documents = [_readable(own, syntax) for own in (given if is_several(given) else [given])]
    # `owlrl` leaves triples about literals in a graph.
    is_lenient = all(is_rdflib(own, "Graph") or isinstance(own, Excerpt) for own in documents)
    return Graph(documents, format=syntax, lenient=is_lenient, **options)


def _readable(given: Any, syntax: str | None) -> Any:
    given = unwrapped(given)
    if is_rdflib(given, "Graph") or is_oxigraph(given):
        return given
    if isinstance(given, str) and given in ("-", "stdin") and not os.path.exists(given):
        given = sys.stdin.buffer
    elif hasattr(given, "read"):
        with suppress(AttributeError, OSError, ValueError):
            given.seek(0)
    if isinstance(given, str | os.PathLike) and os.fspath(given).endswith(".hext"):
        syntax = syntax or "hext"
    if syntax in (None, "auto") or Source.is_syntax(syntax or "") or not find_spec("rdflib"):
        return _based_on_folder(given, syntax) if is_text(given) else given
    return _parsed_by_rdflib(given, syntax or "")


def _based_on_folder(text: Any, syntax: str | None) -> Source:
    """rdflib resolves `<#a>` in a text against the working directory."""
    from pathlib import Path

    base = Path.cwd().as_uri().removesuffix("/") + "/"
    return from_content("text", text, None if syntax == "auto" else syntax, base)


def _parsed_by_rdflib(given: Any, syntax: str) -> Any:
    import rdflib

    if not any(own.name == syntax for own in rdflib.plugin.plugins(kind=rdflib.parser.Parser)):
        return given
    dataset = rdflib.Dataset()
    try:
        if is_text(given):
            dataset.parse(data=given, format=syntax)
        else:
            dataset.parse(given, format=syntax)
    except Exception as cause:
        name, message = "text" if is_text(given) else str(given), f"rdflib cannot read it: {cause}"
        raise from_native("Syntax", f"{name}: {message}", message, (name, None, None)) from cause
    return dataset


def add_inferred(target: Any, expanded: Graph) -> None:
    """Adds what was inferred to an rdflib graph or a pyoxigraph store, and to nothing else."""
    if not (is_rdflib(target, "Graph") or is_oxigraph(target)) or not len(expanded.inferred):
        return
    new = expanded._native.inferred().numbered()
    triples = new.triples(list(map(expanded._naming.rdflib_converter(new), new.terms())))
    if is_rdflib(target, "Graph"):
        for triple in triples:
            target.add(triple)
        return
    import pyoxigraph

    def convert(term: Any) -> Any:
        if is_rdflib(term, "Literal"):
            datatype = term.datatype and pyoxigraph.NamedNode(str(term.datatype))
            return pyoxigraph.Literal(str(term), datatype=datatype, language=term.language)
        return (pyoxigraph.BlankNode if is_rdflib(term, "BNode") else pyoxigraph.NamedNode)(
            str(term)
        )

    for triple in triples:
        target.add(pyoxigraph.Quad(*map(convert, triple)))


def expanded_copy(given: Any, expanded: Graph) -> Any:
    """An rdflib graph with all of `expanded`; a dataset if `given` is one, or has named graphs."""
    if not find_spec("rdflib"):
        return expanded
    import rdflib

    is_given = is_rdflib(given, "Graph")
    if not (is_given or expanded._native.has_named_graphs()):
        return expanded.to_rdflib()
    is_plain = is_given and not is_dataset(given)
    copy = (
        rdflib.Graph(identifier=given.identifier)
        if is_plain
        else rdflib.Dataset(default_union=True)
    )
    for name, namespace in expanded._naming.prefixes:
        copy.bind(name, namespace)
    if not is_given:
        nodes = {label: rdflib.BNode(label) for label in expanded._naming.global_labels}
        copy.parse(
            data=expanded._native.write_dataset("nquads"), format="nquads", bnode_context=nodes
        )
        return copy
    # The caller's own terms come back, in all their spellings.
    for statement in given if is_plain else quads(given):
        copy.add(statement)
    add_inferred(copy, expanded)
    return copy


def expanded_text(given: Any, expanded: Graph, syntax: str) -> str:
    if not is_rdflib(given, "Graph"):
        return expanded._native.write_dataset(syntax)
    import rdflib

    copy = expanded_copy(given, expanded)
    if not is_dataset(copy) and syntax in ("trig", "nquads"):
        triples, copy = copy, rdflib.Dataset()
        for name, namespace in triples.namespaces():
            copy.bind(name, namespace)
        for triple in triples:
            copy.add(triple)
    text: str = copy.serialize(format=syntax)
    return text
