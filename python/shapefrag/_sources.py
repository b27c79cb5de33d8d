"""Telling paths, text, URLs, files and rdflib graphs apart.

Some modules are imported where they are used, as that takes longer than a small validation.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from ._errors import from_native
from ._naming import Excerpt, Naming, is_oxigraph, is_rdflib
from ._native import Source

if TYPE_CHECKING:
    import rdflib

Document: TypeAlias = "str | bytes | os.PathLike[str] | IO[str] | IO[bytes] | rdflib.Graph"
Input: TypeAlias = "Document | Sequence[Document]"

FETCH_SECONDS = 30
ACCEPT = "text/turtle, application/n-triples, application/rdf+xml;q=0.9, application/ld+json;q=0.9"
_URL = re.compile(r"https?://\S+")
_CONTEXT_LINK = re.compile(r"<([^>]*)>[^<]*http://www\.w3\.org/ns/json-ld#context")
_NO_PATH = re.compile(r"""[\n<>"{}]|^\s*(\[|@prefix|#|$)|\s\.\s*$""")


def sources(
    given: Any, syntax: str | None, naming: Naming, is_lenient: bool = False
) -> list[Source]:
    if isinstance(given, list | tuple | set | frozenset):
        return [source for item in given for source in sources(item, syntax, naming, is_lenient)]
    if is_rdflib(given, "Graph") or isinstance(given, Excerpt):
        return [naming.rdflib_source(given, is_lenient)]
    if isinstance(given, Source):
        return [given]
    if is_oxigraph(given):
        return [naming.oxigraph_source(given)]
    return [_document(given, None if syntax == "auto" else syntax)]


def is_text(given: Any) -> bool:
    """Whether `given` is a document itself, and not its name."""
    if not isinstance(given, str):
        return isinstance(given, bytes | bytearray | memoryview)
    is_name = given.startswith("file:") or _URL.fullmatch(given) or not _NO_PATH.search(given)
    return not (is_name or os.path.exists(given))


def _document(given: Any, syntax: str | None) -> Source:
    if is_text(given):
        return from_content("text", given, syntax)
    if isinstance(given, str) and given.startswith("file:") and not os.path.exists(given):
        return Source.path(Source.file_path(given) or given, syntax)
    if isinstance(given, str) and _URL.fullmatch(given):
        return _from_url(given, syntax)
    if isinstance(given, str | os.PathLike):
        return Source.path(os.fspath(given), syntax)
    if hasattr(given, "read"):
        return _from_stream(given, syntax)
    raise TypeError(
        f"expected a path, text, bytes, a file, a graph or a store, not {type(given).__name__}"
    )


def _from_stream(stream: Any, syntax: str | None) -> Source:
    name = getattr(stream, "name", None)
    name = os.fspath(name) if isinstance(name, str | os.PathLike) else "stream"
    is_closed = getattr(stream, "closed", False)
    if (is_closed or not getattr(stream, "readable", lambda: True)()) and os.path.isfile(name):
        if not is_closed:
            stream.flush()
        return Source.path(name, syntax)
    content = stream.read()
    # One that was just written, or has been read before, stands at its end.
    if not content and getattr(stream, "seekable", lambda: False)():
        stream.seek(0)
        content = stream.read()
    return from_content(name, content, syntax)


def from_content(name: str, content: Any, syntax: str | None, base: str | None = None) -> Source:
    from pathlib import Path

    if isinstance(content, str):
        # The byte-order mark overrules an encoding that XML declares and that no longer holds.
        encoding = "utf-8-sig" if content[:5] == "<?xml" else "utf-8"
        content = content.removeprefix("\ufeff").encode(encoding, "surrogatepass")
    base = base or Path(os.path.abspath(name)).as_uri()
    return Source.content(name, bytes(content), base, syntax)


def _from_url(url: str, syntax: str | None) -> Source:
    from urllib.parse import urljoin
    from urllib.request import Request, urlopen

    try:
        with urlopen(Request(url, headers={"Accept": ACCEPT}), timeout=FETCH_SECONDS) as response:
            source = Source.content(url, response.read(), response.url, syntax)
            link = _CONTEXT_LINK.search(", ".join(response.headers.get_all("Link", [])))
            if link and response.headers.get_content_type() != "application/ld+json":
                return source.with_context(urljoin(response.url, link[1]))
            return source
    except OSError as cause:
        message = f"cannot fetch it: {cause}"
        raise from_native("Io", f"{url}: {message}", message, (url, None, None)) from cause
