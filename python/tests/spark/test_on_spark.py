"""The interface and the command, on Spark in local mode."""

import bz2
import gzip
import importlib.util
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from generate import Generator
from support import PREFIXES, REAL, alone, assert_same, needs_shared, real, w3c_cases

import shapefrag
from shapefrag import Graph
from shapefrag.spark import _command, _files, _session, validate

pytestmark = [
    pytest.mark.filterwarnings("ignore::shapefrag.ShapefragWarning"),
    pytest.mark.skipif(not importlib.util.find_spec("pyspark"), reason="pyspark is not installed"),
]
# Each run takes seconds, so by default only some cases are taken, with one number of partitions.
IS_THOROUGH = bool(os.environ.get("SHAPEFRAG_SPARK_ALL"))
PARTITIONS = [1, 2, 5] if IS_THOROUGH else [3]
NAMED = PREFIXES + ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :name ; sh:minCount 1 ] ."
GOOD = '_:a <http://example.org/p> <urn:x> .\n_:a <http://example.org/name> "A" .\n'
BAD = "_:b <http://example.org/p> <urn:x> .\n"


@pytest.fixture(scope="module")
def spark():
    options = {"spark.ui.enabled": "false", "spark.log.level": "OFF"}
    session = _session.session("local[2]", options | {"spark.sql.shuffle.partitions": "2"})
    yield session
    session.stop()


@pytest.fixture
def small_splits(spark):
    spark.conf.set("spark.sql.files.maxPartitionBytes", "4000")
    yield
    spark.conf.unset("spark.sql.files.maxPartitionBytes")


@pytest.fixture
def command(spark, monkeypatch, capsys, tmp_path):
    """Runs the command in the session at hand. Gives its status and its messages."""
    monkeypatch.setattr(spark, "stop", lambda: None)
    monkeypatch.setattr(_command, "_start", lambda _: spark)
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return _command.main(["-q", *map(str, arguments)]), capsys.readouterr().err

    return run


def gathered(validation):
    frames = {name: getattr(validation, name) for name in ("report", "fragment", "why")}
    lines = {name: [" ".join([*row, "."]) for row in own.collect()] for name, own in frames.items()}
    return SimpleNamespace(summary=validation.summary, **lines)


def written(folder):
    assert Path(folder, "_SUCCESS").exists()
    return sorted(
        line for part in Path(folder).glob("part-*.nt") for line in part.read_text().splitlines()
    )


@pytest.mark.parametrize(("data", "shapes"), list(w3c_cases("core"))[:: 1 if IS_THOROUGH else 20])
def test_the_w3c_suite(spark, data, shapes):
    for partitions in PARTITIONS:
        assert_same(
            gathered(validate(data, shapes, why=True, partitions=partitions)), alone(data, shapes)
        )


@pytest.mark.parametrize("seed", range(20 if IS_THOROUGH else 2))
def test_random_shapes(spark, seed, write, only_rounds):
    generator = Generator(seed)
    data, shapes = (
        write("data.nt", Graph(generator.data()).serialize("nt")),
        generator.core_shapes(),
    )
    for partitions in PARTITIONS:
        assert_same(
            gathered(validate(data, shapes, why=True, partitions=partitions)), alone(data, shapes)
        )


@needs_shared
@pytest.mark.parametrize("name", REAL if IS_THOROUGH else ["cgi"])
def test_published_data(spark, name):
    data, shapes, results = real(name)
    for partitions in PARTITIONS:
        found = validate(data, shapes, why=True, partitions=partitions)
        assert found.result_count == results
        assert_same(gathered(found), alone(data, shapes))


def test_partitions_are_split(spark, write, caplog):
    caplog.set_level("INFO", "shapefrag.spark")
    lines = [f":h{hub} :p :s{hub % 8} ." for hub in range(24)]
    lines += [f":s{own} :q {leaf} ." for own in range(8) for leaf in range(50)]
    data = write("data.ttl", PREFIXES + "\n".join(lines))
    shapes = PREFIXES + ":S sh:targetSubjectsOf :p ; sh:path ( :p :q ) ; sh:minCount 1 ."
    found = validate(data, shapes, why=True, partitions=2, partition_size=20_000)
    assert "splitting" in caplog.text
    assert_same(gathered(found), alone(data, shapes))


def test_a_data_frame_gives_results_and_triples(spark):
    odd = '"a \\"b\\" .\\n\u2028\U0001f600 ."@en'
    rows = [("_:a", "<http://example.org/p>", "_:b"), ("_:a", "<http://example.org/name>", odd)]
    rows += [("_:b", "<http://example.org/p>", '"1"')] * 2
    found = validate(spark.createDataFrame(rows, "s string, p string, o string"), NAMED)
    assert not found and found.focus_node_count == 2 and found.why is None
    [result] = found.results.collect()
    assert result.asDict() | {"source_shape": None} == {
        "focus_node": "_:b",
        "path": "<http://example.org/name>",
        "value": None,
        "severity": "<http://www.w3.org/ns/shacl#Violation>",
        "source_shape": None,
        "component": "<http://www.w3.org/ns/shacl#MinCountConstraintComponent>",
        "source_constraint": None,
        "message": "Expected at least 1 value, found 0",
    }
    assert sorted(map(tuple, found.fragment.collect())) == sorted(rows[:2])
    assert validate(found.fragment, NAMED, fragment=False).conforms


