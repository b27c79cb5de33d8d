"""What pySHACL's users pass as a graph."""

import io
import math
import pickle
import tempfile
from copy import deepcopy

import pyoxigraph
import pytest
import rdflib
from rdflib import SH, XSD, Literal, URIRef
from rdflib.compare import isomorphic

import shapefrag
from shapefrag import _memory
from shapefrag._pyshacl import slices

SHAPES = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:datatype xsd:double ] ."
P = URIRef("http://example.org/p")


@pytest.fixture
def count(turtle):
    def results(data, **arguments):
        report = shapefrag.validate(data, shacl_graph=turtle(SHAPES), **arguments)[1]
        return len(list(report.objects(None, SH.result)))

    return results


@pytest.mark.parametrize("mode", ["w+", "w+b", "w"])
def test_a_file_that_was_just_written_is_read_whole_and_again(turtle, count, mode):
    text = turtle(":a :p 1 .")
    with tempfile.NamedTemporaryFile(mode) as file:
        file.write(text.encode() if "b" in mode else text)
        assert [count(file), count(file), len(shapefrag.Graph(file))] == [1, 1, 1]


def test_a_stream_that_was_partly_read_is_rewound(turtle, count):
    stream = io.StringIO(turtle(":a :p 1 .\n:b :p 1 ."))
    stream.readline()
    assert count(stream) == 2


