import pytest

import shapefrag
from shapefrag import Graph, Shapes

PEOPLE = "PREFIX : <http://example.org/> shape :Named -> :Person { :name [1..*] . }"


def test_the_compact_syntax_is_read_from_text_bytes_and_files(turtle, tmp_path):
    data, path = turtle(":bob a :Person ."), tmp_path / "people.shaclc"
    path.write_text(PEOPLE)
    for source in [PEOPLE, PEOPLE.encode(), path]:
        for format in [None, "shaclc"]:
            assert len(Shapes(source, format=format).validate(data).results) == 1
    conforms, _, text = shapefrag.validate(data, shacl_graph=PEOPLE, shacl_graph_format="shaclc")
    assert not conforms and "MinCountConstraintComponent" in text


def test_the_compact_syntax_is_never_written(turtle, tmp_path):
    graph = Graph(turtle(":bob a :Person ."))
    for document in [graph, Shapes(PEOPLE).validate(graph)]:
        with pytest.raises(ValueError, match="only read"):
            document.serialize("shaclc")
        with pytest.raises(ValueError, match="only read"):
            document.write(tmp_path / "out.shc.gz", "turtle")
    assert not list(tmp_path.iterdir())
