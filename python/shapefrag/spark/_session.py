"""Starting Spark, so that `pip install` is all the set-up that one machine needs."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from .._errors import from_native, unsupported
from ._files import file_error

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def require_pyspark() -> None:
    for name in ("pyspark", "pyarrow", "pandas"):
        if not importlib.util.find_spec(name):
            raise unsupported(f"{name} is not installed; install shapefrag[spark]")


def is_submitted() -> bool:
    """Whether `spark-submit` started this process."""
    return "PYSPARK_GATEWAY_PORT" in os.environ


def session(master: str | None = None, options: dict[str, str] | None = None) -> SparkSession:
    """The session that there is, or else a new one."""
    require_pyspark()
    import pyspark
    from pyspark.sql import SparkSession

    if not is_submitted():
        if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
            raise unsupported("Spark needs Java 17 or later; install it, or set JAVA_HOME")
        if (master or "local").startswith("local"):
            os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
            os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        if master and master.startswith("local-cluster"):
            home = Path(os.environ.setdefault("SPARK_HOME", str(Path(pyspark.__file__).parent)))
            for jar in home.glob("jars/spark-core_*.jar"):
                os.environ.setdefault("SPARK_SCALA_VERSION", jar.name.split("_")[1].split("-")[0])
    builder = SparkSession.builder.config(map=dict(options or {}))
    return checked((builder.master(master) if master else builder).getOrCreate())


@contextlib.contextmanager
def java_silenced() -> Iterator[None]:
    """A Java that starts in here writes its log and its stack traces to a file that nobody sees."""
    from pyspark.errors import PySparkRuntimeError

    sys.stderr.flush()
    with tempfile.TemporaryFile() as log, open(os.dup(2)) as screen:
        os.dup2(log.fileno(), 2)
        try:
            yield
        except PySparkRuntimeError as error:
            log.seek(0)
            said = log.read().decode(errors="replace").splitlines()
            cause = "\n".join(line for line in said if not line.startswith(("\t", "WARNING")))
            raise unsupported(f"Spark did not start: {cause or error}") from error
        finally:
            os.dup2(screen.fileno(), 2)


def cancel_jobs() -> None:
    """Those of the session, if there is one by now."""
    with contextlib.suppress(Exception):
        sys.modules["pyspark"].SparkContext._active_spark_context.cancelAllJobs()


@contextlib.contextmanager
def plain_errors() -> Iterator[None]:
    """Turns what Spark raises into an `Error`, without the stack traces of Java and the workers."""
    require_pyspark()
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException

    try:
        yield
    except (Py4JError, PySparkException) as error:
        lines = [line for line in str(error).splitlines() if line.strip() and not line[0].isspace()]
        lines = [line.removeprefix(": ") for line in lines if not line.startswith("An error occ")]
        text = "\n".join(dict.fromkeys(lines)) or repr(error)
        if found := re.search(r"FAILED_READ_FILE.*? file (\S+?)\.? ", text):
            name = unquote(found[1]).removeprefix("file://")
            cause = lines[-1].rpartition("Exception: ")[2]
            raise file_error(name, f"cannot read it: {cause}") from error
        raise from_native("Spark", f"Spark failed: {text}", text, (None, None, None)) from error


def checked(spark: SparkSession) -> SparkSession:
    if ".connect." in type(spark).__module__:
        raise unsupported("Spark Connect has no RDDs, which shapefrag needs; use a classic session")
    return spark
