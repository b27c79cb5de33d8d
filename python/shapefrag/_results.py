"""Reports, fragments and explanations. Their Python objects are made when they are asked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

from . import _native as core
from ._document import Document
from ._errors import warn
from ._naming import Naming, fresh_scope
from ._terms import IRI, Literal, Term, Triple

if TYPE_CHECKING:
    import rdflib

NOTEBOOK_ROWS = 100


@dataclass(frozen=True, slots=True)
class PropertyPath:
    """A path that is more than one predicate."""

    sparql: str

    def __str__(self) -> str:
        return self.sparql


@dataclass(frozen=True, slots=True)
class ValidationResult:
    focus_node: Term
    value: Term | None
    path: IRI | PropertyPath | None
    severity: IRI
    component: IRI
    source_shape: Term
    source_constraint: Term | None
    message: str
    """One of the messages: in the language asked for, or else in English or without a language."""
    messages: tuple[Literal, ...]
    details: tuple[ValidationResult, ...]
    part: str | None = None
    """The file or graph that it was found in, if each was validated alone."""
    annotations: tuple[tuple[IRI, Term], ...] = ()
    """The properties and values that the `sh:resultAnnotation`s of its query add."""


@dataclass(frozen=True, slots=True)
class PartOutcome:
    """How one file or graph fared. The default graph is called `@default`."""

    part: str
    conforms: bool
    focus_nodes: int
    results: range
    """The indexes of its results in the report."""
    omitted: int = 0
    """The number of its results that a limit leaves out."""


class Report(Document):
    """A validation report. It is true if the graph conforms, and iterates over its results."""

    _native: core.Report

    def __init__(self, native: core.Report, naming: Naming) -> None:
        self._native, self._naming = native, naming
        warn(self.warnings)

    @property
    def conforms(self) -> bool:
        return self._native.conforms()

    @property
    def results(self) -> Sequence[ValidationResult]:
        return _Results(self._native, self._naming)

    @property
    def parts(self) -> list[PartOutcome]:
        """How each file or graph fared, if each was validated alone."""
        parts = self._native.parts()
        return [
            PartOutcome(*fields, range(start, end), rest) for fields, (start, end, rest) in parts
        ]

    @property
    def omitted_count(self) -> int:
        """The number of results that `max_results` and `max_per_constraint` leave out."""
        return self._native.counts()[0]

    @property
    def known_count(self) -> int | None:
        """The number of results that are left out because the baseline has them."""
        return self._native.counts()[1]

    @property
    def fixed_count(self) -> int | None:
        """The number of the baseline's results that are gone, if all targets were checked."""
        return self._native.counts()[2]

    def __bool__(self) -> bool:
        return self.conforms

    def __len__(self) -> int:
        return len(self._native)

    def __getitem__(self, index: int) -> ValidationResult:
        return self.results[index]

    def __iter__(self) -> Iterator[ValidationResult]:
        return iter(self.results)

    def __str__(self) -> str:
        return self.serialize("text")

    def __repr__(self) -> str:
        return f"<shapefrag.Report: {self._native.summary()}>"

    def to_rdflib(self) -> rdflib.Graph:
        """The W3C report graph."""
        return self._naming.to_rdflib(self._native.numbered(fresh_scope()))

    def _repr_html_(self) -> str:
        from html import escape

        def row(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        head = row("th", ["Severity", "Focus node", "Path", "Value", "Message"])
        body = "".join(row("td", cells) for cells in self._native.rows(NOTEBOOK_ROWS))
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>" if body else ""
        more = f"<p>and {len(self) - NOTEBOOK_ROWS} more</p>" if len(self) > NOTEBOOK_ROWS else ""
        return f"<p><strong>{escape(self._native.summary())}</strong></p>{table}{more}"


class _Results(Sequence[ValidationResult]):
    def __init__(self, native: core.Report, naming: Naming) -> None:
        self._native, self._naming = native, naming

    def __len__(self) -> int:
        return len(self._native)

    @overload
    def __getitem__(self, index: int) -> ValidationResult: ...
    @overload
    def __getitem__(self, index: slice) -> list[ValidationResult]: ...
    def __getitem__(self, index: int | slice) -> ValidationResult | list[ValidationResult]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[position] for position in chosen]
        return self._typed(self._native.result(chosen))

    def _typed(self, fields: tuple[Any, ...]) -> ValidationResult:
        focus, value, path, severity, component, shape, source, message, *rest = fields
        messages, details, part, annotations = rest
        typed = self._naming.typed
        is_predicate, path_text = path or (False, None)
        return ValidationResult(
            focus_node=typed(focus),
            value=typed(value),
            path=path_text and (IRI if is_predicate else PropertyPath)(path_text),
            severity=IRI(severity),
            component=IRI(component),
            source_shape=typed(shape),
            source_constraint=typed(source),
            message=message,
            messages=tuple(map(typed, messages)),
            details=tuple(map(self._typed, details)),
            part=part,
            annotations=tuple((IRI(name), typed(value)) for name, value in annotations),
        )


