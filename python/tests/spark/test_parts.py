"""Validation in parts against one machine, without Spark."""

import os

import pytest
from generate import Generator
from in_process import in_parts
from support import PREFIXES, REAL, alone, assert_same, needs_shared, real, w3c_cases

import shapefrag
from shapefrag import Graph, Shapes
from shapefrag.spark import _gathering

pytestmark = pytest.mark.filterwarnings("ignore::shapefrag.ShapefragWarning")
SEEDS = int(os.environ.get("SHAPEFRAG_SEEDS", 200))


@pytest.fixture
def as_lines(write):
    return lambda turtle: write("data.nt", Graph(turtle).serialize("nt"))


@pytest.mark.parametrize(("data", "shapes"), [*w3c_cases("core"), *w3c_cases("sparql")])
def test_the_w3c_suite(data, shapes, only_rounds):
    expected = alone(data, shapes)
    for partitions in (1, 2, 7):
        assert_same(in_parts([data], shapes, partitions), expected)
    assert_same(in_parts([data], shapes, 3, details=True), alone(data, shapes, details=True))


@pytest.mark.parametrize("floods", [False, True], ids=["rounds", "floods"])
def test_random_shapes(floods, as_lines, request):
    if not floods:
        request.getfixturevalue("only_rounds")
    failing = 0
    for seed in range(SEEDS):
        generator = Generator(seed)
        data, shapes = as_lines(generator.data()), Shapes(generator.core_shapes())
        expected = alone(data, shapes)
        found = in_parts([data], shapes, generator.pick([1, 3, 40]))
        assert_same(found, expected)
        assert sorted(found.fragment) == sorted(
            line.replace("_:sf-", "_:sf-0-sf-") for line in expected.fragment
        )
        without_evidence = in_parts([data], shapes, 11, evidence=False)
        assert without_evidence.summary == expected.summary
        failing += bool(expected.why and expected.fragment)
    assert failing > SEEDS / 2


def test_random_queries_are_refused_or_right(as_lines, only_rounds):
    taken = refused = 0
    for seed in range(3 * SEEDS):
        generator = Generator(seed, nodes=8)
        data, shapes = as_lines(generator.data()), Shapes(generator.sparql_shapes())
        try:
            found = in_parts([data], shapes, 30)
        except shapefrag.UnsupportedError:
            refused += 1
            continue
        expected = alone(data, shapes)
        # Which of several witnesses is cited depends on the order of the terms.
        found.fragment, found.why = expected.fragment, expected.why
        assert_same(found, expected)
        taken += "Does not" in expected.summary
    assert taken > SEEDS / 2 and refused > SEEDS / 2


@pytest.mark.parametrize("node", [":subject", ":object", ":absent"])
@pytest.mark.parametrize(
    "pattern", ["$this :p*/:q* ?y", "{0} :p? ?x . ?x :q* ?y", "BIND ($this AS ?x) ?x :q* ?y"]
)
def test_a_walk_of_no_steps_from_a_variable_needs_a_node_of_the_graph(
    node, pattern, as_lines, only_rounds
):
    data = as_lines(PREFIXES + ":subject :other :object .")
    query = f"SELECT $this {{ {pattern.format(node)} }}"
    shapes = f'{PREFIXES}:S sh:targetNode {node} ; sh:sparql [ sh:select "{query}" ] .'
    found = in_parts([data], shapes, 3)
    assert found.summary == alone(data, shapes).summary
    assert found.summary.startswith("Conforms") == (node == ":absent")


def test_the_blank_nodes_that_queries_make_are_apart(as_lines):
    data = as_lines(PREFIXES + "".join(f":n{own} :p 1 ." for own in range(40)))
    query = "SELECT $this ?value { BIND (BNODE() AS ?value) }"
    shapes = f'{PREFIXES}:S sh:targetSubjectsOf :p ; sh:sparql [ sh:select "{query}" ] .'
    report = in_parts([data], shapes, 20).report
    assert len({line.split()[2] for line in report if "#value>" in line}) == 40


@needs_shared
@pytest.mark.parametrize("name", REAL)
def test_published_data(name, only_rounds):
    data, shapes, results = real(name)
    files = sorted(data.iterdir()) if data.is_dir() else [data]
    expected = alone(files, shapes)
    assert f" {results} results" in expected.summary
    assert_same(in_parts(files, shapes, 5), expected)


def test_the_order_of_arrival_changes_no_line(as_lines, only_rounds):
    generator = Generator(1, nodes=200)
    data, shapes = as_lines(generator.data()), Shapes(generator.core_shapes())
    one, other = (in_parts([data], shapes, 4, seed=seed) for seed in (1, 2))
    assert len(one.report) > 100 and sorted(one.report) == sorted(other.report)
    assert one.fragment == other.fragment and one.why == other.why


