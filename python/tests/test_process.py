"""Threads, signals, forks and the command, each in a Python of its own."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import tomllib

SLOW = """
import shapefrag
prefixes = "PREFIX : <urn:x:> PREFIX sh: <http://www.w3.org/ns/shacl#>\\n"
graph = shapefrag.Graph(prefixes + "".join(f":n{n} :next :n{n + 1} ; :other :x .\\n" for n in range(200_000)))
slow = shapefrag.Shapes(prefixes + ":S sh:targetSubjectsOf :next ; sh:path [ sh:oneOrMorePath :next ] ; sh:disjoint :other .")
quick = shapefrag.Shapes(prefixes + ":S sh:targetSubjectsOf :next ; sh:path :next ; sh:minCount 1 .")
"""


def python(*scripts, cwd=None):
    script = "\n".join(map(textwrap.dedent, scripts))
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120, cwd=cwd
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_other_threads_run_and_ctrl_c_interrupts():
    script = """
        import os, signal, threading
        # A shell starts its background jobs with the signal ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def meanwhile():
            print(quick.validate(graph).conforms)
            os.kill(os.getpid(), signal.SIGINT)
        threading.Timer(0.2, meanwhile).start()
        try:
            slow.validate(graph)
        except KeyboardInterrupt:
            print("interrupted", quick.validate(graph).conforms)
    """
    assert python(SLOW, script) == "True\ninterrupted True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_forked_child_can_work():
    script = """
        import os
        if os.fork() == 0:
            os._exit(7 if quick.validate(graph) else 1)
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert python(SLOW, script) == "7\n"


def test_rdflib_is_optional(workshop):
    script = f"""
        import sys
        sys.modules["rdflib"] = None
        import shapefrag
        conforms, report, _ = shapefrag.validate({str(workshop[0])!r}, shacl_graph={str(workshop[1])!r})
        try:
            report.to_rdflib()
        except ImportError as error:
            print(conforms, len(report), error)
    """
    assert python(script).startswith("False 1 this needs rdflib")


def test_the_command_is_installed(workshop):
    command = [
        Path(sys.executable).with_name("shapefrag"),
        "validate",
        workshop[0],
        "-s",
        workshop[1],
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "ex:paper2" in done.stdout) == (1, True)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_docs_print_what_they_say(root, page, tmp_path):
    (tmp_path / "examples").symlink_to(root / "examples")
    script = "\n".join(re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL))
    expected = re.findall(r"print\(.*\)  # (.*)", script)
    assert expected
    assert python(script, cwd=tmp_path).splitlines() == expected


def test_both_project_files_describe_one_package(root):
    top, own = (
        tomllib.loads((root / name).read_text())
        for name in ("pyproject.toml", "python/pyproject.toml")
    )
    assert (top["project"], top["build-system"]) == (own["project"], own["build-system"])
