"""Times validation on two Spark executors, beside bare jobs and one machine. It needs Linux.

Usage: spark.py DATA SHAPES FOLDER RUNS
"""

import contextlib
import json
import os
import shutil
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

MASTER = "local-cluster[2,1,2048]"
BARE = """
import sys
from pyspark.sql import functions
from shapefrag.spark._session import session
data, aggregate, master, *options = sys.argv[1:]
spark = session(master, dict(own.split("=", 1) for own in options if own != "--conf"))
groups = spark.read.text(data).groupBy(functions.substring_index("value", " ", 1))
groups.agg(functions.expr(aggregate)).write.format("noop").mode("overwrite").save()
spark.stop()
"""


@dataclass
class Run:
    seconds: float
    worker_bytes: int
    """The peak of the largest Python worker."""
    driver_bytes: int
    shuffled_bytes: int
    lost_executors: int


def processes(session: int) -> Iterator[tuple[int, bytes, int]]:
    """The id, the command and the peak memory of each process of a session."""
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            if os.getsid(int(folder.name)) == session:
                peak = (folder / "status").read_text().split("VmHWM:")[1].split()[0]
                yield int(folder.name), (folder / "cmdline").read_bytes(), 1024 * int(peak)


def measure(command: list[str], folder: Path, kill_after: float | None = None) -> Run:
    events = folder / "events"
    shutil.rmtree(events, ignore_errors=True)
    events.mkdir(parents=True)
    if MASTER in command:
        log = {"enabled": "true", "dir": events, "compress": "false", "rolling.enabled": "false"}
        for key, value in log.items():
            command = [*command, "--conf", f"spark.eventLog.{key}={value}"]
    start, worker, driver = time.perf_counter(), 0, 0
    with (folder / "log").open("w") as log_file:
        process = subprocess.Popen(command, stderr=log_file, start_new_session=True)
    while process.poll() is None:
        for number, line, peak in processes(process.pid):
            worker = max(worker, peak if b"pyspark.daemon" in line else 0)
            driver = max(driver, peak if number == process.pid else 0)
            is_due = kill_after is not None and time.perf_counter() - start > kill_after
            if is_due and b"CoarseGrainedExecutorBackend" in line:
                os.kill(number, signal.SIGKILL)
                kill_after = None
        time.sleep(0.25)
    seconds = time.perf_counter() - start
    if process.returncode not in (0, 1) or "Traceback" in (folder / "log").read_text():
        sys.exit((folder / "log").read_text())
    records = [json.loads(line) for file in events.glob("app-*") for line in file.open()]
    written = (own.get("Task Metrics", {}).get("Shuffle Write Metrics", {}) for own in records)
    shuffled = sum(own.get("Shuffle Bytes Written", 0) for own in written)
    lost = sum(own["Event"] == "SparkListenerExecutorRemoved" for own in records)
    return Run(seconds, worker, driver, shuffled, lost)


def digest(files: Iterable[Path]) -> tuple[int, int]:
    """The number of lines, and a hash of them that does not depend on their order."""
    count = total = 0
    for path in files:
        with path.open("rb") as file:
            while lines := file.readlines(1 << 24):
                count, total = count + len(lines), total + sum(map(hash, lines))
    return count, total


def main() -> None:
    data, shapes, folder, rounds = sys.argv[1], sys.argv[2], Path(sys.argv[3]), int(sys.argv[4])
    report, fragment = folder / "report", folder / "fragment"
    ours = [sys.executable, "-m", "shapefrag.spark", data, "-s", shapes, "--master", MASTER]
    ours += ["-o", str(report)]
    alone = [sys.executable, "-m", "shapefrag", "validate", data, "-s", shapes]
    alone += ["-o", f"{report}.nt", "--fragment", f"{fragment}.nt"]
    bare = [sys.executable, "-c", BARE, data]
    commands = {
        "one machine: report and fragment": alone,
        "bare job: count by subject": [*bare, "count(*)", MASTER],
        "bare job: lines by subject": [*bare, "collect_list(value)", MASTER],
        "report": ours,
        "report and fragment": [*ours, "--fragment", str(fragment)],
    }
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            runs[name].append(measure(command, folder))
    summary = (folder / "log").read_text().splitlines()[-1]

    def outputs() -> list[tuple[int, int]]:
        return [digest(own.glob("part-*")) for own in (report, fragment)]

    whole = outputs()
    if whole[0][0] != digest([Path(f"{report}.nt")])[0]:
        sys.exit("the report has another size than that of one machine")
    if whole[1] != digest([Path(f"{fragment}.nt")]):
        sys.exit("the fragment is not that of one machine")
    midway = runs["report and fragment"][-1].seconds / 2
    harmed = measure(commands["report and fragment"], folder, kill_after=midway)
    runs["the same, with an executor killed midway"] = [harmed]
    if not harmed.lost_executors or outputs() != whole:
        sys.exit("no executor was lost, or the output has changed")

    print(
        "| Job | Time | Largest Python worker | Python driver | Shuffled |\n" + "| --- " * 5 + "|"
    )
    for name, own in runs.items():
        seconds = statistics.median(run.seconds for run in own)
        sizes = [(run.worker_bytes, run.driver_bytes, run.shuffled_bytes) for run in own]
        cells = " | ".join(f"{max(size) / 1e6:,.0f} MB" for size in zip(*sizes, strict=True))
        print(f"| {name} | {seconds:.0f} s | {cells} |")
    print(f"\n{summary}\nThe fragment has {whole[1][0]:,} triples.")


if __name__ == "__main__":
    main()