def test_blank_nodes_belong_to_their_file(write):
    first = write(
        "a.nt", "_:x <urn:p> <urn:a> .\n_:sf-1-x <urn:p> <urn:b> .\n_:x <urn:p> <urn:c> .\n"
    )
    second = write("b.ttl", "_:x <urn:p> <urn:d> . [] <urn:p> <<( _:x <urn:p> 'y'@en--rtl )>> .")
    shapes = PREFIXES + "[] sh:targetSubjectsOf <urn:p> ; sh:path <urn:p> ; sh:maxCount 1 ."
    found = in_parts([first, second], shapes, 3)
    assert found.summary.endswith("1 result (1 violation), 4 focus nodes checked")
    assert_same(found, alone([first, second], shapes))


def test_a_file_of_shapes_and_data_has_its_blank_nodes_once(write):
    other = write("other.ttl", PREFIXES + "[] :p _:x . :T sh:targetNode _:x ; sh:class :C .")
    both = write("both.ttl", PREFIXES + "_:x a :C . [] sh:targetNode _:x, [ a :D ] ; sh:class :C .")
    data = write("data.ttl", PREFIXES + "_:x a :C . [] a :C .")
    found = in_parts([data, both], [other, both], 3)
    assert "2 results" in found.summary and len(found.fragment) == 1
    assert_same(found, alone([data, both], [other, both]))


def test_a_language_tag_that_n_triples_cannot_write_is_kept_apart(write):
    values = '[{"@value": "a", "@language": "en-GB"}, {"@value": "a", "@language": "en_GB"}]'
    data = write("data.jsonld", f'{{"@id": "urn:a", "urn:p": {values}}}')
    shapes = PREFIXES + "[] sh:targetNode <urn:a> ; sh:path <urn:p> ; sh:maxCount 1 ."
    assert in_parts([data], shapes, 2).summary == alone(data, shapes).summary
    assert "1 result" in alone(data, shapes).summary


def star(hubs, spokes, leaves):
    """Hubs that share their spokes, each of which has leaves."""
    lines = [f":h{hub} a :Hub ; :p :s{own} ." for hub in range(hubs) for own in range(spokes)]
    lines += [f":s{own} :q {leaf} ." for own in range(spokes) for leaf in range(leaves)]
    return PREFIXES + "\n".join(lines)


DEEP = PREFIXES + (
    ":Deep sh:targetClass :Hub ; sh:property [ sh:path ( :p :q ) ; sh:minCount 1 ] ."
    ":Shallow sh:targetClass :Hub ; sh:nodeKind sh:IRI ."
)


def test_a_partition_that_does_not_fit_is_split(as_lines, caplog):
    caplog.set_level("INFO")
    lines = [f":h{hub} a :Hub ; :p :s{hub // 2} ." for hub in range(120)]
    lines += [f":s{own} :q {leaf} ." for own in range(60) for leaf in range(20)]
    data = as_lines(PREFIXES + "\n".join(lines))
    assert_same(in_parts([data], DEEP, 9, size=14_000), alone(data, DEEP))
    assert "splitting" in caplog.text


def test_too_few_partitions_become_more(as_lines, caplog):
    caplog.set_level("INFO")
    data = as_lines(PREFIXES + "".join(f":h{own} a :Hub ." for own in range(500)))
    assert_same(in_parts([data], DEEP, 1, size=20_000), alone(data, DEEP))
    assert caplog.text.count("reading the data") == 2


def test_a_target_that_reaches_too_much_is_refused_with_its_shape(as_lines):
    small = "".join(f":x{own} a :Hub ; :p :y ." for own in range(100))
    data = as_lines(star(1, 20, 50) + small)
    with pytest.raises(
        shapefrag.LimitError, match=r"that :Deep can read from <http://example.org/h0> "
    ):
        in_parts([data], DEEP, 8, size=30_000)


def test_targets_that_all_reach_too_much_are_refused_soon(as_lines, caplog):
    caplog.set_level("INFO")
    data = as_lines(star(300, 2, 500))
    with pytest.raises(shapefrag.LimitError, match=":Deep"):
        in_parts([data], DEEP, 16, size=50_000)
    assert caplog.text.count("finding the targets") < 8


def test_a_large_node_that_no_target_reads_does_no_harm(as_lines):
    lines = [f":x{own} :in :country ." for own in range(3000)]
    data = as_lines(PREFIXES + "\n".join(lines))
    shapes = PREFIXES + "[] sh:targetObjectsOf :in ; sh:nodeKind sh:Literal ."
    assert "1 result" in in_parts([data], shapes, 40, size=20_000, evidence=False).summary
    with pytest.raises(shapefrag.LimitError, match="country"):
        in_parts([data], shapes, 40, size=20_000)


CHAIN = PREFIXES + "".join(f":n{own} :next :n{own + 1} ." for own in range(5000))
ALONG = (
    PREFIXES + ":S sh:targetNode :n0 ; sh:property [ sh:path :next ; sh:minCount 1 ; sh:node :S ] ."
)


