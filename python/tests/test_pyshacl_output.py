"""The text, the report graph and the command's output, beside pySHACL's."""

import json
import os
import re
import subprocess
import sys

import pyshacl
import pytest
import rdflib
from rdflib import SH
from rdflib.compare import isomorphic

import shapefrag

SHAPES = """
:S a sh:NodeShape ; sh:targetClass :Person ; sh:message 'z', 'a'@en ; sh:node :Inner ; sh:or ([ sh:class :C ]) ;
  sh:property [ sh:path (:knows [ sh:inversePath :knows ]) ; sh:maxCount 0 ; sh:message 'known' ] ,
    [ sh:path [ sh:alternativePath (:age [ sh:oneOrMorePath :knows ]) ] ; sh:in (1 'two'@en) ; sh:severity sh:Warning ; sh:message 'in' ] ,
    [ sh:path :knows ; sh:qualifiedValueShape [ sh:class :C ] ; sh:qualifiedMinCount 1 ; sh:message 'few' ] ;
  sh:sparql [ sh:message 'saw {?value}' ; sh:select 'SELECT $this ?value { $this a ?value }' ] .
:Inner a sh:NodeShape ; sh:property [ sh:path :name ; sh:minCount 1 ; sh:message '''two
lines''' ] .
"""
DATA = """
@prefix other: <http://example.com/> .
other:a a :Person ; :age true, 2.5, 'x', 'y'@en, '2020-01-02T03:04:05'^^xsd:dateTime, <urn:x>, other:b%20c .
[] a :Person ; :knows [ :likes (1 [ :p 2 ]) ; :p [ :p [ :p [ :p [ :p 1 ] ] ] ] ], [] .
"""


@pytest.fixture
def graphs(turtle):
    return [rdflib.Graph().parse(data=turtle(text)) for text in (DATA, SHAPES)]


def test_the_text_is_the_same_where_the_shapes_have_messages(graphs):
    data, shapes = graphs
    # pySHACL puts the messages of a query before the shape's; the Recommendation has only those.
    shapes.remove((None, SH.sparql, None))
    ours, theirs = (own.validate(data, shacl_graph=shapes)[2] for own in (shapefrag, pyshacl))
    assert ours == theirs
    assert "\tDetails:\n\t\tConstraint Violation in MinCount" in ours


def test_a_query_is_shown_with_its_filled_message(graphs):
    text = shapefrag.validate(graphs[0], shacl_graph=graphs[1])[2]
    assert '\tSource Constraint: [ sh:message Literal("saw {?value}") ; sh:select Literal(' in text
    assert "\tMessage: saw http://example.org/Person\n" in text


def test_the_report_graph_describes_its_blank_nodes_and_has_details(graphs):
    data, shapes = graphs
    report = shapefrag.validate(data, shacl_graph=shapes)[1]
    for link, source in [(SH.focusNode, data), (SH.value, data), (SH.sourceShape, shapes)]:
        nodes = [own for own in report.objects(None, link) if isinstance(own, rdflib.BNode)]
        assert nodes
        for node in nodes:
            assert set(report.predicate_objects(node)) == set(source.predicate_objects(node))
    parents = report.subjects(SH.detail, None)
    components = [report.value(own, SH.sourceConstraintComponent) for own in parents]
    assert components == [SH.NodeConstraintComponent] * 2
    for syntax in ("turtle", "nt", "xml", "json-ld"):
        text = shapefrag.validate(data, shacl_graph=shapes, serialize_report_graph=syntax)[1]
        assert isomorphic(rdflib.Graph().parse(data=text, format=syntax), report)


def test_the_text_is_the_same_in_every_process(turtle):
    script = """import sys, rdflib, shapefrag
data, shapes = (rdflib.Graph().parse(data=text) + rdflib.Graph() for text in sys.argv[1:])
shapes.remove((None, rdflib.SH.message, None))
print(shapefrag.validate(data, shacl_graph=shapes)[2])"""
    command = [sys.executable, "-c", script, turtle(DATA), turtle(SHAPES)]
    texts = {
        subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": str(seed)})
        for seed in range(4)
    }
    assert len(texts) == 1


def both_commands(folder, *arguments):
    commands = (["shapefrag", "pyshacl"], ["pyshacl"])
    return [
        subprocess.run(
            [sys.executable, "-m", *own, *arguments], cwd=folder, capture_output=True, text=True
        )
        for own in commands
    ]


@pytest.fixture
def folder(tmp_path, turtle):
    shapes = ":S sh:targetClass :Person ; sh:property :P . :P sh:path :name ; sh:maxLength 1 ; sh:severity sh:Warning ; sh:message 'This is too long for one line of a cell' ."
    files = {
        "s": shapes,
        "bad": ":a a :Person ; :name '名前' .",
        "good": ":a a :Person .",
        "broken": ":a",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.ttl").write_text(turtle(text))
    return tmp_path


@pytest.mark.parametrize(
    "arguments",
    [
        "bad.ttl",
        "good.ttl -sf turtle -df turtle -f table",
        "bad.ttl -f table",
        "bad.ttl -w -m --format=human",
        "good.ttl bad.ttl --validate-each",
        "good.ttl bad.ttl --focus :b,http://example.org/c --allow-info",
        "broken.ttl",
        "missing.ttl",
        "",
        "bad.ttl -i nothing",
    ],
)
def test_the_command_gives_the_same_output_and_status(folder, arguments):
    ours, theirs = both_commands(folder, "-s", "s.ttl", *arguments.split())
    assert (ours.returncode, ours.stdout) == (theirs.returncode, theirs.stdout)


def test_json_ld_has_the_same_keys_and_values(folder):
    def nodes(run):
        unlabelled = json.loads(re.sub(r'"_:\w+"', '"_:"', run.stdout))
        return sorted(unlabelled, key=lambda node: node["@type"])

    ours, theirs = both_commands(folder, "-s", "s.ttl", "bad.ttl", "-f", "json-ld")
    assert nodes(ours) == nodes(theirs)
