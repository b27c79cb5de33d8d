import json

import pytest
import rdflib

from shapefrag import ParseError, Shapes

SHAPES = """:S sh:targetClass :Person ; sh:property [ sh:path :age ; sh:maxCount 1 ],
    [ sh:path :name ; sh:minCount 1 ; sh:message "No name"@en, "Geen naam"@nl ] ."""


@pytest.fixture
def shapes(turtle):
    return Shapes(turtle(SHAPES))


def test_a_baseline_may_be_a_file_text_or_a_graph(shapes, turtle, tmp_path):
    earlier = shapes.validate(turtle(":a a :Person . [] a :Person ."))
    earlier.write(tmp_path / "known.json")
    for baseline in [tmp_path / "known.json", earlier.serialize("json"), earlier.to_rdflib()]:
        report = shapes.validate(turtle("_:x a :Person . :b a :Person ."), baseline=baseline)
        assert [str(result.focus_node) for result in report] == ["http://example.org/b"]
        assert (report.conforms, report.known_count, report.fixed_count) == (False, 1, 1)
    assert (earlier.known_count, earlier.fixed_count) == (None, None)
    with pytest.raises(ParseError, match="sh:conforms"):
        shapes.validate(turtle(":a a :Person ."), baseline=turtle(":a :b :c ."))


def test_limits_keep_the_verdict(shapes, turtle):
    data = turtle(":a a :Person . :b a :Person . :c a :Person ; :age 1, 2 .")
    report = shapes.validate(data, max_results=0)
    assert (report.conforms, len(report), report.omitted_count) == (False, 0, 4)
    assert len(shapes.extract(data, max_per_constraint=1).report) == 2
    with pytest.raises(ValueError, match="negative"):
        shapes.validate(data, max_results=-1)


def test_languages_descriptions_and_formats(shapes, turtle):
    data = turtle(":a a :Person .")
    report = shapes.validate(data, lang=["sv", "nl"], describe=True)
    assert json.loads(report.serialize("json"))["results"][0]["resultMessage"] == "Geen naam"
    assert report.serialize("csv-bom") == "\ufeff" + report.serialize("csv")
    graph = report.to_rdflib()
    [shape] = graph.objects(None, rdflib.SH.sourceShape)
    assert graph.value(shape, rdflib.SH.minCount) == rdflib.Literal(1)
    explanation = shapes.explain(data, ":a", lang="nl")
    assert "Geen naam" in str(explanation)
    assert "sh:maxCount" not in explanation.to_text()
    assert "sh:maxCount" in explanation.to_text(all=True)


def test_the_page_has_the_source_line(shapes, turtle):
    data = turtle(":a a :Person . # as it was typed")
    assert "# as it was typed" in shapes.extract(data, html=True).html
    assert shapes.extract(data).html is None
