"""Whole commands, from the start of Python, with and without compiled kernels on disk."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.measure import best_seconds, process
from benchmarks.rows import Row, within
from experiments.study.bundled import STUDIES

AUCTIONS = str(Path(sys.executable).with_name("auctions"))
DEPENDENCIES = "scipy.stats, numba, pandas, matplotlib.pyplot, simpy, networkx, pydantic, typer"
MATCHING_STUDY = """
trials = 5000
constraint = {kind = "matching", graph = {generator = "gnm_random_graph", n = 30, m = 100}}
values = {distribution = "uniform"}
"""


def startup() -> Iterator[Row]:
    ours, theirs = best_seconds(
        process([AUCTIONS, "--help"]), process([sys.executable, "-c", "import pandas"])
    )
    yield within("`auctions --help`", "`import pandas`", ours, theirs, 1)
    with tempfile.TemporaryDirectory() as folder:
        matching = Path(folder, "matching.toml")
        matching.write_text(MATCHING_STUDY)

        def run(study_file: Path, first: bool) -> Callable[[], object]:
            command = [AUCTIONS, "run", str(study_file), "--out", f"{folder}/out", "--overwrite"]
            if not first:
                return process(command)
            return lambda: process(command, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))()

        cases = (
            ("The demo, warm", run(STUDIES / "demo.toml", first=False), 1.8),
            ("First run of the demo", run(STUDIES / "demo.toml", first=True), 4.5),
            ("First run of the `graph` example", run(STUDIES / "graph.toml", first=True), 6.5),
            ("First run of a matching study", run(matching, first=True), 6),
        )
        importing = process([sys.executable, "-c", f"import {DEPENDENCIES}"])
        theirs, *times = best_seconds(importing, *(job for _, job, _ in cases), repeats=2)
    for (work, _, target), ours in zip(cases, times, strict=True):
        yield within(f"{work}, all cores", "importing our dependencies", ours, theirs, target)
