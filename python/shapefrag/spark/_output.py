"""Folders of parts. One has `_SUCCESS` only once all outputs of its run are whole."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ._files import STAGING, file_error, hadoop_path, key_of

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_OUR_PART = re.compile(r"part-\d{5,}(\.nt|-[-0-9a-f]{36}-c\d+(\.\w+)?\.parquet)")


class Folder:
    def __init__(self, session: SparkSession, name: str) -> None:
        self.name = name
        self._system, self._path = hadoop_path(session, name)
        self._staging = self._child(STAGING)
        self.identity = _identity(self._path.toUri().toString())

    def check(self, inputs: list[tuple[str, str]]) -> None:
        """Fails if the run would replace what it reads, given as names and URLs."""
        for name, url in inputs:
            host, path = _identity(url)
            folder, _, base_name = path.rpartition("/")
            if (host, folder) == self.identity and base_name.startswith("part-"):
                raise file_error(self.name, f"the output would replace the input {name}")

    def begin(self) -> None:
        """What an earlier run left stays for now, but no longer looks complete."""
        if self._system.exists(self._path) and not self._system.isDirectory(self._path):
            raise file_error(self.name, "cannot write to it: it is a file, and not a folder")
        if not self._system.mkdirs(self._path):
            raise file_error(self.name, "cannot make this folder")
        for path in self._parts(self._path):
            if not _OUR_PART.fullmatch(path.getName()) or self._system.isDirectory(path):
                message = (
                    f"it holds {path.getName()}, which would be taken for a part of the output"
                )
                raise file_error(self.name, message)
        self._delete(self._child("_SUCCESS"))
        self.discard()

    def stage(self, write: Callable[[str], None]) -> None:
        write(self._staging.toString())

    def replace_parts(self, extension: str) -> None:
        for path in self._parts(self._path):
            if _OUR_PART.fullmatch(path.getName()):
                self._delete(path)
        for path in self._parts(self._staging):
            target = self._child(path.getName().removesuffix(extension) + extension)
            if self._system.getFileStatus(path).getLen() and not self._system.rename(path, target):
                raise file_error(self.name, f"cannot move {path.getName()} into it")
        self.discard()

    def finish(self) -> None:
        self._system.create(self._child("_SUCCESS")).close()

    def discard(self) -> None:
        self._delete(self._staging)

    def _child(self, name: str) -> Any:
        return self._path.suffix(f"/{name}")

    def _parts(self, folder: Any) -> list[Any]:
        paths = (status.getPath() for status in self._system.listStatus(folder))
        return [path for path in paths if path.getName().startswith("part-")]

    def _delete(self, path: Any) -> None:
        if self._system.exists(path) and not self._system.delete(path, True):
            raise file_error(self.name, f"cannot remove {path.getName()} from it")


def _identity(url: str) -> tuple[str, str]:
    host, path = key_of(url)
    return host, os.path.realpath(path) if url.startswith("file:") else path
