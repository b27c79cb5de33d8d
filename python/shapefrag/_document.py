"""Writing graphs, fragments and reports."""

from __future__ import annotations

import os

from . import _native as core
from ._naming import fresh_scope

_COMPRESSIONS = (".gz", ".zst", ".bz2", ".xz")


class Document:
    """What can be written out."""

    _native: core.Graph | core.Report | core.Fragment

    @property
    def warnings(self) -> list[str]:
        return self._native.warnings()

    def serialize(self, format: str = "turtle") -> str:
        """The text in an RDF syntax. A report also has json, text, sarif, junit and csv.

        csv-bom is CSV that Excel reads as UTF-8.
        """
        return self._native.write(format, None)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes a file, which is replaced only once it is whole.

        Its extensions give the compression and, by default, the format.
        """
        target = os.path.realpath(path)
        stem, suffix = os.path.splitext(path)
        extension = os.path.splitext(stem)[1] if suffix in _COMPRESSIONS else suffix
        if extension.lower() in (".shaclc", ".shc"):
            raise ValueError("the SHACL compact syntax is only read, not written")
        format = format or extension[1:].lower() or "turtle"
        if os.path.exists(path) and not os.path.isfile(path):
            self._native.write(format, os.fspath(path))
            return
        draft = os.path.join(os.path.dirname(target), f".{fresh_scope()}{suffix}")
        try:
            self._native.write(format, draft)
            if os.path.exists(target):
                os.chmod(draft, os.stat(target).st_mode)
            os.replace(draft, target)
        except OSError as cause:
            raise type(cause)(f"cannot write {path}: {cause}") from None
        finally:
            if os.path.exists(draft):
                os.remove(draft)
