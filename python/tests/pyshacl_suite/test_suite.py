"""pySHACL's own tests, from its source package, with its functions and commands swapped for ours."""

import hashlib
import json
import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

PACKAGE = "pyshacl-0.40.2"
SHA256 = "3b089fcfe82dccca2a9d560d88665ca0345f828b9cf21de554e611a55c2c7277"
NEED_NETWORK = "web_retrieve test_owl_imports test_098 test_154 cmdline_web cmdline_jsonld"
NEED_JAVASCRIPT = "test_js test_108"

# Why each other test fails, by a pattern for its name.
CAUSES = {
    "test_058": "sh:ignoredProperties without sh:closed is well formed, and constrains nothing",
    "test_071_positive": "no literal has the datatype rdfs:Literal",
    "test_286_a": '"a" and "a"^^xsd:string are one term',
    "test_162|test_217": "they look for the words of pySHACL's messages",
    "test_314.*concurrent": "it expects two triples to be written into the caller's shapes",
    "test_advanced_sparql_custom": "it expects one of pySHACL's own methods to be called",
    r"query_cases|functions.*simpleSPARQL": "check_dash_result runs no query or function cases",
    "sht_all.*pre-binding/(pre-binding-006|unsupported)": "a failure is raised, and not returned",
}


def fetch_tests(cache):
    archive = cache / f"{PACKAGE}.tar.gz"
    if not archive.exists():
        download = ["download", "--quiet", "--no-deps", "--no-binary", "pyshacl", "--dest", cache]
        command = [sys.executable, "-m", "pip", *download, PACKAGE.replace("-", "==")]
        subprocess.run(command, check=True)
    assert hashlib.sha256(archive.read_bytes()).hexdigest() == SHA256
    return archive


@pytest.fixture(scope="module")
def outcomes(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pyshacl")
    with tarfile.open(fetch_tests(request.config.cache.mkdir("pyshacl"))) as archive:
        tests = [own for own in archive if own.name.startswith(f"{PACKAGE}/test/")]
        archive.extractall(folder, tests, filter="data")
    root = folder / PACKAGE
    # The tests look for the commands here first.
    (root / "bin").mkdir()
    paths = os.pathsep.join([str(Path(__file__).parent), *sys.path])
    for name, flags in {"pyshacl": "", "pyshacl_rules": "--rules"}.items():
        command = f'PYTHONPATH="{paths}" exec "{sys.executable}" -m shapefrag pyshacl {flags} "$@"'
        (root / "bin" / name).write_text(f"#!/bin/sh\n{command}\n")
        (root / "bin" / name).chmod(0o755)
    left_out = " or ".join(f"{NEED_NETWORK} {NEED_JAVASCRIPT}".split())
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", "-p", "swap"]
    environment = {**os.environ, "PYTHONPATH": paths, "OUTCOMES": str(folder / "outcomes.json")}
    subprocess.run([*command, "-k", f"not ({left_out})", "test"], cwd=root, env=environment)
    found = json.loads((folder / "outcomes.json").read_text())
    return {name.replace(f"{root}/", ""): own for name, own in found.items() if own != "not ours"}


def test_each_failure_has_a_known_cause(outcomes):
    failed = {name for name, outcome in outcomes.items() if outcome == "failed"}
    known = {name for name in outcomes if any(re.search(own, name) for own in CAUSES)}
    assert failed == known


@pytest.mark.parametrize(("pattern", "least"), [("", 350), (r"^(?!.*_(sht|dash)_validate)", 83)])
def test_nine_in_ten_pass(outcomes, pattern, least):
    """The second count leaves out the W3C's and DASH's suites, which outnumber its own tests."""
    own = [outcome for name, outcome in outcomes.items() if re.search(pattern, name)]
    print(own.count("passed"), "of", len(own))
    assert len(own) >= least
    assert own.count("passed") >= 0.9 * len(own)