def test_file_urls(turtle, count, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a b.ttl").write_text(turtle(":a :p 1 ."))
    for start in ["file:", "file:./", f"file:{tmp_path}/", f"file://localhost{tmp_path}/"]:
        assert [count(start + name) for name in ("a b.ttl", "a%20b.ttl")] == [1, 1]


def test_datasets_and_stores_are_the_union_of_their_graphs(turtle, count):
    text, store = turtle(":a :p 1 . :g { [] :p 2 }"), pyoxigraph.Store()
    store.load(text, pyoxigraph.RdfFormat.TRIG)
    dataset = rdflib.Dataset()
    dataset.parse(data=text, format="trig")
    assert [count(own) for own in (dataset, store, pyoxigraph.Dataset(store))] == [2, 2, 2]
    assert count(dataset.graph(URIRef("http://example.org/g"))) == 1
    assert count(dataset.serialize(format="hext"), data_graph_format="hext") == 2


def test_a_store_gains_triples_about_its_own_blank_nodes(turtle):
    store = pyoxigraph.Store()
    store.load(turtle("[] :p 1 . :p rdfs:domain :C ."), pyoxigraph.RdfFormat.TURTLE)
    shapefrag.validate(store, shacl_graph=turtle(SHAPES), inference="rdfs", inplace=True)
    assert store.query("ASK { ?x a <http://example.org/C> ; <http://example.org/p> 1 }")


@pytest.mark.parametrize(
    ("literal", "conforms"),
    [
        *((Literal(text, datatype=XSD.float), True) for text in ("INF", "-INF", "NaN")),
        (Literal(math.inf), True),
        (Literal(math.nan), True),
        (Literal("P0M", datatype=XSD.yearMonthDuration), True),
        (Literal("0", datatype=XSD.boolean), True),
        (Literal("yes", datatype=XSD.boolean), False),
        (Literal("True", datatype=XSD.boolean), False),
    ],
    ids=repr,
)
def test_rdflibs_spellings_keep_their_meaning_and_come_back(turtle, literal, conforms):
    data, start = rdflib.Graph().add((P, P, literal)), ":S sh:targetObjectsOf :p ;"
    shapes = turtle(f"{start} sh:datatype <{literal.datatype}> .")
    assert shapefrag.validate(data, shacl_graph=shapes)[0] == conforms
    report = shapefrag.validate(data, shacl_graph=turtle(f"{start} sh:in () ."))[1]
    assert list(report.objects(None, SH.value)) == [literal]


def test_triples_about_literals_are_skipped_with_a_warning(count):
    data = rdflib.Graph().add((P, P, Literal(1))).add((Literal(1), P, P))
    with pytest.warns(shapefrag.ShapefragWarning, match="literal as their subject"):
        assert count(data) == 1


@pytest.mark.parametrize("is_understood", [True, False])
def test_the_short_cuts_give_an_ordinary_graph(turtle, monkeypatch, is_understood):
    assert _memory.is_understood()
    monkeypatch.setattr(_memory, "is_understood", lambda: is_understood)
    original = rdflib.Graph().parse(data=turtle(":a :p 1, [ :p :a ] ; :q 'x' . :b :q 2 ."))
    original.remove((None, None, Literal(2)))
    copy = shapefrag.Graph(original).to_rdflib()
    for graph in (original, copy):
        graph.remove((None, P, Literal(1))).add((P, P, P))
    for triple in original:
        for index in range(3):
            pattern = tuple(own if place == index else None for place, own in enumerate(triple))
            assert set(copy.triples(pattern)) == set(original.triples(pattern))
    assert set(copy) == set(original)
    assert len(copy) == 4
    for twin in (pickle.loads(pickle.dumps(copy)), deepcopy(shapefrag.Graph(copy).to_rdflib())):
        assert set(twin) == set(original)


def test_a_large_graph_is_read_in_part_and_gives_the_same(turtle, monkeypatch):
    shapes = ":S sh:targetClass :C ; sh:property [ sh:path (:p [ sh:inversePath :q ]) ; sh:lessThan :r ] ."
    data = ":D rdfs:subClassOf :C . [] a :D ; :p :x ; :r 1 ; :more [ :list (1 2 3 4 5 6 7 [ :z 1 ]) ] . [ :q :x ; :z 2 ] ."
    data += "".join(f":n{number} :other {number} ." for number in range(3000))
    data, shapes = (rdflib.Graph().parse(data=turtle(text)) for text in (data, shapes))
    excerpts, describing = [], slices.describing
    monkeypatch.setattr(slices, "describing", lambda *own: excerpts.append(own) or describing(*own))
    _, graph, text = shapefrag.validate(data, shacl_graph=shapes)
    _, whole_graph, whole_text = shapefrag.validate(shapefrag.Graph(data), shacl_graph=shapes)
    assert len(excerpts) == 1
    assert text == whole_text
    assert "Results (1)" in text and isomorphic(graph, whole_graph)


def test_shapes_are_compiled_again_when_they_or_the_options_change(turtle):
    shapes = rdflib.Graph().parse(data=turtle(f"{SHAPES} :S sh:expression false ."))
    data, node = turtle(":a :p 1 ."), next(shapes.subjects(SH.datatype))
    verdicts = [shapefrag.validate(data, shacl_graph=shapes)[0] for _ in range(2)]
    shapes.set((node, SH.datatype, XSD.integer))
    verdicts += [
        shapefrag.validate(data, shacl_graph=shapes, advanced=own)[0] for own in (False, True)
    ]
    assert verdicts == [False, False, True, False]


def test_shacl_rules_gives_the_callers_own_terms_back(turtle):
    text = turtle(':a :l "z"^^xsd:string . :b :l "z" ; :m "yes"^^xsd:boolean .')
    data = rdflib.Graph(identifier=P).parse(data=text)
    rule = turtle(
        ":S sh:targetNode :a ; sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :p ; sh:object 1 ] ."
    )
    expanded = shapefrag.shacl_rules(data, shacl_graph=rule)
    assert set(expanded) - set(data) == {(URIRef("http://example.org/a"), P, Literal(1))}
    assert set(data) < set(expanded) and expanded.identifier == P
    for syntax in ("trig", "turtle", "nquads"):
        text = shapefrag.shacl_rules(
            data,
            shacl_graph=rule,
            serialize_expanded_graph=True,
            serialize_expanded_graph_format=syntax,
        )
        assert "ill-typed" not in text and len(shapefrag.Graph(text, format=syntax)) == 4


def test_shacl_rules_keeps_the_blank_nodes_of_a_store(turtle):
    store = pyoxigraph.Store()
    store.load(turtle(":g { [ :p 1 ] }"), pyoxigraph.RdfFormat.TRIG)
    expanded = shapefrag.shacl_rules(store, shacl_graph=turtle(SHAPES))
    assert [str(own) for own in expanded.subjects()] == [own.subject.value for own in store]


def test_text_has_rdflibs_base(turtle):
    data = rdflib.Graph().parse(data=turtle("<#a> a :C ."))
    assert shapefrag.validate(data, shacl_graph=turtle(":S sh:targetNode <#a> ; sh:class :C ."))[0]


def test_a_lone_surrogate_is_a_parse_error(turtle, count):
    data = rdflib.Graph().add((P, P, Literal("a\ud800")))
    for given in (data, turtle(':a :p "a\ud800" .')):
        with pytest.raises(shapefrag.ParseError):
            count(given)