@pytest.mark.parametrize(
    "subject",
    [
        None,
        "# a comment",
        "<urn:a> <urn:p> <urn:b> . #",
        "http://example.org/bare",
        "<a> <b> <c> .\n<d>",
    ],
)
def test_a_cell_that_is_no_term_is_an_error(spark, subject):
    frame = spark.createDataFrame([(subject, "<urn:p>", "<urn:o>")], "s string, p string, o string")
    with pytest.raises(shapefrag.ParseError, match=r"(?s)the DataFrame: .*each cell"):
        validate(frame, NAMED)


def test_a_data_frame_needs_its_columns(spark):
    with pytest.raises(shapefrag.ParseError, match="subject, predicate and object"):
        validate(spark.range(1), NAMED)


def test_blank_nodes_are_those_of_a_file_and_not_of_a_split(spark, write, small_splits, tmp_path):
    said = ["<http://example.org/p> <urn:x>", '<http://example.org/name> "A"']
    both = "".join(f"_:n{own} {rest} .\n" for rest in said for own in range(100))
    write("data/a b[1]%20.nt", both)
    write("data/k=v/b.nq.gz", gzip.compress(b"_:n1 <http://example.org/p> <urn:x> <urn:g> .\n"))
    write("data/c.nt.bz2", bz2.compress(both.encode()))
    write("data/d.ttl", PREFIXES + "_:n2 :p 1 .")
    write("data/notes.txt", "Not RDF.")
    write("data/_SUCCESS", "")
    found = validate([tmp_path / "data", f"file://{tmp_path}/data/*.ttl"], NAMED)
    assert found.summary.endswith("2 results (2 violations), 202 focus nodes checked")
    assert len(found.warnings) == 1 and "notes.txt" in found.warnings[0]


@pytest.mark.parametrize("line", [b"<urn:a> <urn:b> oops .", b'<urn:a> <urn:b> "\xff" .'])
def test_a_bad_line_names_its_file_and_place(spark, write, small_splits, line):
    files = [
        write("a.nt", GOOD * 200),
        write("b.nt", GOOD.encode() * 200 + b"\n" + line + b"\n" + line),
    ]
    with pytest.raises(shapefrag.ParseError) as expected:
        Graph(files)
    with pytest.raises(shapefrag.ParseError) as found:
        validate(files, NAMED)
    assert str(found.value) == str(expected.value) and found.value.line == 402


def test_lenient_reading_says_what_it_skipped(spark, write, small_splits):
    found = validate(write("a.nt", (GOOD * 100 + "oops\n") * 2), NAMED, lenient=True)
    [warning] = found.warnings
    assert "a.nt:201:1: skipped 1 bad line" in warning and "1 more" in warning


def test_the_command_writes_parts(command, write):
    data, shapes = write("data.nt", GOOD + BAD), write("shapes.ttl", NAMED)
    options = ["-s", shapes, "-o", "out", "--fragment", "out/fragment", "--why", "why"]
    assert command(data, *options, "--partitions", 4) == (1, "")
    found = SimpleNamespace(
        report=written("out"), fragment=written("out/fragment"), why=written("why")
    )
    expected = alone(data, shapes)
    found.summary = expected.summary
    assert_same(found, expected)

    assert command(write("good.nt", GOOD), *options)[0] == 0
    assert len(written("out")) == 2 and written("why") == []

    status, message = command(write("bad.nt", "oops"), *options)
    assert status == 2 and "bad.nt:1:1: " in message
    assert not list(Path().rglob("_SUCCESS")) and not list(Path().rglob("*_partial"))


def test_the_command_writes_parquet(spark, command, write, tmp_path):
    data, shapes = write("data.nt", GOOD + BAD), write("shapes.ttl", NAMED)
    assert command(data, "-s", shapes, "-o", "out", "--fragment", "kept", "-f", "parquet")[0] == 1
    assert [row.focus_node for row in spark.read.parquet(str(tmp_path / "out")).collect()] == [
        "_:b"
    ]
    assert spark.read.parquet(str(tmp_path / "kept")).count() == 2


