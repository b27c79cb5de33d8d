"""`check_dash_result`: whether an outcome is the one that a DASH test case expects."""

from __future__ import annotations

from collections import Counter
from typing import Any

import rdflib
from rdflib import RDF, SH

from .._errors import unsupported

DASH = rdflib.Namespace("http://datashapes.org/dash#")
_FIELDS = (
    SH.focusNode,
    SH.value,
    SH.resultPath,
    SH.resultSeverity,
    SH.sourceShape,
    SH.sourceConstraintComponent,
)


def is_expected(cases: rdflib.Graph, report: rdflib.Graph, data: rdflib.Graph) -> bool:
    """`data` is the graph that was validated, with what was inferred."""
    for kind in ("FunctionTestCase", "QueryTestCase"):
        if (None, RDF.type, DASH[kind]) in cases:
            raise unsupported(f"check_dash_result does not run a dash:{kind}")

    def expected(kind: str) -> list[Any]:
        own = cases.subjects(RDF.type, DASH[kind])
        return [result for case in own for result in cases.objects(case, DASH.expectedResult)]

    reports, statements = expected("GraphValidationTestCase"), expected("InferencingTestCase")
    if not (reports or statements):
        raise unsupported("check_dash_result found no test case with a dash:expectedResult")
    found = _summary(report, report.value(None, RDF.type, SH.ValidationReport))
    parts = (RDF.subject, RDF.predicate, RDF.object)
    triples: list[Any] = [tuple(cases.value(own, part) for part in parts) for own in statements]
    return all(_summary(cases, own) == found for own in reports) and all(
        None not in triple and triple in data for triple in triples
    )


def _summary(graph: rdflib.Graph, report: Any) -> tuple[Any, Counter[Any]]:
    """A test case cannot name a blank node, so all count as one."""

    def fields(result: Any) -> tuple[Any, ...]:
        values = (graph.value(result, field) for field in _FIELDS)
        return tuple("blank" if isinstance(own, rdflib.BNode) else own for own in values)

    return graph.value(report, SH.conforms), Counter(map(fields, graph.objects(report, SH.result)))
