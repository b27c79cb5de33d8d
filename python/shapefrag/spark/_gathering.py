"""Getting each part the triples that its targets need, and splitting those that get too many."""

from __future__ import annotations

import collections
import itertools
import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from .._errors import Error, from_native
from .._native import Gathering
from ._exchange import Exchange, Kind, Message, Shared, addressed, note

if TYPE_CHECKING:
    from pyspark import RDD, Broadcast

log = logging.getLogger("shapefrag.spark")

Part: TypeAlias = tuple[int, int]
"""The least and the greatest hash of its targets."""

MOST_ROUNDS = 1_000
SPLIT_INTO = 4
# Starting a task takes about as long as sending triples of this weight.
TASK_WEIGHT = 8 << 20


class Targets(NamedTuple):
    least: int
    greatest: int
    node: str
    """One of them."""
    shapes: list[int]


@dataclass
class Tally:
    weights: collections.Counter[int] = field(default_factory=collections.Counter)
    asking: set[int] = field(default_factory=set)
    states: set[int] = field(default_factory=set)
    targets: dict[int, Targets] = field(default_factory=dict)

    @classmethod
    def of(cls, gathering: Gathering) -> Tally:
        weights, asking, states, found = gathering.tally()
        targets = {part: Targets(*own) for part, own in found.items()}
        return cls(collections.Counter(weights), set(asking), set(states), targets)

    @classmethod
    def sum(cls, tallies: Iterable[Tally]) -> Tally:
        total = cls()
        for tally in tallies:
            total.weights.update(tally.weights)
            total.asking |= tally.asking
            total.states |= tally.states
            for part, own in tally.targets.items():
                known = total.targets.get(part, own)
                total.targets[part] = min(known, own)._replace(
                    greatest=max(known.greatest, own.greatest)
                )
        return total


class Wave(NamedTuple):
    """Parts that were gathered together."""

    replies: RDD[Message]
    """Each part's, in the partition of its number."""
    fitting: list[int]
    too_large: list[Targets]


