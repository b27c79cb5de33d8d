"""Passing blocks of bytes between tasks, and notes to the driver.

A step ends in a shuffle, whose files Spark keeps, and makes again if an executor is lost. So later
steps read it as often as they like, and the lineage of a task never grows. Its last partition holds
the notes. Unlike accumulators, they count once however often a task has run.
"""

from __future__ import annotations

import enum
import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from .._native import Job

if TYPE_CHECKING:
    from pyspark import RDD, Broadcast

Summary = TypeVar("Summary")


class Kind(enum.IntEnum):
    NOTE = enum.auto()
    TRIPLES = enum.auto()
    REQUESTS = enum.auto()
    ANSWERED = enum.auto()
    REPLIES = enum.auto()
    REPORT = enum.auto()
    TABLE = enum.auto()
    FRAGMENT = enum.auto()
    WHY = enum.auto()


Message: TypeAlias = tuple[int, tuple[Kind, Any]]
"""The number of a shard or a part, and what is sent to it."""
DRIVER = -1


def note(content: object) -> Message:
    return DRIVER, (Kind.NOTE, content)


def addressed(kind: Kind, blocks: Iterable[tuple[int, bytes]]) -> Iterator[Message]:
    return ((address, (kind, block)) for address, block in blocks)


def of_kind(kind: Kind, messages: Iterable[Message]) -> Iterator[Any]:
    return (content for _, (own, content) in messages if own == kind)


@dataclass(frozen=True)
class Shared:
    """What all tasks need."""

    job_bytes: Broadcast[bytes]

    @property
    def job(self) -> Job:
        return _job(self.job_bytes.value)


@functools.lru_cache(maxsize=1)
def _job(content: bytes) -> Job:
    return Job(content)


class Exchange:
    """Shuffles into so many slots. The slot of an address is the same in all of them."""

    def __init__(self, slots: int) -> None:
        self.slots = slots
        # Spark takes two shuffles for alike only if they have the very same function.
        self._slot_of = lambda address: slots if address == DRIVER else address % slots

    def deliver(self, messages: RDD[Message]) -> RDD[Message]:
        return messages.partitionBy(self.slots + 1, self._slot_of)

    def notes(
        self, delivered: RDD[Message], summarize: Callable[[Iterator[Any]], Summary]
    ) -> Summary:
        """Runs the step. An executor sums its notes up."""

        def task(messages: Iterable[Message]) -> list[Summary]:
            return [summarize(of_kind(Kind.NOTE, messages))]

        return delivered.context.runJob(delivered, task, [self.slots])[0]

    def joined(self, *delivered: RDD[Message]) -> RDD[Message]:
        """Each slot with its messages of the first step, then those of the second, and so on."""
        both = delivered[0].context.union(list(delivered))
        if both.getNumPartitions() != self.slots + 1:
            raise RuntimeError("this Spark does not keep the partitions of a union")
        return both
