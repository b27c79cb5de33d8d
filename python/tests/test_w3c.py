"""The W3C suite, through `validate` and rdflib."""

import os
import subprocess
from collections import Counter
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
import rdflib
from rdflib import RDF, SH, BNode, Namespace

import shapefrag

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SHT = Namespace("http://www.w3.org/ns/shacl-test#")
FIELDS = [
    SH.focusNode,
    SH.value,
    SH.resultSeverity,
    SH.sourceShape,
    SH.sourceConstraintComponent,
    SH.sourceConstraint,
]

pytestmark = pytest.mark.filterwarnings("ignore::shapefrag.ShapefragWarning")


def top_manifest():
    """The Rust runner knows where the suite is, and fetches it."""
    command = ["cargo", "run", "--quiet", "--example", "locate"]
    found = subprocess.run(
        command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, check=True
    )
    return Path(os.fsdecode(found.stdout).strip(), "manifest.ttl").as_uri()


def read(url):
    normalizes, rdflib.NORMALIZE_LITERALS = rdflib.NORMALIZE_LITERALS, False
    try:
        return rdflib.Graph().parse(url2pathname(urlsplit(url).path))
    finally:
        rdflib.NORMALIZE_LITERALS = normalizes


def entries(url):
    manifest = read(url)
    for included in manifest.objects(None, MF.include):
        yield from entries(included)
    for head in manifest.objects(None, MF.entries):
        for test in manifest.items(head):
            yield pytest.param(str(url), manifest, test, id="/".join(test.split("/")[-3:]))


def path_tree(graph, node):
    if not isinstance(node, BNode):
        return node
    return frozenset((key, path_tree(graph, value)) for key, value in graph.predicate_objects(node))


def results(graph, report, name):
    return Counter(
        (
            *(name(graph.value(result, field)) for field in FIELDS),
            path_tree(graph, graph.value(result, SH.resultPath)),
        )
        for result in graph.objects(report, SH.result)
    )


ENTRIES = list(entries(top_manifest()))


def test_the_whole_suite_is_found():
    assert len(ENTRIES) >= 120


@pytest.mark.parametrize("as_rdflib", [False, True], ids=["files", "rdflib"])
@pytest.mark.parametrize(("url", "manifest", "test"), ENTRIES)
def test_entry(url, manifest, test, as_rdflib):
    action, expected = manifest.value(test, MF.action), manifest.value(test, MF.result)
    data, shapes = (str(manifest.value(action, key)) for key in (SHT.dataGraph, SHT.shapesGraph))
    if as_rdflib:
        data, shapes = (manifest if source == url else read(source) for source in (data, shapes))
    if expected == SHT.Failure:
        with pytest.raises((shapefrag.ShapesError, shapefrag.EvaluationError)):
            shapefrag.validate(data, shacl_graph=shapes)
        return

    conforms, report, _ = shapefrag.validate(data, shacl_graph=shapes)

    def name(term):
        """From a file, blank nodes get new labels. From an rdflib graph, they stay themselves."""
        return "blank" if isinstance(term, BNode) and not as_rdflib else term

    root = report.value(None, RDF.type, SH.ValidationReport)
    assert conforms is manifest.value(expected, SH.conforms).toPython()
    assert results(report, root, name) == results(manifest, expected, name)
