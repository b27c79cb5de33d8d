"""What one machine gives, and the cases that it is compared on."""

import os
import re
from collections import Counter, defaultdict
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from test_w3c import ENTRIES, MF, SHT

from shapefrag import Graph, Shapes

PREFIXES = (
    "PREFIX : <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#> "
    "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
    "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> "
    "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
)
SHARED = os.environ.get("SHAPEFRAG_DATA")
needs_shared = pytest.mark.skipif(not SHARED, reason="SHAPEFRAG_DATA is not set")
REAL = {
    "cgi": ("cgi/data", "cgi/shapes.ttl", 1957),
    "dcat": ("dcat/data.trig", "dcat/shapes.ttl", 8),
    "qudt": ("qudt/data", "qudt/shapes", 5014),
}


def real(name):
    """The data, the shapes and the number of results."""
    data, shapes, results = REAL[name]
    return Path(SHARED, "real", data), Path(SHARED, "real", shapes), results


def w3c_cases(part):
    """The data and the shapes of each test that has a report."""
    for entry in ENTRIES:
        url, manifest, test = entry.values
        if f"/{part}/" in url and manifest.value(test, MF.result) != SHT.Failure:
            action = manifest.value(test, MF.action)
            urls = (manifest.value(action, key) for key in (SHT.dataGraph, SHT.shapesGraph))
            paths = [Path(url2pathname(urlsplit(own).path)) for own in urls]
            yield pytest.param(*paths, id=entry.id)


def alone(data, shapes, **options):
    shapes = shapes if isinstance(shapes, Shapes) else Shapes(shapes)
    found = shapes.extract(Graph(data), why=True, **options)
    report, fragment, why = (
        own.serialize("nt").split("\n")[:-1] for own in (found.report, found.fragment, found.why)
    )
    return SimpleNamespace(
        summary=found.report._native.summary(), report=report, fragment=fragment, why=why
    )


def canonical(lines):
    """The lines, with each blank node named after its surroundings. Repeats are kept."""
    triples = [line.removesuffix(" .").split(" ", 2) for line in lines]
    names = {term: 0 for triple in triples for term in triple if term.startswith("_:")}
    for _ in range(4):
        around = defaultdict(list)
        for triple in triples:
            shown = hash(tuple(names.get(term, unlabelled(term)) for term in triple))
            for place in (0, 2):
                around[triple[place]].append((place, shown))
        names = {term: hash(tuple(sorted(around[term]))) for term in names}
    return Counter(tuple(names.get(term, unlabelled(term)) for term in own) for own in triples)


def unlabelled(term):
    """Messages and triple terms may hold labels too."""
    return re.sub(r"_:[\w-]+", "_:", term) if "_:" in term else term


def assert_same(found, expected):
    assert found.summary == expected.summary
    for name in ("fragment", "why", "report"):
        assert canonical(getattr(found, name)) == canonical(getattr(expected, name)), name
