"""The command line."""

from __future__ import annotations

import argparse
import contextlib
import logging
import os
import re
import signal
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import Error, ShapefragWarning, unsupported
from .._native import Job
from .._shapes import Shapes
from . import _session
from ._exchange import Kind
from ._files import file_error, list_files
from ._gathering import log
from ._input import Files
from ._output import Folder
from ._run import PARTITION_BYTES, Settings, prepare, run
from ._validation import Validation, wanted_kinds

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

CONFORMS, DOES_NOT_CONFORM, COULD_NOT_TELL, INTERRUPTED = 0, 1, 2, 130


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    if not options.quiet:
        log.addHandler(logging.StreamHandler())
        log.setLevel(logging.INFO)
    warnings.simplefilter("ignore", ShapefragWarning)
    try:
        return CONFORMS if _validate(options) else DOES_NOT_CONFORM
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        # Python's own status for an exception would say that the data does not conform.
        print(f"error: {_cause(error)}", file=sys.stderr)
        return COULD_NOT_TELL


def _validate(options: argparse.Namespace) -> bool:
    if options.rules or options.inference not in (None, "none"):
        name = "--rules" if options.rules else f"--inference {options.inference}"
        raise unsupported(
            f"{name} needs the graph on one machine; apply it first with `shapefrag infer --all`"
        )
    mappings = [(iri, os.path.abspath(path)) for iri, path in options.map]
    shapes = Shapes(
        *(name if re.match("https?://", name) else Path(name) for name in options.shapes),
        all_values=options.all_values,
        skip_invalid=options.skip_invalid,
        mappings=dict(mappings),
        allow_network=options.allow_network,
    )
    settings = Settings(
        fragment=options.fragment is not None,
        why=options.why is not None,
        details=options.details,
        allow_infos=options.allow_infos,
        allow_warnings=options.allow_warnings,
        ignore_rules=options.ignore_rules,
        lenient=options.lenient,
        base=options.base,
        mappings=mappings,
        allow_network=options.allow_network,
    )
    # A refusal need not wait for Spark to start.
    prepare(shapes, settings, [])
    Job.line_syntax("", options.input_format)
    _warn([text.replace("; pass --rules to apply them", "") for text in shapes.warnings], options)

    spark = _start(options)
    try:
        return _validate_on(spark, shapes, settings, options)
    finally:
        spark.stop()


def _start(options: argparse.Namespace) -> SparkSession:
    ours = {"spark.app.name": "shapefrag", "spark.log.level": "OFF"}
    if options.quiet or not sys.stderr.isatty():
        ours["spark.ui.showConsoleProgress"] = "false"
    spark = _session.session(
        options.master, {**({} if _session.is_submitted() else ours), **dict(options.conf)}
    )
    # PySpark's own handler calls Java, in the middle of another call.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return spark


def _validate_on(
    spark: SparkSession, shapes: Shapes, settings: Settings, options: argparse.Namespace
) -> bool:
    is_parquet = options.format == "parquet"
    results = Kind.TABLE if is_parquet else Kind.REPORT
    names = {Kind.FRAGMENT: options.fragment, Kind.WHY: options.why, results: options.output}
    folders = {kind: Folder(spark, name) for kind, name in names.items() if name is not None}
    if len({folder.identity for folder in folders.values()}) < len(folders):
        raise file_error(options.output, "each output needs a folder of its own")
    try:
        for folder in folders.values():
            folder.begin()
        data = Files(spark, list_files(spark, options.data, options.input_format))
        for folder in folders.values():
            folder.check_apart(data.files)
        job, wanted = prepare(shapes, settings, data.files), wanted_kinds(settings, results)
        size = options.partition_size
        outcome = run(spark.sparkContext, data, job, wanted, options.partitions, size)
        _warn(outcome.warnings, options)
        validation = Validation(spark, outcome, wanted)
        for kind, folder in folders.items():
            log.info("writing %s", folder.name)
            if is_parquet:
                frame = validation.results if kind == results else validation._triples(kind)
                folder.stage(frame.write.parquet)
            else:
                folder.stage(validation._text(kind).saveAsTextFile)
        for folder in folders.values():
            folder.replace_parts(".parquet" if is_parquet else ".nt")
        for folder in folders.values():
            folder.finish()
    except BaseException:
        with contextlib.suppress(Exception):
            spark.sparkContext.cancelAllJobs()
            for folder in folders.values():
                folder.discard()
        raise
    log.info("%s", validation.summary)
    return validation.conforms


def _warn(texts: list[str], options: argparse.Namespace) -> None:
    if texts and options.strict:
        raise Error(f"{texts[0]}\n(a warning, which --strict makes an error)")
    for text in texts:
        log.info("warning: %s", text)


def _cause(error: Exception) -> str:
    """Without the stack traces of Java and of the workers."""
    text = str(error)
    if isinstance(error, Error):
        return text
    lines = [line for line in text.splitlines() if line.strip() and not line[0].isspace()]
    lines = [line for line in lines if not line.startswith("An error occurred while calling")]
    return "\n".join(dict.fromkeys(line.removeprefix(": ") for line in lines)) or repr(error)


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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m shapefrag.spark",
        description="Validate RDF against SHACL shapes on Apache Spark.",
        epilog="Exit 0 means conforms, 1 does not conform, 2 could not tell, and 130 interrupted.",
    )
    add = parser.add_argument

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
    return parser
