"""Files on any file system that Spark has."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote, urlsplit

from .._errors import Error, from_native
from .._native import Job

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

# Spark hands a file over as one array.
WHOLE_FILE_BYTES = 2_000_000_000
# Up to this size our own decoder reads bzip2, since Hadoop's passes over a damaged block.
WHOLE_BZIP2_BYTES = 8_000_000
STAGING = "_shapefrag_partial"
_COLON = "Spark cannot read a name with a colon; rename it"
_BOOKKEEPING = re.compile(
    rf"\..*|_SUCCESS|_temporary|_spark_metadata|_(started|committed)_\d+|{STAGING}|catalog-v001\.xml"
)
_COMPRESSED = (".gz", ".bz2", ".xz", ".zst", ".zstd", ".zip", ".tgz")


@dataclass(frozen=True)
class File:
    number: int
    name: str
    """What messages call it."""
    url: str
    size: int
    syntax: str | None
    is_split: bool
    is_found: bool = False
    """Whether it was found in a folder, and not named."""

    @property
    def local_path(self) -> str | None:
        return unquote(urlsplit(self.url).path) if self.url.startswith("file:") else None

    @property
    def base(self) -> str:
        if not self.local_path:
            return self.url or "urn:x-shapefrag:data"
        return "file://" + urlsplit(Path(self.local_path).as_uri()).path

    @property
    def expected_text(self) -> int:
        """A guess at its size as N-Triples."""
        return (
            self.size * (10 if self.url.lower().endswith(_COMPRESSED) else 1) * (2 - self.is_split)
        )

    @property
    def location(self) -> str:
        """Its URL as Hadoop takes one, without escapes."""
        url = urlsplit(self.url)
        return f"{url.scheme}://{url.netloc}{unquote(url.path)}"

    @property
    def pattern(self) -> str:
        """The glob that matches this file alone."""
        return re.sub(r"[][{}*?\\]", r"\\\g<0>", self.location)


def key_of(url: str) -> tuple[str, str]:
    """The same for all the ways in which Spark spells a file's URL."""
    parts = urlsplit(url)
    return parts.netloc, unquote(parts.path)


def hadoop_path(session: SparkSession, name: str) -> tuple[Any, Any]:
    """The file system of `name`, and its full path."""
    spark: Any = session
    new_path = spark._jvm.org.apache.hadoop.fs.Path
    path = new_path(name if re.match(r"/|\w+:[/\\]", name) else f"./{name}")
    system = path.getFileSystem(spark._jsparkSession.sessionState().newHadoopConf())
    if system.getScheme() == "file" and not name.startswith("file:"):
        # Java stays in the folder in which it started.
        path = new_path(os.path.abspath(name))
    return system, system.makeQualified(path)


def file_error(name: str, message: str, kind: str = "Io") -> Error:
    return from_native(kind, f"{name}: {message}", message, (name, None, None))


def list_files(session: SparkSession, names: Iterable[str], format: str | None) -> list[File]:
    """The files that `names` stand for, each once. A name may be a folder or a glob."""
    files: dict[object, File] = {}
    for given in names:
        found = list(_expand(session, given))
        if not found:
            raise file_error(given, "the folder holds no RDF files")
        for name, status, is_found in found:
            url, size = status.getPath().toUri().toString(), status.getLen()
            lines = Job.line_syntax(name, format)
            is_split = bool(lines) and _spark_reads_lines(name, size)
            file = File(
                len(files), name, url, size, lines if is_split else format, is_split, is_found
            )
            _check(file)
            if is_split and name.endswith(".bz2") and not _is_whole_bzip2(session, file):
                raise file_error(name, "cannot read it: it is cut off, or is not bzip2")
            files.setdefault(os.path.realpath(file.local_path) if file.local_path else url, file)
    return list(files.values())


def _spark_reads_lines(name: str, size: int) -> bool:
    if name.endswith(".bz2"):
        return size > WHOLE_BZIP2_BYTES
    return name.endswith(".gz") or not name.lower().endswith((*_COMPRESSED, ".tar"))


def doubts(files: list[File]) -> list[str]:
    """The warnings that the names and sizes of `files` call for."""
    empty = (own for own in files if own.url and not own.size and not own.is_found)
    unchecked = (own for own in files if own.is_split and own.name.endswith(".bz2"))
    kinds = {
        "the document holds no triples": empty,
        "Spark would pass over a block whose header is damaged; test it with bzip2 -t": unchecked,
    }
    return [f"{file.name}: {text}" for text, own in kinds.items() if (file := next(own, None))]


def _check(file: File) -> None:
    base_name = key_of(file.url)[1].rpartition("/")[2]
    if base_name.startswith(("_", ".")) or base_name.endswith("._COPYING_"):
        raise file_error(file.name, "Spark passes over a file of this name; rename it")
    if not file.is_split and file.size > WHOLE_FILE_BYTES:
        message = (
            f"it passes the limit of {WHOLE_FILE_BYTES} bytes for a file that cannot be split; "
            "N-Triples and N-Quads can, also as .bz2"
        )
        raise file_error(file.name, message, "Limit")


def _is_whole_bzip2(session: SparkSession, file: File) -> bool:
    """Hadoop takes the blocks that it finds, and does not miss the others."""
    if file.size < 14:
        return False
    system, path = hadoop_path(session, file.location)
    stream = system.open(path)
    try:
        head = bytes(stream.readNBytes(3))
        stream.seek(file.size - 11)
        tail = int.from_bytes(stream.readNBytes(11), "big")
    finally:
        stream.close()
    # The mark of the end is followed by a checksum, and by up to seven bits.
    marks = (tail >> (32 + padding) & (2**48 - 1) for padding in range(8))
    return head == b"BZh" and 0x177245385090 in marks


def _expand(session: SparkSession, given: str) -> Iterator[tuple[str, Any, bool]]:
    if ":" in given.rstrip("/").rpartition("/")[2]:
        raise file_error(given, _COLON)
    system, path = hadoop_path(session, given)
    if system.exists(path):
        matches = [(given, system.getFileStatus(path))]
    else:
        statuses = system.globStatus(path) or []
        matches = [(own.getPath().toString().removeprefix("file:"), own) for own in statuses]
        if not matches:
            raise file_error(given, "cannot read it: there is no such file")
        matches = [own for own in matches if not _BOOKKEEPING.fullmatch(own[0].rpartition("/")[2])]
    for name, status in matches:
        if status.isDirectory():
            yield from _walk(system, name.rstrip("/"), status.getPath(), set())
        else:
            yield name, status, False


def _walk(
    system: Any, name: str, folder: Any, visited: set[str]
) -> Iterator[tuple[str, Any, bool]]:
    # Links may lead in a circle.
    url = folder.toUri().toString()
    identity = os.path.realpath(key_of(url)[1]) if url.startswith("file:") else url
    if identity in visited:
        return
    visited.add(identity)
    # Hadoop leaves out a link that leads nowhere, and fails on a colon.
    for entry in sorted(os.listdir(identity)) if url.startswith("file:") else []:
        if ":" in entry:
            raise file_error(f"{name}/{entry}", _COLON)
        if not (entry.startswith(".") or os.path.exists(os.path.join(identity, entry))):
            raise file_error(f"{name}/{entry}", "cannot read it: the link leads nowhere")
    entries = {status.getPath().getName(): status for status in system.listStatus(folder)}
    for entry, status in sorted(entries.items()):
        if _BOOKKEEPING.fullmatch(entry):
            continue
        if status.isDirectory():
            yield from _walk(system, f"{name}/{entry}", status.getPath(), visited)
        else:
            yield f"{name}/{entry}", status, True