def ranges(least: int, greatest: int, count: int) -> list[Part]:
    """Up to `count` parts that share these hashes evenly."""
    size = greatest - least + 1
    starts = sorted({least - (-size * index // count) for index in range(count + 1)})
    return [(start, end - 1) for start, end in itertools.pairwise(starts)]


@dataclass
class Gatherer:
    shared: Shared
    exchange: Exchange
    triples: RDD[Message]
    weights: list[int]
    """That of each kind of edge."""
    hierarchy: Broadcast[bytes]
    room: int
    """What the triples of one part may weigh."""

    def waves(self) -> Iterator[Wave]:
        """Waves whose fitting parts have each target once."""
        pending = [ranges(0, 2**64 - 1, self.exchange.slots)]
        while pending:
            wave = self._gather(pending.pop())
            for targets in wave.too_large:
                if targets.least == targets.greatest:
                    raise self._refusal(targets)
            if wave.too_large:
                log.info("splitting %d partitions that do not fit", len(wave.too_large))
                first, *others = (ranges(*own[:2], SPLIT_INTO) for own in wave.too_large)
                rest, size = [*itertools.chain(*others)], SPLIT_INTO * self.exchange.slots
                pending += (rest[start : start + size] for start in range(0, len(rest), size))
                # One part goes ahead. If all targets reach too far, it shows that at little cost.
                pending.append(first)
            if wave.fitting:
                yield wave

    def _gather(self, parts: list[Part], only: int | None = None) -> Wave:
        shared, hierarchy, room = self.shared, self.hierarchy, self.room
        shards = self.exchange.slots

        def search(shard: int, messages: Iterable[Message]) -> Iterator[Message]:
            return _pass(shared.job.search(hierarchy.value, parts, (shard, shards), only), messages)

        log.info("finding the targets of %d partitions", len(parts))
        last, tally = self._step(search, self.triples)
        steps: list[RDD[Message]] = []
        total = Tally()
        while asking := sorted(part for part in tally.asking if total.weights[part] <= room):
            states = sorted(tally.states)
            if steps and self._should_flood(states, asking, total, len(steps)):
                log.info("sending the rest of what %d partitions may need", len(asking))
                last, tally = self._step(_flood(shared, states, asking), self.triples)
                # This was known to fit, by a measure of its own.
                tally.weights.clear()
            elif len(steps) < MOST_ROUNDS:
                log.info("round %d of gathering triples", len(steps) + 1)
                task = _round(shared, asking, shards, room)
                last, tally = self._step(task, self.exchange.joined(last, self.triples))
            else:
                raise self._endless(states)
            steps.append(last)
            total = Tally.sum([total, tally])

        replies = self.exchange.joined(*steps or [last])
        if len(parts) > shards:
            replies = replies.filter(lambda message: message[1][0] == Kind.REPLIES)
            replies = Exchange(len(parts)).deliver(replies)
        found = sorted(total.targets)
        fitting = [part for part in found if total.weights[part] <= room]
        too_large = [total.targets[part] for part in found if total.weights[part] > room]
        return Wave(replies, fitting, too_large)

    def _step(self, task: Task, messages: RDD[Message]) -> tuple[RDD[Message], Tally]:
        shards = self.exchange.slots

        def on_shards(slot: int, own: Iterable[Message]) -> Iterator[Message]:
            if slot < shards:
                yield from task(slot, own)
            # Spark replaces a worker that leaves its input unread.
            collections.deque(own, maxlen=0)

        delivered = self.exchange.deliver(messages.mapPartitionsWithIndex(on_shards))
        return delivered, self.exchange.notes(delivered, Tally.sum)

    def _should_flood(self, states: list[int], parts: list[int], total: Tally, rounds: int) -> bool:
        """Whether all that is ahead fits each part, and costs no more than the past rounds."""
        ahead = sum(weight for _, weight in self.shared.job.ahead(states, self.weights))
        spent = rounds * (sum(self.weights) + self.exchange.slots * TASK_WEIGHT)
        fits = all(total.weights[part] + ahead <= self.room for part in parts)
        return fits and ahead * len(parts) <= spent

    def _refusal(self, targets: Targets) -> Error:
        part, shapes = (targets.least, targets.least), targets.shapes
        if len(shapes) > 1:
            alone = ([shape] for shape in shapes if self._gather([part], shape).too_large)
            shapes = next(alone, shapes)
        names = " and ".join(self.shared.job.shape_names()[shape] for shape in shapes)
        return limit_error(
            f"the triples that {names} can read from {targets.node} do not fit one partition"
        )

    def _endless(self, states: list[int]) -> Error:
        ahead = sorted(self.shared.job.ahead(states, self.weights), key=lambda own: -own[1])
        names = ", ".join(f"<{iri}>" if iri else "any predicate" for iri, _ in ahead[:3])
        return limit_error(
            f"a walk along {names} passes the limit of {MOST_ROUNDS} rounds, "
            "and all such triples do not fit one partition"
        )


def limit_error(cause: str) -> Error:
    message = f"{cause}; if the executors have the memory, raise --partition-size"
    return from_native("Limit", message, message, (None, None, None))


Task: TypeAlias = Callable[[int, Iterable[Message]], Iterator[Message]]


def _flood(shared: Shared, states: list[int], parts: list[int]) -> Task:
    return lambda _, messages: _pass(shared.job.flood(states, parts), messages)


def _round(shared: Shared, parts: list[int], shards: int, room: int) -> Task:
    def task(shard: int, messages: Iterable[Message]) -> Iterator[Message]:
        # The mail of the last step comes before the triples.
        requests: dict[Kind, list[bytes]] = {Kind.REQUESTS: [], Kind.ANSWERED: []}
        rest: Iterable[Message] = ()
        for message in messages:
            kind, block = message[1]
            if kind == Kind.TRIPLES:
                rest = itertools.chain([message], messages)
                break
            if kind in requests:
                requests[kind].append(block)
        gathering, answered = shared.job.round(
            requests.pop(Kind.REQUESTS), requests.pop(Kind.ANSWERED), parts, (shard, shards), room
        )
        yield from addressed(Kind.ANSWERED, answered)
        yield from _pass(gathering, rest)

    return task


def _pass(gathering: Gathering, triples: Iterable[Message]) -> Iterator[Message]:
    def mail(at_end: bool) -> Iterator[Message]:
        requests, replies = gathering.mail(at_end)
        yield from addressed(Kind.REQUESTS, requests)
        yield from addressed(Kind.REPLIES, replies)

    for _, (kind, block) in triples:
        if kind != Kind.TRIPLES:
            raise RuntimeError("this Spark does not keep the order of a union")
        gathering.read(block)
        yield from mail(False)
    yield from mail(True)
    yield note(Tally.of(gathering))
