"""The command line."""

from __future__ import annotations

import argparse
import contextlib
import logging
import os
import re
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import Error, ShapefragWarning, unsupported
from .._native import Job
from .._shapes import Shapes
from . import _session
from ._arguments import parser
from ._exchange import Kind
from ._files import file_error, list_files
from ._gathering import log
from ._input import Files
from ._output import Folder
from ._run import Settings, prepare, run
from ._validation import Validation, wanted_kinds

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

CONFORMS, DOES_NOT_CONFORM, COULD_NOT_TELL, INTERRUPTED = 0, 1, 2, 130


def main(arguments: list[str]) -> int:
    options = parser().parse_args(arguments)
    if not options.quiet:
        log.addHandler(logging.StreamHandler())
        log.setLevel(logging.INFO)
    warnings.simplefilter("ignore", ShapefragWarning)
    # On a thread of its own, Ctrl-C cannot cut a call to Java in two.
    interrupted = threading.Event()
    outcome = ThreadPoolExecutor().submit(_validate, options, interrupted)
    try:
        return CONFORMS if outcome.result() else DOES_NOT_CONFORM
    except KeyboardInterrupt:
        interrupted.set()
        while not wait([outcome], timeout=0.2).done:
            _session.cancel_jobs()
        return INTERRUPTED
    except BaseException as error:
        # Python's own status for an exception or a panic would say that the data does not conform.
        print(f"error: {error}", file=sys.stderr)
        return COULD_NOT_TELL


def _validate(options: argparse.Namespace, interrupted: threading.Event) -> bool:
    if options.rules or options.inference not in (None, "none"):
        name = "--rules" if options.rules else f"--inference {options.inference}"
        raise unsupported(
            f"{name} needs the graph on one machine; apply it first with `shapefrag infer --all`"
        )
    mappings = [(iri, os.path.abspath(path)) for iri, path in options.map]
    shapes = Shapes(
        *(name if re.match("(https?|file)://", name) else Path(name) for name in options.shapes),
        shacl_version=options.shacl_version,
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

    with _session.plain_errors():
        spark = _start(options)
        try:
            return _validate_on(spark, shapes, settings, options, interrupted)
        finally:
            spark.stop()


def _start(options: argparse.Namespace) -> SparkSession:
    given = dict(options.conf)
    if _session.is_submitted() or "spark.log.level" in given:
        return _session.session(options.master, given)
    with _session.java_silenced():
        return _session.session(options.master, {"spark.app.name": "shapefrag", **given})


def _validate_on(
    spark: SparkSession,
    shapes: Shapes,
    settings: Settings,
    options: argparse.Namespace,
    interrupted: threading.Event,
) -> bool:
    is_parquet = options.format == "parquet"
    results = Kind.TABLE if is_parquet else Kind.REPORT
    names = {Kind.FRAGMENT: options.fragment, Kind.WHY: options.why, results: options.output}
    folders = {kind: Folder(spark, name) for kind, name in names.items() if name is not None}
    if len({folder.identity for folder in folders.values()}) < len(folders):
        raise file_error(options.output, "each output needs a folder of its own")
    data = _begin(spark, options, list(folders.values()))
    try:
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
        if interrupted.is_set():
            raise Error("interrupted")
        for folder in folders.values():
            folder.replace_parts(".parquet" if is_parquet else ".nt")
        for folder in folders.values():
            folder.finish()
    except Exception:
        with contextlib.suppress(Exception):
            for folder in folders.values():
                folder.discard()
        raise
    log.info("%s", validation.summary)
    return validation.conforms


def _begin(spark: SparkSession, options: argparse.Namespace, folders: list[Folder]) -> Files:
    """Lists the data. Earlier outputs stop looking complete, unless one of them is an input."""
    try:
        files = list_files(spark, [*options.data, *options.ontology], options.input_format)
    except Exception:
        for folder in folders:
            folder.begin()
        raise
    inputs = [(file.name, file.url) for file in files]
    inputs += [(name, Path(name).absolute().as_uri()) for name in options.shapes]
    for folder in folders:
        folder.check(inputs)
    for folder in folders:
        folder.begin()
    return Files(spark, files)


def _warn(texts: list[str], options: argparse.Namespace) -> None:
    if texts and options.strict:
        raise Error(f"{texts[0]}\n(a warning, which --strict makes an error)")
    for text in texts:
        log.info("warning: %s", text)
