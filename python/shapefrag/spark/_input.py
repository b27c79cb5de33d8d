"""The data, from files or a DataFrame to the shards."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from .._errors import Error, from_native
from ._exchange import Message, Shared
from ._files import File, key_of
from ._reading import Place, Reader, from_row, to_batches

if TYPE_CHECKING:
    from pyspark import RDD
    from pyspark.sql import Column, DataFrame, SparkSession

# A cluster may be set to pass over what it cannot read.
_STRICT = {
    "ignoreCorruptFiles": "false",
    "ignoreMissingFiles": "false",
    "recursiveFileLookup": "true",
}
_TERM = (
    r'\A(<[^>\s]*+>|_:[^\s<"#]++|<<\([^\r\n]*\)>>'
    r'|"(?:[^"\\\r\n]++|\\.)*+"(@[\w-]++|\^\^<[^>\s]*+>)?)\z'
)
_COLUMNS = (("subject", "predicate", "object"), ("s", "p", "o"))


class Files:
    def __init__(self, session: SparkSession, files: list[File]) -> None:
        self.files = files
        self._session = session
        self._split = [file for file in files if file.is_split]
        self._whole = [file for file in files if not file.is_split]

    def expected_shards(self, text_bytes: int) -> int:
        """How many it takes for each to have about so much text."""
        return math.ceil(sum(file.expected_text for file in self.files) / text_bytes)

    def scatter(self, shared: Shared, shards: int) -> RDD[Message]:
        by_url = {key_of(file.url): file for file in self.files}
        if len(self._split) == 1:
            by_url[key_of("")] = self._split[0]
        context = self._session.sparkContext
        files = context.broadcast(by_url)

        def reader() -> Reader:
            return Reader(shared.job, files.value, shards)

        steps = [_scatter_lines(self._lines(), reader)] if self._split else []
        if self._whole:
            frame = self._read("binaryFile", self._whole).select("_metadata.file_path", "content")
            steps.append(frame.rdd.mapPartitions(lambda rows: reader().documents(rows)))
        return context.union(steps) if steps else context.emptyRDD()

    def located(self, place: Place, text: str) -> tuple[str, int | None]:
        """A message about the piece at `place` with the line in its file, and that line."""
        file = self.files[place.file]
        found = re.match(rf"{re.escape(file.name)}:(\d+)", text)
        if not found:
            return text, None
        line = self._lines_before(file, place.split) + place.lines_before + int(found[1])
        return f"{file.name}:{line}{text[found.end() :]}", line

    def _lines_before(self, file: File, split: int) -> int:
        from pyspark.sql.functions import col

        if not split:
            return 0
        # The same files are split in the same way.
        counts = self._lines().where(col("split") < split).groupBy("url").count().collect()
        return sum(count for url, count in counts if not url or key_of(url) == key_of(file.url))

    def _read(self, format: str, files: list[File]) -> DataFrame:
        reader = self._session.read.format(format).options(**_STRICT)
        return reader.load([file.pattern for file in files])

    def _lines(self) -> DataFrame:
        from pyspark.sql.functions import col, lit

        # The URL is as long as a line, so it is not sent without need.
        url = col("_metadata.file_path") if len(self._split) > 1 else lit("")
        frame = self._read("text", self._split)
        return _as_lines(frame, col("value"), url, col("_metadata.file_block_start"))


class Frame:
    """Triples in three columns of strings, as N-Triples writes terms."""

    def __init__(self, frame: DataFrame) -> None:
        self.files = [File(0, "the DataFrame", "", 0, "nt", is_split=True)]
        types = {name.lower(): own for name, own in frame.dtypes}
        names = next((own for own in _COLUMNS if types.keys() >= set(own)), None)
        if not names or any(types[name] != "string" for name in names):
            message = (
                "a DataFrame of triples has the string columns subject, predicate and object, "
                f"or s, p and o; this one has {frame.schema.simpleString()}"
            )
            raise from_native("Syntax", message, message, (None, None, None))
        self._frame, self._names = frame, names

    def expected_shards(self, text_bytes: int) -> int:
        return self._frame.rdd.getNumPartitions()

    def scatter(self, shared: Shared, shards: int) -> RDD[Message]:
        from pyspark.sql import functions

        files = {key_of(""): self.files[0]}
        # The parser refuses this word. A cell could else end its line, or hide the rest of it.
        spoilt = functions.lit("NOT-A-TERM")
        terms = [
            functions.when(cell.rlike(_TERM), cell).otherwise(
                functions.concat_ws(" ", spoilt, cell)
            )
            for cell in map(functions.col, self._names)
        ]
        line = functions.concat_ws(" ", *terms, functions.lit("."))
        lines = _as_lines(self._frame, line, functions.lit(""), functions.lit(0).cast("long"))
        return _scatter_lines(lines, lambda: Reader(shared.job, files, shards))

    def located(self, place: Place, text: str) -> tuple[str, int | None]:
        """Rows have no numbers, so the excerpt must do."""
        text = re.sub(r"^(the DataFrame)(:\d+)+", r"\1", text)
        return text + "\neach cell must be one term as N-Triples writes it", None


def located_error(data: Files | Frame, place: Place, error: Error) -> Error:
    text, error.line = data.located(place, str(error))
    error.args = (text,)
    return error


def _as_lines(frame: DataFrame, line: Column, url: Column, split: Column) -> DataFrame:
    from pyspark.sql.functions import concat, lit

    # As bytes, so that text which is not UTF-8 reaches our parser unchanged.
    whole = concat(line.cast("binary"), lit(b"\n"))
    return frame.select(whole.alias("line"), url.alias("url"), split.alias("split"))


def _scatter_lines(lines: DataFrame, reader: Any) -> RDD[Message]:
    def task(batches: Iterable[Any]) -> Iterator[Any]:
        return to_batches(reader().lines(batches))

    rows: RDD[Any] = lines.mapInArrow(task, "address int, content binary").rdd
    return rows.map(from_row)
