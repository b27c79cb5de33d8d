"""SHACL 1.2 in parts, against one machine."""

from pathlib import Path

import pytest
from generate import Generator
from in_process import in_parts
from support import PREFIXES, SHARED, alone, assert_same, needs_shared

import shapefrag
from shapefrag import Graph, Shapes

pytestmark = pytest.mark.filterwarnings("ignore::shapefrag.ShapefragWarning")
LISTS = ":n0 :p ( :n1 :n2 ), ( :n3 :n3 ) . :n1 :p ( ), ( 1 ) . :n2 :p 'a\\nb', :A, :B ."


def draft(constraint):
    prefixes = "PREFIX shnex: <http://www.w3.org/ns/shacl-node-expr#> " + PREFIXES
    shape = f":S sh:targetSubjectsOf :p ; sh:path :p ; {constraint} ."
    return Shapes(prefixes + shape, shacl_version="1.2")


@pytest.mark.parametrize(
    "constraint",
    [
        "sh:class ( :A :B ) ; sh:singleLine true",
        "sh:rootClass :A",
        "sh:someValue [ sh:class :A ]",
        "sh:subsetOf ( :q [ sh:inversePath :r ] )",
        "sh:minListLength 1 ; sh:maxListLength 1",
        "sh:memberShape [ sh:class :A ] ; sh:uniqueMembers true",
        "sh:closed sh:ByTypes . :A sh:property [ sh:path :p ], [ sh:path :q ]",
        "sh:nodeByExpression [ shnex:pathValues rdf:type ] . :A sh:path :q ; sh:minCount 1",
        "sh:expression [ shnex:exists [ shnex:pathValues :q ; shnex:focusNode [ shnex:var 'value' ] ] ]",
        "sh:expression [ shnex:exists [ shnex:nodes [ shnex:pathValues :q ] ; shnex:flatMap [ shnex:pathValues :r ] ] ]",
        "sh:maxCount 1 {| sh:severity sh:Debug |}",
    ],
)  # fmt: skip
def test_a_constraint_gives_what_one_machine_does(constraint, write, only_rounds):
    shapes, summaries = draft(constraint), set()
    for seed in range(10):
        data = write("data.nt", Graph(Generator(seed, nodes=8).data() + LISTS).serialize("nt"))
        found = in_parts([data], shapes, 20)
        assert_same(found, alone(data, shapes))
        summaries.add(found.summary)
    assert len(summaries) > 3


@pytest.mark.parametrize(
    "constraint",
    [
        "sh:values 1 ; sh:minCount 1",
        "sh:defaultValue 1 ; sh:minCount 1",
        "sh:reifierShape [ sh:class :A ]",
        "sh:reificationRequired true",
        "sh:uniqueValuesFor :q",
        "sh:targetWhere [ sh:class :A ]",
        "sh:targetNode [ shnex:pathValues :p ]",
        "sh:expression [ shnex:exists [ shnex:instancesOf :A ] ]",
    ],
)
def test_the_others_are_refused_by_name(constraint):
    with pytest.raises(shapefrag.UnsupportedError, match=constraint.split()[0]):
        in_parts([], draft(constraint), 2)


def test_a_shape_that_the_data_names_gives_a_warning(write):
    data = write("data.ttl", PREFIXES + ":a sh:shape :S . :b :p 1 .")
    (warning,) = in_parts([data], draft("sh:minCount 1"), 2).warnings
    assert "sh:shape" in warning


@needs_shared
def test_the_files_of_the_core_suite_are_refused_or_right(only_rounds):
    taken = 0
    for path in sorted(Path(SHARED, "suites/shacl12/core").glob("*/*.ttl")):
        # One file is not well-formed Turtle, and no manifest lists it.
        if path.name == "in-003.ttl" or "sh:shape " in path.read_text():
            continue
        try:
            shapes = Shapes(path, shacl_version="1.2")
            found = in_parts([path], shapes, 3)
        except shapefrag.UnsupportedError:
            continue
        assert_same(found, alone(path, shapes))
        taken += "Does not" in found.summary
    assert taken > 100
