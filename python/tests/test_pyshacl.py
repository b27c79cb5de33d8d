"""`validate` beside the real pySHACL."""

import errno
import io
import pickle
import traceback
import warnings
from collections import Counter
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from json import JSONDecodeError
from threading import Thread
from urllib.error import HTTPError
from xml.sax import SAXParseException

import pyshacl
import pytest
import rdflib
from rdflib import SH, BNode, URIRef
from rdflib.compare import isomorphic
from rdflib.plugins.parsers.notation3 import BadSyntax

import shapefrag

FIELDS = [
    SH.focusNode,
    SH.value,
    SH.resultPath,
    SH.resultSeverity,
    SH.sourceShape,
    SH.sourceConstraintComponent,
]
SHAPES = """
:Named a sh:NodeShape ; sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ; sh:severity sh:Warning ] .
:Aged a sh:NodeShape ; sh:targetClass :Person ; sh:property [ sh:path :age ; sh:datatype xsd:integer ; sh:severity sh:Info ] .
"""
DATA = ":a a :Person ; :name 'A' ; :age 'old' . [] a :Person . :c a :Student . :d :teaches :a . :e :age 'x' ."
ONTOLOGY = ":Student rdfs:subClassOf :Person . :teaches rdfs:domain :Person ; a rdfs:Property . :Student a rdfs:Class ."
EX = "http://example.org/"


def outcome(validate, data, **arguments):
    conforms, report, text = validate(data, **arguments)
    results = Counter(
        tuple(report.value(result, field) for field in FIELDS)
        for result in report.objects(None, SH.result)
    )
    return conforms, results, text.splitlines()[:3]


def test_the_example(workshop):
    data, shapes = (rdflib.Graph().parse(path) for path in workshop)
    ours = outcome(shapefrag.validate, data, shacl_graph=shapes)
    assert ours == outcome(pyshacl.validate, data, shacl_graph=shapes)
    assert ours[2] == ["Validation Report", "Conforms: False", "Results (1):"]


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        ({}, 2),
        ({"allow_infos": True}, 2),
        ({"allow_warnings": True}, 2),
        ({"allow_infos": True, "focus_nodes": [EX + "a"]}, 1),
        ({"use_shapes": [rdflib.URIRef(EX + "Aged")]}, 1),
        ({"use_shapes": [EX + "Aged"], "focus_nodes": [EX + "e"]}, 1),
        ({"ont_graph": ONTOLOGY}, 3),
        ({"ont_graph": ONTOLOGY, "inference": "rdfs"}, 4),
        (
            {
                "inference": "none",
                "advanced": True,
                "js": False,
                "meta_shacl": False,
                "debug": False,
            },
            2,
        ),
    ],
)
def test_arguments_mean_the_same(turtle, arguments, count):
    def graph(text):
        return rdflib.Graph().parse(data=turtle(text))

    data, arguments = graph(DATA), {"shacl_graph": graph(SHAPES), **arguments}
    if "ont_graph" in arguments:
        arguments["ont_graph"] = graph(ONTOLOGY)
    ours = outcome(shapefrag.validate, data, **arguments)
    assert ours == outcome(pyshacl.validate, data, **arguments)
    assert ours[1].total() == count


def test_the_data_may_hold_the_shapes(turtle):
    conforms, report, _ = shapefrag.validate(
        turtle(SHAPES + DATA), data_graph_format="turtle", abort_on_first=True
    )
    assert not conforms
    assert len(list(report.objects(None, SH.result))) == 1


def test_a_serialised_report_is_bytes(workshop):
    data, shapes = map(str, workshop)
    for validate in (shapefrag.validate, pyshacl.validate):
        _, report, _ = validate(data, shacl_graph=shapes, serialize_report_graph="xml")
        assert isinstance(report, bytes)
        assert (None, SH.conforms, rdflib.Literal(False)) in rdflib.Graph().parse(
            data=report, format="xml"
        )


def test_two_reports_can_be_merged(workshop):
    graph, shapes = shapefrag.Graph(workshop[0]), shapefrag.Shapes(workshop[1])
    first, second = (shapefrag.validate(graph, shacl_graph=shapes)[1] for _ in range(2))
    results = set((first + second).objects(None, SH.result))
    assert len(results) == 2
    assert all(isinstance(result, BNode) for result in results)


@pytest.mark.parametrize(("iterate_rules", "conforms"), [(False, False), (True, True)])
def test_advanced_applies_rules_as_pyshacl_does(turtle, iterate_rules, conforms):
    shapes = turtle("""
        :S a sh:NodeShape ; sh:targetNode :a ; sh:property [ sh:path :next ; sh:hasValue :d ] ;
          sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :next ; sh:object [ sh:path (:next :next) ] ] .""")
    data = turtle(":a :next :b . :b :next :c . :c :next :d .")
    arguments = {"shacl_graph": shapes, "advanced": True, "iterate_rules": iterate_rules}
    assert (
        shapefrag.validate(data, **arguments)[0]
        == pyshacl.validate(data, **arguments)[0]
        == conforms
    )


