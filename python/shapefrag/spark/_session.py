"""Starting Spark, so that `pip install` is all the set-up that one machine needs."""

from __future__ import annotations

import importlib.util
import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import unsupported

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


def checked(spark: SparkSession) -> SparkSession:
    if ".connect." in type(spark).__module__:
        raise unsupported("Spark Connect has no RDDs, which shapefrag needs; use a classic session")
    return spark