def test_a_long_chain_takes_few_rounds(as_lines):
    data = as_lines(CHAIN)
    found = in_parts([data], ALONG, 4)
    assert found.shuffles < 6 and len(found.why) == 5000
    assert_same(found, alone(data, ALONG))


def test_a_chain_that_fits_no_partition_ends_in_an_error(as_lines, monkeypatch):
    monkeypatch.setattr(_gathering, "MOST_ROUNDS", 20)
    with pytest.raises(shapefrag.LimitError, match=r"along <http://example.org/next> .* 20 rounds"):
        in_parts([as_lines(CHAIN)], ALONG, 8, size=200_000)


def test_a_class_hierarchy_that_does_not_fit_is_refused(as_lines):
    data = as_lines(PREFIXES + "".join(f":C{own} rdfs:subClassOf :Hub ." for own in range(500)))
    with pytest.raises(shapefrag.LimitError, match="rdfs:subClassOf"):
        in_parts([data], DEEP, 2, size=20_000)


def test_a_target_without_a_verdict_is_an_error(as_lines):
    shapes = PREFIXES + ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:not :S ] ."
    with pytest.raises(shapefrag.EvaluationError, match=":S"):
        in_parts([as_lines(PREFIXES + ":a :p :a .")], shapes, 2)


def test_no_target_gives_a_warning(as_lines):
    found = in_parts([as_lines(PREFIXES + ":a :p :b .")], DEEP, 2)
    assert found.summary.startswith("Conforms") and len(found.report) == 2
    assert found.warnings == ["no focus nodes were checked: no target matches the data"]


RULE = "sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :p ; sh:object 1 ]"
COUNT = ':f a sh:SPARQLFunction ; sh:parameter [ sh:path :x ] ; sh:ask "ASK { $x :p ?y FILTER (:f(?y)) }" .'


@pytest.mark.parametrize(
    ("shapes", "words"),
    [
        (':S sh:sparql :Q . :Q sh:select "SELECT $this { ?x :p ?y }" .', "constraint :Q of :S .*/p>"),
        (':S sh:sparql [ sh:select "SELECT $this { ?x a :C FILTER (?x != $this) }" ] .', "a SPARQL constraint of :S"),
        (':S sh:sparql [ sh:select "SELECT $this { GRAPH ?g { $this :p ?y } }" ] .', "named graph"),
        (':S sh:sparql [ sh:select "SELECT $this { OPTIONAL { $this :p ?x } FILTER EXISTS { ?x :q ?y } }" ] .', "/q>"),
        (':S sh:sparql [ sh:select "SELECT $this { FILTER (:f($this)) }" ] .' + COUNT, "in :f"),
        (':S sh:target [ sh:select "SELECT ?this { ?this :p ?y }" ] .', "SPARQL target of :S"),
        (":S sh:expression [ sh:path :p ; sh:nodes [ sh:count sh:this ] ] .", "sh:expression of :S"),
        (f":S {RULE} .", "a rule of :S .*--ignore-rules"),
        (f":S {RULE} . [] sh:entailment sh:Rules .", "a rule of :S"),
        ("[] sh:entailment <http://www.w3.org/ns/entailment/RDFS> .", "RDFS inference"),
    ],
)  # fmt: skip
def test_what_needs_the_whole_graph_is_refused_by_name(shapes, words):
    with pytest.raises(shapefrag.UnsupportedError, match=words):
        in_parts([], PREFIXES + ":S sh:targetNode :a ." + shapes, 2)


@pytest.mark.parametrize(
    "constraint",
    [
        RULE + " ; sh:class :A",
        "sh:expression [ sh:exists [ sh:filterShape [ sh:class :A ] ; sh:nodes [ sh:path ( :p :q ) ] ] ]",
        "sh:expression [ sh:exists [ sh:intersection ( [ sh:path :p ] [ sh:path :q ; sh:nodes :n1 ] ) ] ]",
        "sh:expression [ :f ( [ sh:limit 1 ; sh:nodes [ sh:union ( sh:this [ sh:path :q ] ) ] ] ) ]",
        'sh:sparql [ sh:select "SELECT $this { $this :p ?key . ?other :p ?key FILTER (?other != $this) }" ]',
    ],
)
def test_bounded_features_are_taken(constraint, as_lines, only_rounds):
    function = (
        ':f a sh:SPARQLFunction ; sh:parameter [ sh:path :x ] ; sh:ask "ASK { $x :r/:p ?y }" .'
    )
    shapes = f"{PREFIXES}:S sh:targetSubjectsOf :p ; {constraint} . {function}"
    summaries = set()
    for seed in range(10):
        data = as_lines(Generator(seed, nodes=8).data())
        found = in_parts([data], shapes, 20, ignore_rules=True)
        assert found.summary == alone(data, shapes).summary
        summaries.add(found.summary)
    assert len(summaries) > 3
