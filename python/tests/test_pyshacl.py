"""`validate` beside the real pySHACL."""

from collections import Counter

import pyshacl
import pytest
import rdflib
from rdflib import SH, BNode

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


@pytest.mark.parametrize(
    "arguments",
    [
        {"inference": "owl-dl"},
        {"inference": "rdfs", "inplace": True},
        {"js": True},
        {"meta_shacl": True},
        {"sparql_mode": True},
        {"max_validation_depth": 0},
        {"multi_data_graphs_mode": "validate_each"},
    ],
    ids=str,
)
def test_what_cannot_be_honoured_raises(workshop, arguments):
    with pytest.raises(shapefrag.UnsupportedError):
        shapefrag.validate(workshop[0], shacl_graph=workshop[1], **arguments)


def test_unknown_arguments_and_formats_raise(workshop):
    with pytest.raises(TypeError, match="shapes_graph"):
        shapefrag.validate(workshop[0], shapes_graph=workshop[1])
    with pytest.raises(ValueError, match="hext"):
        shapefrag.validate(workshop[0], data_graph_format="hext")
    with pytest.raises(shapefrag.ParseError):
        shapefrag.validate(workshop[0], shacl_graph=workshop[1], shacl_graph_format="xml")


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
    with pytest.raises(shapefrag.UnsupportedError, match="inplace"):
        shapefrag.validate(data, inplace=True, **arguments)
