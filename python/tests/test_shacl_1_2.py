import pytest

from shapefrag import Shapes


def test_the_version_decides_whether_a_default_value_counts(turtle):
    text = turtle(":S sh:targetNode :a ; sh:path :p ; sh:defaultValue 1 ; sh:minCount 1 .")
    data = turtle(":a :q 1 .")
    assert not Shapes(text).validate(data).conforms
    assert Shapes(text, shacl_version="1.2").validate(data).conforms
    with pytest.raises(ValueError, match=r"1\.0 or 1\.2"):
        Shapes(text, shacl_version="2")


def test_a_result_for_debugging_lets_the_data_conform(turtle):
    text = ":S sh:targetNode :a ; sh:path :p ; sh:singleLine true {| sh:severity sh:Debug |} ."
    report = Shapes(turtle(text)).validate(turtle(":a :p 'two\\nlines' ."))
    assert report.conforms and len(report.results) == 1
