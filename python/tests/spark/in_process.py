"""Stands in for Spark, so that thousands of runs take seconds. Messages arrive in a random order."""

import random
from pathlib import Path
from types import SimpleNamespace

from shapefrag import Shapes
from shapefrag._native import Job
from shapefrag.spark._exchange import Kind, note
from shapefrag.spark._files import File, key_of
from shapefrag.spark._reading import Place, Reader
from shapefrag.spark._run import PARTITION_BYTES, Settings, prepare, run


class Context:
    defaultParallelism = 2

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.shuffles = 0

    def broadcast(self, value):
        return SimpleNamespace(value=value)

    def emptyRDD(self):
        return Rdd(self, [])

    def union(self, rdds):
        if len({rdd.partitioner for rdd in rdds}) == 1 and rdds[0].partitioner:
            slots = zip(*(rdd.partitions for rdd in rdds), strict=True)
            return Rdd(self, [[item for own in slot for item in own] for slot in slots])
        return Rdd(self, [partition for rdd in rdds for partition in rdd.partitions])

    def runJob(self, rdd, task, slots):
        return [item for slot in slots for item in task(iter(rdd.partitions[slot]))]


class Rdd:
    def __init__(self, context, partitions, partitioner=None):
        self.context, self.partitions, self.partitioner = context, partitions, partitioner

    def getNumPartitions(self):
        return len(self.partitions)

    def mapPartitionsWithIndex(self, task):
        done = [list(task(slot, iter(own))) for slot, own in enumerate(self.partitions)]
        return Rdd(self.context, done)

    def filter(self, test):
        return self.mapPartitionsWithIndex(lambda _, items: filter(test, items))

    def partitionBy(self, count, slot_of):
        items, slots = self.collect(), [[] for _ in range(count)]
        self.context.random.shuffle(items)
        self.context.shuffles += 1
        for item in items:
            slots[slot_of(item[0])].append(item)
        return Rdd(self.context, slots, slot_of)

    def collect(self):
        return [item for partition in self.partitions for item in partition]


class Data:
    """Local files. N-Triples is cut into three splits."""

    def __init__(self, context, paths):
        self.context = context
        self.files = [
            File(number, str(path), Path(path).resolve().as_uri(), 1, syntax, bool(syntax))
            for number, path in enumerate(paths)
            for syntax in [Job.line_syntax(str(path), None)]
        ]

    def located(self, place, text):
        return text, None

    def scatter(self, shared, shards):
        tasks = []
        for file in self.files:
            content = Path(file.name).read_bytes()
            lines = content.splitlines(keepends=True)
            for piece in (
                [b"".join(lines[own::3]) for own in range(3)] if file.is_split else [content]
            ):
                reader = Reader(shared.job, {key_of(file.url): file}, shards)
                tasks.append(
                    [*reader.scatter(file, piece, Place(file.number)), note(reader.intake)]
                )
        return Rdd(self.context, tasks)


def in_parts(paths, shapes, partitions, *, size=PARTITION_BYTES, seed=0, evidence=True, **options):
    """The summary, the report, the fragment and the why-graph, as `support.alone` gives them."""
    context, settings = Context(seed), Settings(fragment=evidence, why=evidence, **options)
    data = Data(context, paths)
    job = prepare(shapes if isinstance(shapes, Shapes) else Shapes(shapes), settings, data.files)
    kinds = [Kind.REPORT, Kind.FRAGMENT, Kind.WHY]
    outcome = run(context, data, job, frozenset(kinds), partitions, size)
    verdict = outcome.judged.verdict
    texts = [outcome.judged.text(kind).collect() for kind in kinds]
    report, fragment, why = (
        [line for own in text for line in own.decode().split("\n")] for text in texts
    )
    summary = Job.summary(verdict.conforms, verdict.levels, verdict.focus_nodes)
    return SimpleNamespace(
        summary=summary,
        report=report,
        fragment=fragment,
        why=why,
        warnings=outcome.warnings,
        shuffles=context.shuffles,
    )
