"""Files and graphs each alone, shapes in named graphs, imports and typed literals."""

import zipfile

import pytest

from shapefrag import Graph, PartOutcome, Shapes, UnsupportedError

PREFIXES = """PREFIX : <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
AGED = ":S sh:targetClass :Person ; sh:path :age ; sh:minCount 1 ; sh:datatype xsd:integer ."


def test_each_graph_is_checked_alone():
    text = f"{PREFIXES} :g {{ :a a :Person ; :age 1 }} :h {{ :a a :Person }} :s {{ {AGED} }}"
    graph = Graph(text, each="graph", without_graphs=":s")
    shapes = Shapes(graph, graphs=":s")
    report = shapes.validate(graph)
    assert [result.part for result in report] == ["http://example.org/h"]
    assert report.parts == [
        PartOutcome("http://example.org/g", True, 1, range(0)),
        PartOutcome("http://example.org/h", False, 1, range(1)),
    ]
    assert len(shapes.fragment(graph)) == 2
    assert shapes.validate(Graph(text, graphs=":g")).conforms
    with pytest.raises(UnsupportedError, match="needs one graph"):
        shapes.explain(graph, ":a")


def test_each_file_of_an_archive_gets_typed_literals(tmp_path):
    with zipfile.ZipFile(tmp_path / "d.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("1.ttl", f"{PREFIXES} :a a :Person ; :age '36' .")
        archive.writestr("2.ttl", f"{PREFIXES} :a a :Person .")
    shapes = Shapes(PREFIXES + AGED)
    graph = Graph(tmp_path / "d.zip", each="file", type_literals=shapes)
    assert graph.typed_literals == 1
    assert [result.part for result in shapes.validate(graph)] == [f"{tmp_path}/d.zip/2.ttl"]


def test_imports_of_the_data_join_the_ontology(tmp_path):
    (tmp_path / "d.ttl").write_text(f"{PREFIXES} <> owl:imports <o.ttl> . :a a :Pupil .")
    (tmp_path / "o.ttl").write_text(f"{PREFIXES} :Pupil rdfs:subClassOf :Person . :o a :Person .")
    shapes = Shapes(PREFIXES + AGED)
    assert len(shapes.validate(Graph(tmp_path / "d.ttl", imports=True))) == 2
    assert len(shapes.validate(Graph(tmp_path / "d.ttl", imports=True, data_targets=True))) == 1
