"""Times three `validate`s in turn, and prints a row of a table: in_memory.py DATA SHAPES RUNS."""

import gc
import sys
import time
import warnings
from importlib import import_module
from pathlib import Path
from statistics import median

import rdflib

MODULES = ("shapefrag", "pyshacl_turbo", "pyshacl")


def compare(data_file: str, shapes_file: str, runs: int) -> str:
    data, shapes = rdflib.Graph().parse(data_file), rdflib.Graph().parse(shapes_file)
    # pyshacl-turbo refuses this slip of the Tyrolean shapes, which the others ignore.
    shapes.remove((None, rdflib.URIRef(f"{rdflib.SH}maxcount"), None))
    seconds: dict[str, list[float]] = {name: [] for name in MODULES}
    counts = set()
    for _ in range(runs):
        for name in MODULES:
            validate = import_module(name).validate
            gc.collect()
            start = time.perf_counter()
            _, report, _ = validate(data, shacl_graph=shapes)
            # Reading counts too, as a graph may put off its work until then.
            results = report.objects(None, rdflib.SH.result)
            counts.add(len([report.value(own, rdflib.SH.focusNode) for own in results]))
            seconds[name].append(time.perf_counter() - start)
            del report, results
    if len(counts) > 1:
        sys.exit(f"the result counts differ: {counts}")
    own, *others = map(median, seconds.values())
    cells = [f"{len(data):,}", Path(shapes_file).name, f"{counts.pop():,}", f"{own * 1000:,.2f} ms"]
    cells += [
        f"{other * 1000:,.2f} ms, {other / own:.1f}\N{MULTIPLICATION SIGN}" for other in others
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(compare(sys.argv[1], sys.argv[2], int(sys.argv[3])))
