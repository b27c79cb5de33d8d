"""Validating each part, and adding the outcomes up."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .._errors import Error
from ._exchange import Exchange, Kind, Message, Shared, addressed, note, of_kind
from ._gathering import Wave

if TYPE_CHECKING:
    from pyspark import RDD, Broadcast

RESULTS_IN_A_BLOCK = 64


@dataclass
class Verdict:
    conforms: bool = True
    levels: list[int] = field(default_factory=lambda: [0, 0, 0])
    """The numbers of violations, warnings and infos."""
    focus_nodes: int = 0
    warnings: list[str] = field(default_factory=list)
    error: Error | None = None

    @classmethod
    def sum(cls, parts: Iterable[tuple[int, Verdict]]) -> Verdict:
        total, kinds = cls(), set()
        for _, own in sorted(parts, key=lambda part: part[0]):
            total.conforms &= own.conforms
            total.levels = [a + b for a, b in zip(total.levels, own.levels, strict=True)]
            total.focus_nodes += own.focus_nodes
            total.error = total.error or own.error
            for text in own.warnings:
                # There are two kinds, and one warning of each will do.
                if (kind := "may have more results" in text) not in kinds:
                    kinds.add(kind)
                    total.warnings.append(text)
        return total


class Judged:
    """The outcome of all parts. It stays on the executors, apart from the verdict."""

    def __init__(
        self,
        shared: Shared,
        hierarchy: Broadcast[bytes],
        waves: list[Wave],
        wanted: frozenset[Kind],
        nothing: RDD[Message],
    ) -> None:
        exchange = Exchange(max(1, sum(len(wave.fitting) for wave in waves)))
        steps, first = [], 0
        for wave in waves:
            numbers = {slot: number for number, slot in enumerate(wave.fitting, first)}
            judge = _Judge(shared, hierarchy, numbers, exchange.slots, wanted)
            steps.append(wave.replies.mapPartitionsWithIndex(judge))
            first += len(numbers)
        self._shared, self._slots = shared, exchange.slots
        self._delivered = exchange.deliver(nothing.context.union([nothing, *steps]))
        self.verdict = exchange.notes(self._delivered, Verdict.sum)
        if self.verdict.error:
            raise self.verdict.error

    def text(self, kind: Kind) -> RDD[bytes]:
        """Pieces of whole lines, each without its last line break."""
        shared, conforms = self._shared, self.verdict.conforms

        def task(slot: int, messages: Iterable[Message]) -> Iterator[bytes]:
            blocks: Iterable[bytes] = of_kind(kind, messages)
            if kind in (Kind.FRAGMENT, Kind.WHY):
                blocks = shared.job.distinct(list(blocks))
            if kind == Kind.REPORT and slot == 0:
                yield shared.job.report_head(conforms).encode()[:-1]
            yield from (block[:-1] for block in blocks)

        return self._delivered.mapPartitionsWithIndex(task)


@dataclass
class _Judge:
    shared: Shared
    hierarchy: Broadcast[bytes]
    numbers: dict[int, int]
    """For the slot of each part in its wave, its number among all."""
    parts: int
    wanted: frozenset[Kind]

    def __call__(self, slot: int, messages: Iterable[Message]) -> Iterator[Message]:
        if (part := self.numbers.get(slot)) is None:
            collections.deque(messages, maxlen=0)
            return
        try:
            judgement = self.shared.job.judge(
                [self.hierarchy.value, *of_kind(Kind.REPLIES, messages)]
            )
        except Error as error:
            yield note((part, Verdict(error=error)))
            return
        verdict = Verdict(*judgement.outcome())
        yield note((part, verdict))
        count = sum(verdict.levels)
        for kind in sorted(self.wanted):
            if kind in (Kind.FRAGMENT, Kind.WHY):
                yield from addressed(kind, judgement.evidence(kind == Kind.WHY, self.parts))
                continue
            for start in range(0, count, RESULTS_IN_A_BLOCK):
                end = min(count, start + RESULTS_IN_A_BLOCK)
                yield part, (kind, judgement.results(kind == Kind.TABLE, part, start, end))