def test_arguments_that_cannot_change_the_verdict_pass(workshop):
    arguments = {"debug": True, "max_validation_depth": 0, "js": True, "inference": False}
    with warnings.catch_warnings(action="error"):
        assert not shapefrag.validate(workshop[0], shacl_graph=workshop[1], **arguments)[0]
    with pytest.warns(shapefrag.ShapefragWarning, match="shapes_graph.*did you mean shacl_graph"):
        shapefrag.validate(workshop[0], shacl_graph=workshop[1], shapes_graph=workshop[1])
    with pytest.warns(shapefrag.ShapefragWarning, match="positional"):
        shapefrag.validate(workshop[0], workshop[1], shacl_graph=workshop[1])


def test_what_cannot_be_honoured_raises(workshop, turtle):
    script = turtle(":S sh:targetNode :a ; sh:js [ sh:jsFunctionName 'f' ] .")
    for arguments in [{"inference": "owl-dl"}, {"js": True, "shacl_graph": script}]:
        with pytest.raises(shapefrag.UnsupportedError):
            shapefrag.validate(workshop[0], **arguments)
    with pytest.raises(ValueError, match="jelly-beans"):
        shapefrag.validate(workshop[0], data_graph_format="jelly-beans")


RULE = ":R a sh:NodeShape ; sh:targetClass :Person ; sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :teaches ; sh:object :b ] ."
OWL = "@prefix owl: <http://www.w3.org/2002/07/owl#> ."
MIXED = f"""{OWL} {ONTOLOGY} :Person a owl:Class ; rdfs:label 'Person' ; :note 1 .
:Student rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :name ; :note 2 ] .
:ada a owl:NamedIndividual, :Person ; :knows :bob . :bob :age 3 . :eve :likes :ada ; a :Person . :odd a :Person ."""


@pytest.fixture
def graph(turtle):
    return lambda text: rdflib.Graph().parse(data=turtle(text))


@pytest.mark.parametrize("arguments", [{"ont_graph": MIXED}, {"advanced": True}, {}], ids=list)
def test_inplace_adds_what_pyshacl_adds(graph, arguments):
    arguments = {name: graph(own) if own == MIXED else own for name, own in arguments.items()}
    changed = [graph(DATA), graph(DATA)]
    for validate, data in zip((shapefrag.validate, pyshacl.validate), changed, strict=True):
        validate(data, shacl_graph=graph(SHAPES + RULE), inplace=True, **arguments)
    assert isomorphic(*changed)
    assert (len(changed[0]) > len(graph(DATA))) == bool(arguments)


def test_inference_changes_the_data_only_inplace(graph):
    data, inferred = (
        graph(DATA + ONTOLOGY),
        (URIRef(EX + "d"), rdflib.RDF.type, URIRef(EX + "Person")),
    )
    for inplace in (False, True):
        shapefrag.validate(data, shacl_graph=graph(SHAPES), inference="owlrl", inplace=inplace)
        assert (inferred in data) == inplace


@pytest.mark.parametrize(
    ("shapes", "arguments"),
    [
        (":S sh:targetNode :a ; sh:class rdfs:Resource .", {"inference": "rdfs"}),
        (":S sh:targetNode :a ; sh:class rdfs:Resource .", {}),
        (":S sh:targetNode :c, :e ; sh:class owl:Thing .", {"inference": "both"}),
        (":S sh:targetNode :a, :e ; sh:class owl:Thing .", {"inference": "owlrl"}),
        # What a rule adds is not inferred from.
        (
            f"{RULE} :teaches a rdfs:Property . :S sh:targetNode :b ; sh:class :Pupil .",
            {"inference": "rdfs", "advanced": True},
        ),
        (":S sh:targetNode :a ; sh:expression false .", {}),
    ],
)
def test_inference_and_advanced_give_the_same_results(graph, shapes, arguments):
    data = graph(f"{OWL} {DATA} :teaches rdfs:range :Pupil . :Person a owl:Class .")
    arguments = {"shacl_graph": graph(OWL + shapes), **arguments}
    assert outcome(shapefrag.validate, data, **arguments) == outcome(
        pyshacl.validate, data, **arguments
    )


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"focus_nodes": [EX + "a"]},
        {"use_shapes": [EX + "Aged"]},
        {"use_shapes": [EX + "R"], "focus_nodes": [EX + "e"]},
    ],
    ids=str,
)
def test_shacl_rules_gives_the_same_graph(graph, arguments):
    data, arguments = graph(DATA), {"shacl_graph": graph(SHAPES + RULE), **arguments}
    ours = shapefrag.shacl_rules(data, **arguments)
    assert set(ours) == set(pyshacl.shacl_rules(data, **arguments).triples((None, None, None)))
    assert len(data) == len(graph(DATA))
    text = shapefrag.shacl_rules(data, serialize_expanded_graph=True, **arguments)
    assert isomorphic(rdflib.Graph().parse(data=text, format="trig"), ours)
    assert shapefrag.shacl_rules(data, inplace=True, **arguments) is data
    assert set(data) == set(ours)


