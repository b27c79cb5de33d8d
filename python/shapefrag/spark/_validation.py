"""`validate`, and its outcome as DataFrames."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from .._errors import warn
from .._graph import Mappings
from .._native import Job
from .._shapes import Data, Shapes
from . import _session
from ._exchange import Kind
from ._files import list_files
from ._input import Files, Frame
from ._run import PARTITION_BYTES, Outcome, Settings, prepare, run

if TYPE_CHECKING:
    from pyspark import RDD
    from pyspark.sql import DataFrame, SparkSession

Paths: TypeAlias = "str | os.PathLike[str] | Sequence[str | os.PathLike[str]]"

RESULT_COLUMNS = (
    "focus_node",
    "path",
    "value",
    "severity",
    "source_shape",
    "component",
    "source_constraint",
    "message",
)


class Validation:
    """The verdict, and DataFrames whose rows stay on the cluster.

    Terms are strings, as N-Triples writes them. Triples have the columns `subject`, `predicate` and
    `object`.
    """

    def __init__(self, spark: SparkSession, outcome: Outcome, wanted: frozenset[Kind]) -> None:
        self._spark, self._judged, self._wanted = spark, outcome.judged, wanted
        verdict = outcome.judged.verdict
        self.conforms: bool = verdict.conforms
        self.result_count: int = sum(verdict.levels)
        self.focus_node_count: int = verdict.focus_nodes
        self.summary: str = Job.summary(verdict.conforms, verdict.levels, verdict.focus_nodes)
        """The verdict and the counts, in one line."""
        self.warnings: list[str] = outcome.warnings

    def __bool__(self) -> bool:
        return self.conforms

    def __repr__(self) -> str:
        return f"<shapefrag.spark.Validation: {self.summary}>"

    @property
    def results(self) -> DataFrame:
        """A row for each result."""
        from pyspark.sql.functions import from_json

        schema = ", ".join(f"{name} string" for name in RESULT_COLUMNS)
        rows = from_json("line", schema, {"mode": "FAILFAST"})
        return self._lines(Kind.TABLE).select(rows.alias("row")).select("row.*")

    @property
    def report(self) -> DataFrame:
        """The triples of the W3C report graph."""
        return self._triples(Kind.REPORT)

    @property
    def fragment(self) -> DataFrame | None:
        """The triples that show why the targets that conform do, unless they were turned off."""
        return self._triples(Kind.FRAGMENT) if Kind.FRAGMENT in self._wanted else None

    @property
    def why(self) -> DataFrame | None:
        """The triples that show why the others do not, if they were asked for."""
        return self._triples(Kind.WHY) if Kind.WHY in self._wanted else None

    def _text(self, kind: Kind) -> RDD[bytes]:
        return self._judged.text(kind)

    def _lines(self, kind: Kind) -> DataFrame:
        rows = self._text(kind).map(lambda text: (text,))
        frame = self._spark.createDataFrame(rows, "text binary", verifySchema=False)
        return frame.selectExpr("explode(split(cast(text as string), char(10))) as line")

    def _triples(self, kind: Kind) -> DataFrame:
        # Only a literal or a triple term has a space in it.
        terms = self._lines(kind).selectExpr("split(left(line, length(line) - 2), ' ', 3) as terms")
        return terms.selectExpr("terms[0] subject", "terms[1] predicate", "terms[2] object")


def validate(
    data: Paths | DataFrame,
    shapes: Shapes | Data,
    *,
    spark: SparkSession | None = None,
    fragment: bool = True,
    why: bool = False,
    partitions: int | None = None,
    partition_size: int = PARTITION_BYTES,
    format: str | None = None,
    base: str | None = None,
    lenient: bool = False,
    details: bool = False,
    allow_infos: bool = False,
    allow_warnings: bool = False,
    ignore_rules: bool = False,
    mappings: Mappings = None,
    allow_network: bool = False,
) -> Validation:
    """Validates files that Spark can read, or a DataFrame of triples.

    Without `spark`, this takes the session of the DataFrame, or the active one, or starts one.
    `partitions` is the least number of partitions, and `partition_size` about the most bytes that
    the graph of one may take. The other options are those of `Graph` and `Shapes`.
    """
    if partition_size < 1 or (partitions is not None and partitions < 1):
        raise ValueError("partitions and partition_size must be at least 1")
    if not isinstance(shapes, Shapes):
        shapes = Shapes(shapes, mappings=mappings, allow_network=allow_network)
    settings = Settings(
        fragment=fragment,
        why=why,
        details=details,
        allow_infos=allow_infos,
        allow_warnings=allow_warnings,
        ignore_rules=ignore_rules,
        lenient=lenient,
        base=base,
        mappings=[(str(iri), os.path.abspath(path)) for iri, path in (mappings or {}).items()],
        allow_network=allow_network,
    )
    # A refusal need not wait for Spark to start.
    prepare(shapes, settings, [])
    wanted = wanted_kinds(settings, Kind.REPORT, Kind.TABLE)
    with _session.plain_errors():
        spark, source = _open(data, spark, format)
        job = prepare(shapes, settings, source.files)
        outcome = run(spark.sparkContext, source, job, wanted, partitions, partition_size)
    warn(outcome.warnings)
    return Validation(spark, outcome, wanted)


def wanted_kinds(settings: Settings, *results: Kind) -> frozenset[Kind]:
    evidence = {Kind.FRAGMENT: settings.fragment, Kind.WHY: settings.why}
    return frozenset([*results, *(kind for kind, is_wanted in evidence.items() if is_wanted)])


def _open(
    data: Any, spark: SparkSession | None, format: str | None
) -> tuple[SparkSession, Files | Frame]:
    if hasattr(data, "sparkSession"):
        return _session.checked(data.sparkSession), Frame(data)
    names = [os.fspath(own) for own in ([data] if isinstance(data, str | os.PathLike) else data)]
    if not names:
        raise ValueError("there is no data to validate: the list of paths is empty")
    spark = _session.checked(spark) if spark else _session.session()
    return spark, Files(spark, list_files(spark, names, format))
