from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def workshop():
    """The paths of the example's data and shapes."""
    return ROOT / "examples/workshop/data.ttl", ROOT / "examples/workshop/shapes.ttl"


@pytest.fixture
def turtle():
    """Puts one line of prefixes before a text."""
    prefixes = (
        "@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> . "
        "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . "
        "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n"
    )
    return lambda text: prefixes + text