def test_imports_of_shapes_and_ontology_wait_for_their_argument(tmp_path, turtle):
    (tmp_path / "s.ttl").write_text(turtle(SHAPES))
    (tmp_path / "o.ttl").write_text(turtle(ONTOLOGY))
    shapes, ontology = (
        f"{OWL} <urn:{name}> a owl:Ontology ; owl:imports <{(tmp_path / name).as_uri()}> ."
        for name in ("s.ttl", "o.ttl")
    )
    arguments = {"shacl_graph": shapes, "ont_graph": ontology}
    assert (
        outcome(shapefrag.validate, turtle(DATA), do_owl_imports=True, **arguments)[1].total() == 3
    )
    with pytest.warns(shapefrag.ShapefragWarning, match="unresolved import"):
        assert shapefrag.validate(turtle(DATA), **arguments)[0]


def test_validate_each_reads_a_stream_of_shapes_once_and_goes_on_after_a_failure(turtle):
    query = "SELECT $this (true AS ?failure) { $this :bad ?x }".replace(":bad", f"<{EX}bad>")
    shapes = io.StringIO(turtle(f"{SHAPES} :Named sh:sparql [ sh:select '{query}' ] ."))
    data = [
        turtle(":a a :Person ; :name 1 ; :bad 1 ."),
        turtle(DATA),
        turtle(":a a :Person ; :name 1 ."),
    ]
    outcomes = shapefrag.validate_each(data, shacl_graph=shapes)
    assert [outcomes[index][0] for index in range(3)] == [False, False, True]
    assert isinstance(outcomes[0][1], pyshacl.errors.ValidationFailure)


@pytest.mark.parametrize(
    ("shapes", "kinds"),
    [
        (
            ":S sh:targetNode :a ; sh:minLength 'x' .",
            [
                pyshacl.errors.ConstraintLoadError,
                pyshacl.errors.ShapeLoadError,
                shapefrag.ShapesError,
            ],
        ),
        (
            ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this { VALUES ?x { 1 } }' ] .",
            [pyshacl.errors.ValidationFailure, shapefrag.errors.ValidationFailure],
        ),
        (":S sh:targetNode ;", [BadSyntax, shapefrag.ParseError]),
        (None, [FileNotFoundError, shapefrag.ReadError]),
    ],
)
def test_except_clauses_catch_our_errors(turtle, shapes, kinds):
    with pytest.raises(pyshacl.errors.ReportableRuntimeError) as caught:
        shapefrag.validate(turtle(DATA), shacl_graph=turtle(shapes) if shapes else "missing.ttl")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert all(isinstance(error, kind) for kind in kinds)
        assert error.message in str(error) == error.args[0]
        assert error.message in "".join(traceback.format_exception(error))


@pytest.mark.filterwarnings("ignore::shapefrag.ShapefragWarning")
def test_queries_know_the_prefixes_of_rdflib_and_of_the_data(turtle):
    data = rdflib.Graph()
    data.bind("own", "urn:own:")
    names = dict(data.namespaces())
    for name, namespace in names.items():
        data.add((URIRef(EX + "a"), URIRef(namespace + "p"), URIRef(namespace)))
        query = f"SELECT $this ?value {{ $this {name}:p ?value }}"
        shapes = turtle(f':S sh:targetNode :a ; sh:sparql [ sh:select "{query}" ] .')
        given = data if name == "own" else data.serialize(format="nt")
        report = shapefrag.validate(given, shacl_graph=shapes)[1]
        assert list(report.objects(None, SH.value)) == [namespace]


@pytest.mark.filterwarnings("ignore::shapefrag.ShapefragWarning")
def test_the_imports_of_the_data_are_followed_only_if_it_is_the_ontology(tmp_path, turtle):
    shapes = ":S sh:targetClass :C ; sh:property [ sh:path :p ; sh:minCount 1 ] ."
    imported = tmp_path / "imported.ttl"
    imported.write_text(turtle(f":B rdfs:subClassOf :C . {shapes}"))
    imports = f"{OWL} <urn:data> a owl:Ontology ; owl:imports <{imported.as_uri()}> ."
    for validate in (pyshacl.validate, shapefrag.validate):
        data = rdflib.Graph().parse(data=turtle(f":a a :B . {imports}"))
        assert not validate(data, shacl_graph=turtle(shapes), ont_graph=data, do_owl_imports=True)[
            0
        ]
        data = rdflib.Graph().parse(data=turtle(f":a a :C . {imports}"))
        assert validate(data, do_owl_imports=True)[0]


def test_errors_of_reading_are_those_of_the_standard_library(tmp_path):
    for text, syntax, kind in [("{", "json-ld", JSONDecodeError), ("<a", "xml", SAXParseException)]:
        with pytest.raises(kind) as caught:
            shapefrag.validate(text, data_graph_format=syntax)
        assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    with pytest.raises(FileNotFoundError) as caught:
        shapefrag.validate("absent.ttl")
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, "absent.ttl")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.handle_request).start()
        with pytest.raises(HTTPError) as caught:
            shapefrag.validate(f"http://127.0.0.1:{server.server_port}/absent.ttl")
    assert (caught.value.code, caught.value.reason) == (404, "File not found")
    assert "absent.ttl" in "".join(traceback.format_exception(caught.value))
