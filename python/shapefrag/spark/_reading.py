"""The tasks that parse, and what they tell the driver."""

from __future__ import annotations

import itertools
import pickle
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from .._errors import Error
from .._native import Job, Source
from ._exchange import DRIVER, Kind, Message, addressed, note
from ._files import File, file_error, key_of

if TYPE_CHECKING:
    import pyarrow

CHUNK_BYTES = 8 << 20
_NO_PLAIN_TEXT = re.compile(
    rb"\xff\xfe|\xfe\xff|.?\0|\x1f\x8b|\(\xb5/\xfd|BZh\d|\xfd7zXZ|PK\x03\x04"
)


class Place(NamedTuple):
    """Where a piece of the input starts. No task knows how many lines come before its split."""

    file: int
    split: int = 0
    lines_before: int = 0


@dataclass
class Intake:
    """What was read, in a size that does not depend on the input's."""

    weights: list[int] = field(default_factory=list)
    error: tuple[Place, Error] | None = None
    warnings: dict[str, tuple[Place, str, int]] = field(default_factory=dict)
    """The first of each kind, and how many there are."""
    documents: int = 0

    def warn(self, place: Place, name: str, text: str) -> None:
        words = re.findall(r"[a-z]+", text.removeprefix(name).lower())
        self.add(Intake(warnings={" ".join(words[:2]).rstrip("s"): (place, text, 1)}))

    def add(self, other: Intake) -> None:
        self.documents += other.documents
        pairs = itertools.zip_longest(self.weights, other.weights, fillvalue=0)
        self.weights = [own + more for own, more in pairs]
        if other.error and (not self.error or other.error[0] < self.error[0]):
            self.error = other.error
        for kind, (place, text, count) in other.warnings.items():
            known = self.warnings.get(kind, (place, text, 0))
            self.warnings[kind] = *min(known[:2], (place, text)), known[2] + count


def summarize(notes: Iterator[Intake | bytes], room: int) -> tuple[Intake, bytes | None]:
    """All that was read, and the class hierarchy unless that takes more than `room` bytes."""
    total, hierarchy = Intake(), bytearray()
    for content in notes:
        if isinstance(content, Intake):
            total.add(content)
        elif len(hierarchy) <= room:
            hierarchy += content
    return total, bytes(hierarchy) if len(hierarchy) <= room else None


class Reader:
    """One task's parsing. It stops at its first error."""

    def __init__(self, job: Job, files: dict[tuple[str, str], File], shards: int) -> None:
        self._job, self._files, self._shards = job, files, shards
        self.intake = Intake()

    def documents(self, contents: Iterable[tuple[str, bytes]]) -> Iterator[Message]:
        for url, content in contents:
            file, content = self._files[key_of(url)], bytes(content)
            if file.is_found and not Job.holds_rdf(file.name, content):
                text = f"{file.name}: skipped a file with no RDF in it"
                self.intake.warn(Place(file.number), file.name, text)
            else:
                yield from self.scatter(file, content, Place(file.number))
        yield note(self.intake)

    def lines(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[Message]:
        """Each batch has the columns `line`, with its line break, `url` and `split`."""
        for (url, split), runs in itertools.groupby(_runs(batches), lambda run: run[0]):
            file, chunk, before, count = self._files[key_of(url)], bytearray(), 0, 0
            for _, text, lines in runs:
                chunk += text
                count += lines
                if len(chunk) >= CHUNK_BYTES:
                    yield from self.scatter(file, bytes(chunk), Place(file.number, split, before))
                    chunk, before = bytearray(), count
            yield from self.scatter(file, bytes(chunk), Place(file.number, split, before))
        yield note(self.intake)

    def scatter(self, file: File, content: bytes, place: Place) -> Iterator[Message]:
        if self.intake.error:
            return
        if file.is_split and place[1:] != (0, 0):
            # Keeps a line in the middle of a file from being taken for a signature of gzip or zip.
            content = b"#\n" + content
            place = place._replace(lines_before=place.lines_before - 1)
        elif file.is_split and _NO_PLAIN_TEXT.match(content):
            message = "it is in UTF-16, or compressed in a way that its name does not show"
            self.intake.error = place, file_error(file.name, f"cannot split it: {message}")
            return
        try:
            source = Source.content(file.name, content, file.base, file.syntax)
            blocks, hierarchy, weights, warnings = self._job.scatter(
                source, file.number, self._shards
            )
        except Error as error:
            self.intake.error = place, error
            return
        self.intake.add(Intake(weights, documents=1))
        for text in warnings:
            if not (file.is_split and text.endswith("holds no triples")):
                self.intake.warn(place, file.name, text)
        yield from addressed(Kind.TRIPLES, blocks)
        if hierarchy:
            yield note(hierarchy)


def _runs(
    batches: Iterable[pyarrow.RecordBatch],
) -> Iterator[tuple[tuple[str, int], memoryview, int]]:
    """The text of consecutive lines of one split, and their number."""
    import pyarrow.compute

    for batch in batches:
        lines, urls, splits = batch.columns
        ends = {*pyarrow.compute.run_end_encode(urls).run_ends.to_pylist()}
        ends.update(pyarrow.compute.run_end_encode(splits).run_ends.to_pylist())
        _, offsets, text = lines.buffers()
        width = "q" if pyarrow.types.is_large_binary(lines.type) else "i"
        starts = memoryview(offsets).cast("B").cast(width)[lines.offset :]  # type: ignore[call-overload]
        for first, end in itertools.pairwise([0, *sorted(ends)]):
            run = memoryview(text)[starts[first] : starts[end]]
            yield (urls[first].as_py(), splits[first].as_py()), run, end - first


def to_batches(messages: Iterator[Message]) -> Iterator[pyarrow.RecordBatch]:
    """`messages` as the columns `address` and `content`."""
    import pyarrow

    while some := list(itertools.islice(messages, 256)):
        contents = [pickle.dumps(own) if kind == Kind.NOTE else own for _, (kind, own) in some]
        yield pyarrow.record_batch(
            {
                "address": pyarrow.array([address for address, _ in some], pyarrow.int32()),
                "content": pyarrow.array(contents, pyarrow.binary()),
            }
        )


def from_row(row: tuple[int, bytes]) -> Message:
    address, content = row
    if address == DRIVER:
        return note(pickle.loads(content))
    return address, (Kind.TRIPLES, bytes(content))
