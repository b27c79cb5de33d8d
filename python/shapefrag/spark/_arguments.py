"""The options of the command."""

import argparse
import re
from typing import Any

from ._run import PARTITION_BYTES


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _size(text: str) -> int:
    found = re.fullmatch(r"([1-9]\d*) ?([kmg]?)b?", text.lower())
    if not found:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500MB")
    return int(found[1]) * int(1000 ** " kmg".index(found[2] or " "))


def _pair(text: str) -> tuple[str, str]:
    if "=" not in text:
        raise argparse.ArgumentTypeError(f"{text!r} has no =")
    name, _, value = text.partition("=")
    return name, value


def _mapping(text: str) -> tuple[str, str]:
    _pair(text)
    iri, _, path = text.rpartition("=")
    return iri, path


def parser() -> argparse.ArgumentParser:
    own = argparse.ArgumentParser(
        prog="python -m shapefrag.spark",
        description="Validate RDF against SHACL shapes on Apache Spark.",
        epilog="Exit 0 means conforms, 1 does not conform, 2 could not tell, and 130 interrupted.",
    )
    add = own.add_argument

    def flag(*names: str, help: str) -> Any:
        return add(*names, action="store_true", help=help)

    add("data", nargs="+", metavar="DATA", help="files, folders or globs that Spark can read")
    add("-s", "--shapes", action="append", required=True, help="a file or folder on this machine")
    add("-o", "--output", required=True, metavar="DIR", help="write the report here")
    add("--fragment", metavar="DIR", help="also write the fragment")
    add("--why", metavar="DIR", help="also write the why-graph")
    add("-f", "--format", choices=["ntriples", "nt", "parquet"], help="that of the outputs")
    add("--master", metavar="URL", help="the cluster; the default is all cores of this machine")
    add("--conf", action="append", default=[], type=_pair, metavar="KEY=VALUE", help="for Spark")
    add("--partitions", type=_positive, metavar="N", help="the least number of partitions")
    add(
        "--partition-size",
        type=_size,
        default=PARTITION_BYTES,
        metavar="SIZE",
        help=f"the most memory for the graph of one (default: {PARTITION_BYTES // 10**6}MB)",
    )
    add("-e", "--ontology", action="append", default=[], metavar="FILE", help="add it to the data")
    add("--input-format", metavar="SYNTAX", help="read the data in this syntax")
    add("--base", metavar="IRI", help="resolve the data's relative IRIs against this")
    flag("--lenient", help="skip the bad lines of N-Triples and N-Quads, with a warning")
    add(
        "--map",
        action="append",
        default=[],
        type=_mapping,
        metavar="IRI=FILE",
        help="read this import or JSON-LD context from a file",
    )
    flag("--allow-network", help="fetch the imports and contexts that no file gives")
    add(
        "--shacl-version",
        choices=["1.0", "1.2"],
        default="1.0",
        help="where the versions of SHACL disagree, follow this one",
    )
    flag("--skip-invalid", help="leave out invalid patterns and queries, with a warning")
    flag("--ignore-rules", help="take shapes that have SHACL rules, and leave those out")
    flag("--all-values", help="keep in the fragment the values that are only counted")
    flag("--details", help="give results of sh:node and the like their causes")
    flag("-w", "--allow-warnings", help="let data with only warnings and infos conform")
    flag("--allow-infos", help="the same for infos alone")
    flag("--strict", help="make every warning an error")
    flag("-q", "--quiet", help="print no progress, warnings or summary")
    add("--rules", nargs="?", const=True, help=argparse.SUPPRESS)
    add("-i", "--inference", help=argparse.SUPPRESS)
    return own