class Fragment(Document):
    """Some triples of a graph: a shape fragment, a why-graph, or what was inferred."""

    _native: core.Fragment

    def __init__(self, native: core.Fragment, naming: Naming) -> None:
        self._native, self._naming = native, naming
        warn(self.warnings)

    def __len__(self) -> int:
        return len(self._native)

    def __iter__(self) -> Iterator[Triple]:
        return map(self._naming.typed, self._native.triples())

    def __repr__(self) -> str:
        return f"<shapefrag.Fragment of {len(self)} triples>"

    def to_rdflib(self) -> rdflib.Graph:
        return self._naming.to_rdflib(self._native.numbered())


@dataclass(frozen=True, slots=True)
class Extraction:
    """All that one pass gives."""

    report: Report
    fragment: Fragment
    why: Fragment | None
    html: str | None = None
    """The report as one page that works offline."""


@dataclass(frozen=True, slots=True)
class Derivation:
    """How an inferred triple was made. OWL's rules also pass through triples about literals."""

    triple: tuple[Term, ...]
    rule: str | None
    """None if the graph was inferred without `derivations`."""
    premises: tuple[tuple[Term, ...], ...]
    omitted: int
    """The number of premises that are left out, since the step has too many."""


@dataclass(frozen=True, slots=True)
class Step:
    """One verdict of an explanation: that of a shape, a constraint or a value."""

    holds: bool
    node: Term
    shape: Term | None
    description: str
    note: str | None
    """What is left out below this step, and why."""
    triples: tuple[Triple, ...]
    children: tuple[Step, ...]
    derivations: tuple[Derivation, ...] = ()
    """How its inferred triples were made, and then how their premises were."""


class Explanation:
    """What held and what failed for a node, down to the triples. It prints as a tree."""

    def __init__(self, native: core.Explanation, naming: Naming) -> None:
        self._native, self._naming = native, naming
        warn(native.warnings())

    @property
    def conforms(self) -> bool:
        return all(step.holds for step in self.steps)

    @property
    def steps(self) -> tuple[Step, ...]:
        """One tree for each shape."""
        return tuple(map(self._typed, self._native.steps()))

    def __str__(self) -> str:
        return str(self._native)

    def to_text(self, *, all: bool = False) -> str:
        """The tree, causes first. Where a node fails, only `all` also shows the steps that hold."""
        return self._native.to_text(all)

    def _typed(self, fields: tuple[Any, ...]) -> Step:
        holds, node, shape, description, note, triples, children, derivations = fields
        typed = self._naming.typed
        return Step(
            holds,
            typed(node),
            typed(shape),
            description,
            note,
            tuple(map(typed, triples)),
            tuple(map(self._typed, children)),
            tuple(map(self._derivation, derivations)),
        )

    def _derivation(self, fields: tuple[Any, ...]) -> Derivation:
        triple, rule, premises, omitted = fields
        first, *others = (tuple(map(self._naming.typed, own)) for own in [triple, *premises])
        return Derivation(first, rule, tuple(others), omitted)