LONG = "".join(f'<urn:s{own}> <urn:p> "{own * 7919 % 10007}" .\n' for own in range(40_000)).encode()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("missing.nt", None, "missing.nt: cannot read it"),
        ("_hidden.nt", BAD, "_hidden.nt: Spark passes over"),
        ("cut.nt.gz", gzip.compress(LONG)[:-5000], "cut.nt.gz: cannot read it: "),
        ("cut.nt.bz2", bz2.compress(LONG, 1)[:-5000], "cut.nt.bz2"),
        ("plain.nt.gz", BAD, "plain.nt.gz"),
        ("middle.nt.bz2", bz2.compress(LONG) + b"junk" + bz2.compress(LONG), "middle.nt.bz2"),
        ("utf16.nt", BAD.encode("utf-16"), "utf16.nt: cannot split it"),
        ("gzip.nt", gzip.compress(LONG), "gzip.nt: cannot split it"),
        ("pointer.nt", "version https://git-lfs.github.com/spec/v1\n", "LFS"),
        ("a:b.nt", BAD, "a:b.nt: Spark cannot read a name with a colon"),
        ("bad.ttl", PREFIXES + ":a :b .", "bad.ttl:2:"),
        ("out/part-0.nt", BAD, "would replace the input"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_input_that_cannot_be_read_is_an_error(command, write, tmp_path, name, content, words):
    data = tmp_path / name if content is None else write(name, content)
    status, message = command(data, "--lenient", "-s", write("shapes.ttl", NAMED), "-o", "out")
    assert status == 2 and words in message and "\tat " not in message
    assert not Path("out/_SUCCESS").exists()


def test_a_large_bzip2_file_is_split_with_a_warning(spark, write, monkeypatch):
    monkeypatch.setattr(_files, "WHOLE_BZIP2_BYTES", 0)
    content = bz2.compress(LONG + BAD.encode(), 1)
    found = validate(write("whole.nt.bz2", content), NAMED)
    assert found.result_count == 1 and "bzip2 -t" in found.warnings[0]
    for damaged in (content[:-8], LONG):
        with pytest.raises(shapefrag.ReadError, match="cut off, or is not bzip2"):
            validate(write("damaged.nt.bz2", damaged), NAMED)


def test_no_file_of_a_folder_is_passed_over_in_silence(spark, write, tmp_path):
    for folder in "abc":
        write(f"{folder}/good.nt", GOOD)
    write("a/_temporary_staff/bad.nt", BAD)
    write("b/_SUCCESSOR.nt", BAD)
    (tmp_path / "c/link.nt").symlink_to("nowhere")
    assert validate(tmp_path / "a", NAMED).result_count == 1
    for folder, words in [("b", "_SUCCESSOR.nt"), ("b/*.nt", "_SUCCESSOR.nt"), ("c", "link.nt")]:
        with pytest.raises(shapefrag.ReadError, match=words):
            validate(tmp_path / folder, NAMED)


@pytest.mark.parametrize("name", ["part-list.csv", "part-00000.nt/data.nt"])
def test_the_command_removes_only_its_own_parts(command, write, name):
    other = write(f"out/{name}", GOOD)
    status, message = command(write("data.nt", GOOD), "-s", write("shapes.ttl", NAMED), "-o", "out")
    assert status == 2 and "would be taken for a part" in message and other.exists()


def test_ctrl_c_leaves_nothing_that_looks_complete(write, tmp_path):
    arguments = [write("data.nt", LONG), "-s", write("shapes.ttl", NAMED), "-o", tmp_path / "out"]
    environment = {key: value for key, value in os.environ.items() if "SPARK" not in key}
    start = [sys.executable, "-m", "shapefrag.spark", *arguments]
    with subprocess.Popen(start, env=environment, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().startswith("reading the data")
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130 and not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize("option", ["--rules", "--inference=rdfs"])
def test_inference_is_refused_by_name(command, write, option):
    status, message = command("data.nt", option, "-s", write("shapes.ttl", NAMED), "-o", "out")
    assert status == 2 and option.split("=")[0] in message and not Path("out").exists()


def test_the_example_in_the_manual(spark, root, monkeypatch, capsys):
    monkeypatch.chdir(root)
    [script] = re.findall(r"```python\n(.*?)```", (root / "docs/spark.md").read_text(), re.DOTALL)
    exec(script, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", script)


@pytest.mark.parametrize("way", ["module", "spark-submit"])
def test_a_process_of_its_own(way, workshop, tmp_path):
    start = [sys.executable, "-m", "shapefrag.spark"]
    environment = {key: value for key, value in os.environ.items() if "SPARK" not in key}
    if way == "spark-submit":
        script = importlib.util.find_spec("shapefrag.spark.__main__").origin
        start = [Path(sys.executable).with_name("spark-submit"), "--master", "local[1]", script]
        environment["PYSPARK_PYTHON"] = sys.executable
    arguments = [workshop[0], "-s", workshop[1], "-o", "report", "--fragment", "fragment"]
    done = subprocess.run(
        [*start, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 1, done.stderr
    assert "Does not conform: 1 result (1 violation), 2 focus nodes" in done.stderr + done.stdout
    assert len(written(tmp_path / "fragment")) == 4
