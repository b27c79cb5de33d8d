import gzip
import io
import json
import pickle

import pytest
import rdflib
from rdflib import XSD, BNode, Namespace

import shapefrag
from shapefrag import IRI, BlankNode, Graph, Literal, PropertyPath, Shapes, Triple

EX = Namespace("http://example.org/")
NAMED = ":Named sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ; sh:datatype xsd:string ] ."


def iri(name):
    return IRI(str(EX[name]))


def test_every_kind_of_input_gives_the_same_graph(workshop):
    path = workshop[0]
    text, parsed = path.read_text(), rdflib.Graph().parse(path)
    dataset = rdflib.Dataset()
    dataset.graph(EX.g).parse(path)
    with path.open() as text_file, path.open("rb") as binary_file:
        for source in [
            path, str(path), path.as_uri(), text, text.encode(), gzip.compress(text.encode()), io.StringIO(text), text_file, binary_file,
            parsed, dataset, parsed.serialize(format="xml"), parsed.serialize(format="json-ld"), [path, text],
        ]:  # fmt: skip
            assert set(Graph(source).to_rdflib()) == set(parsed), source


def test_text_overrules_the_encoding_that_it_declares():
    xml = (
        '<?xml version="1.0" encoding="ISO-8859-1"?>'
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        "<rdf:Description><rdf:value>é</rdf:value></rdf:Description></rdf:RDF>"
    )
    assert [triple.object for triple in Graph(xml)] == [Literal("é")]


def test_results_are_typed(turtle):
    shapes = Shapes(
        turtle(
            ":S sh:targetNode :a ; sh:path ( :p :q ) ; sh:node :T ; sh:message 'Nee'@nl, 'No' . :T sh:maxLength 1 ."
        )
    )
    report = shapes.validate(turtle(":a :p [ :q 007 ] ."), details=True)
    (result,) = report
    assert not report
    assert (result.focus_node, result.value, result.source_shape) == (
        iri("a"),
        Literal("007", str(XSD.integer)),
        iri("S"),
    )
    assert result.path == PropertyPath(f"<{EX.p}>/<{EX.q}>")
    assert (result.message, {message.language for message in result.messages}) == (
        "No",
        {None, "nl"},
    )
    assert result.details[0].component == IRI(
        "http://www.w3.org/ns/shacl#MaxLengthConstraintComponent"
    )
    assert report.results[-1:] == [report[0]]
    with pytest.raises(IndexError):
        report[1]


def test_one_pass_gives_what_two_do(workshop):
    graph, shapes = Graph(workshop[0]), Shapes(workshop[1])
    both = shapes.extract(graph, why=True)
    assert list(both.report) == list(shapes.validate(graph))
    assert set(both.fragment) == set(shapes.fragment(graph))
    assert Triple(iri("paper1"), iri("author"), iri("author2")) in both.fragment
    assert Triple(iri("paper2"), iri("author"), iri("author1")) in both.why
    assert len(both.fragment) == 4
    assert shapes.validate(both.fragment.serialize()).conforms


def test_the_query_gives_the_fragment_in_rdflib(workshop):
    shapes = Shapes(workshop[1])
    rows = rdflib.Graph().parse(workshop[0]).query(shapes.to_sparql())
    assert {tuple(row) for row in rows} == set(shapes.fragment(workshop[0]).to_rdflib())


def test_explanations_and_requests(workshop):
    graph, shapes = Graph(workshop[0]), Shapes(workshop[1])
    explanation = shapes.explain(graph, "ex:paper2")
    assert not explanation.conforms
    assert explanation.steps[0].shape == iri("PaperShape")
    assert "ex:author1" in str(explanation)
    assert shapes.explain(graph, EX.paper1, iri("PaperShape")).conforms
    assert (
        len(
            Shapes.from_requests("some(ex:author, class(ex:Student))", prefixes=graph).fragment(
                graph
            )
        )
        == 2
    )
    assert (
        len(Shapes.from_requests(patterns=["?s ex:title ?o"], shapes=shapes).fragment(graph)) == 2
    )


