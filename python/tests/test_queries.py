import pytest
import rdflib

from shapefrag import Error, Graph, ShapefragWarning, Shapes, validate

DATA = ":g1 a :Batch . :g2 a :Batch . :g1 { :a :size 1 } :g2 { :b :size -1 }"


def constraint(pattern):
    query = f"PREFIX : <http://example.org/> SELECT $this {{ {pattern} }}"
    return f":S sh:targetClass :Batch ; sh:sparql [ sh:select '{query}' ] ."


def test_graph_sees_the_named_graphs_of_documents_and_datasets(turtle):
    shapes = Shapes(turtle(constraint("GRAPH $this { ?s :size ?n } FILTER (?n < 0)")))
    in_a_named_graph = Shapes(turtle(constraint("GRAPH ?g { $this a :Batch }")))
    dataset = rdflib.Dataset()
    dataset.parse(data=turtle(DATA), format="trig")
    for data in [Graph(turtle(DATA), format="trig"), dataset]:
        assert [str(result.focus_node)[-2:] for result in shapes.validate(data).results] == ["g2"]
        assert not validate(data, shacl_graph=shapes)[0]
        assert in_a_named_graph.validate(data).conforms
    with pytest.raises(Error, match="named graphs"):
        shapes.validate(Graph(dataset, named_graphs=False))


def test_a_syntax_error_shows_its_line(turtle):
    with pytest.warns(ShapefragWarning, match=r"\n.*:size \}\n +\^"):
        shapes = Shapes(turtle(constraint("$this :size")))
    with pytest.raises(Error, match=r"\n.*:size \}\n +\^"):
        shapes.validate(turtle(":a a :Batch ."))


def test_a_function_adds_its_evidence(root):
    path = root / "examples/functions.ttl"
    both = Shapes(path).extract(path, why=True)
    assert [result.message for result in both.report.results] == ["The total should be 24.079"]
    assert len(both.why) == 3
