"""The steps of one validation, in their order."""

from __future__ import annotations

import dataclasses
import functools
import json
import math
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .._native import Job
from .._shapes import Shapes
from ._exchange import Exchange, Kind, Shared
from ._files import File, doubts, file_error
from ._gathering import Gatherer, limit_error, log
from ._input import Files, Frame, located_error
from ._judging import Judged
from ._reading import summarize

if TYPE_CHECKING:
    from pyspark import SparkContext

PARTITION_BYTES = 128_000_000


@dataclass
class Settings:
    """Those of the native `Job`."""

    fragment: bool = False
    why: bool = False
    details: bool = False
    allow_infos: bool = False
    allow_warnings: bool = False
    ignore_rules: bool = False
    lenient: bool = False
    base: str | None = None
    mappings: list[tuple[str, str]] = field(default_factory=list)
    allow_network: bool = False


def prepare(shapes: Shapes, settings: Settings, files: list[File]) -> bytes:
    """The job. This refuses what cannot be judged in parts."""
    paths = [file.local_path and os.path.realpath(file.local_path) for file in files]
    return Job.prepare(shapes._native, json.dumps(dataclasses.asdict(settings)), paths)


@dataclass
class Outcome:
    judged: Judged
    warnings: list[str]


def run(
    context: SparkContext,
    data: Files | Frame,
    job: bytes,
    wanted: frozenset[Kind],
    partitions: int | None,
    size: int,
) -> Outcome:
    """`size` is about the most bytes that the graph of one part may take."""
    shared = Shared(context.broadcast(job))
    shards = partitions or max(context.defaultParallelism, data.expected_shards(size // 2 + 1))
    while True:
        log.info("reading the data into %d partitions", shards)
        exchange = Exchange(shards)
        triples = exchange.deliver(data.scatter(shared, shards))
        intake, hierarchy = exchange.notes(triples, functools.partial(summarize, room=size // 4))
        if intake.error:
            raise located_error(data, *intake.error)
        if sum(intake.weights) <= shards * size:
            break
        shards = math.ceil(2 * sum(intake.weights) / size)
    if hierarchy is None:
        raise limit_error("the rdfs:subClassOf triples take over a quarter of a partition")
    if not intake.documents and data.files and all(own.is_found and own.size for own in data.files):
        raise file_error(data.files[0].name.rpartition("/")[0], "the folder holds no RDF files")

    warnings = doubts(data.files)
    for place, text, count in sorted(intake.warnings.values()):
        line, *excerpt = data.located(place, text)[0].split("\n")
        more = f" (and likewise in {count - 1} more of the input's pieces)" if count > 1 else ""
        warnings.append("\n".join([line + more, *excerpt]))

    classes = context.broadcast(hierarchy)
    room = size - 2 * len(hierarchy)
    waves = list(Gatherer(shared, exchange, triples, intake.weights, classes, room).waves())
    log.info("validating")
    judged = Judged(shared, classes, waves, wanted, context.emptyRDD())
    if not judged.verdict.focus_nodes:
        cause = (
            "no target matches the data" if shared.job.shape_names() else "no shape has a target"
        )
        warnings.append(f"no focus nodes were checked: {cause}")
    return Outcome(judged, warnings + judged.verdict.warnings)