def test_the_terms_of_rdflib_come_back_as_they_were(turtle):
    named, nameless, odd = BNode(), BNode("b1"), BNode("not a label!")
    graph = rdflib.Graph()
    for node in (named, nameless, odd):
        graph.add((node, rdflib.RDF.type, EX.Person))
    graph.add((named, EX.name, rdflib.Literal("A", datatype=XSD.string)))
    shapes = Shapes(turtle(NAMED))
    both = shapes.extract(graph)
    assert set(both.fragment.to_rdflib()) == set(graph.triples((named, None, None)))
    assert set(both.report.to_rdflib().objects(None, rdflib.SH.focusNode)) == {nameless, odd}
    assert {result.focus_node for result in both.report} == {
        BlankNode("b1"),
        BlankNode("not a label!"),
    }
    assert len(rdflib.Graph().parse(data=both.report.serialize())) == len(both.report.to_rdflib())
    for node in (odd, BlankNode("not a label!")):
        assert len(shapes.validate(graph, focus_nodes=node)) == 1


def test_blank_nodes_of_two_documents_stay_apart(turtle):
    first, second = (Graph(turtle("_:x :p 1 .")).to_rdflib() for _ in range(2))
    assert len(first + second) == 2


def test_files_are_written_whole_or_not_at_all(workshop, tmp_path, turtle):
    both = Shapes(workshop[1]).extract(workshop[0])
    both.report.write(tmp_path / "report.json")
    both.fragment.write(tmp_path / "fragment.nt.gz")
    assert json.loads((tmp_path / "report.json").read_text())["conforms"] is False
    assert gzip.decompress((tmp_path / "fragment.nt.gz").read_bytes()).count(b"\n") == 4

    (tmp_path / "kept.rdf").write_text("before")
    not_xml = Shapes.from_requests(patterns=["?s ?p ?o"]).fragment(turtle(":a <urn:1> 1 ."))
    with pytest.raises(OSError, match=r"kept\.rdf"):
        not_xml.write(tmp_path / "kept.rdf")
    assert (tmp_path / "kept.rdf").read_text() == "before"
    assert len(list(tmp_path.iterdir())) == 3


def test_a_notebook_gets_a_table_of_text(turtle):
    data = "".join(f":p{n} a :Person ; :name '<script>'@en ." for n in range(103))
    html = Shapes(turtle(NAMED)).validate(turtle(data))._repr_html_()
    assert html.count("<tr>") == 101
    assert "&lt;script&gt;" in html
    assert "<script>" not in html
    assert "and 3 more" in html


def test_errors_name_the_file_and_the_line(tmp_path, turtle):
    path = tmp_path / "broken.ttl"
    path.write_text(turtle(":a :b ; ."))
    with pytest.raises(shapefrag.ParseError) as caught:
        Graph(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == (str(path), 2, 7)
    with pytest.raises(shapefrag.ReadError, match=r"absent\.ttl"):
        Graph("absent.ttl")
    with pytest.raises(shapefrag.ShapesError, match="text:2"):
        Shapes(turtle(":S sh:targetNode :a ; sh:minLength 'x' ."))
    with pytest.raises(shapefrag.EvaluationError):
        Shapes(turtle(":S sh:targetNode :a ; sh:not :S .")).validate(turtle(":a :p 1 ."))
    with pytest.raises(TypeError):
        Graph(7)
    with pytest.raises(ValueError, match="subject"):
        Graph(rdflib.Graph().add((rdflib.Literal(1), EX.p, EX.o)))


def test_warnings_point_at_the_caller(turtle):
    with pytest.warns(shapefrag.ShapefragWarning, match="did you mean sh:minCount") as caught:
        Shapes(turtle(":S sh:targetNode :a ; sh:path :p ; sh:minCuont 1 ."))
    assert caught[0].filename == __file__
