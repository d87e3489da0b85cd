"""One function for each row of docs/performance.md."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.measure import best_seconds, process, repeated, show_seconds, study
from experiments.study.bundled import STUDIES

AUCTIONS = str(Path(sys.executable).with_name("auctions"))
GRAPH = nx.gnm_random_graph(30, 100, seed=0)
ONE_ITEM = {"kind": "single-item", "bidders": 100}


class Row(NamedTuple):
    work: str
    reference: str
    ours: str
    theirs: str
    result: str
    target: str
    met: bool


def faster(work: str, reference: str, ours: float, theirs: float, target: float) -> Row:
    shown = (show_seconds(ours), show_seconds(theirs), f"{theirs / ours:.3g}× its rate")
    return Row(work, reference, *shown, f"≥ {target:g}×", theirs / ours >= target)


def within(work: str, reference: str, ours: float, theirs: float, target: float) -> Row:
    shown = (show_seconds(ours), show_seconds(theirs), f"{ours / theirs:.3g}× its time")
    return Row(work, reference, *shown, f"≤ {target:g}×", ours / theirs <= target)


def vcg() -> Iterator[Row]:
    from gametheory_mcp.auctions.seller import simulate

    for bidders, trials, target in ((10, 10_000_000, 4), (100, 2_000_000, 2.5)):
        priors = [{"family": "uniform", "params": {"low": 0.0, "high": 1.0}}] * bidders
        sizes = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000)

        def peer(size: int, priors: Any = priors) -> Callable[[], object]:
            settings = {"auction_format": "second_price_vickrey", "reserve_price": 0.0}
            return repeated(
                lambda _: simulate(bidder_priors=priors, n_simulations=size, **settings),
                300_000 // size,
            )

        alone = study(ONE_ITEM | {"bidders": bidders}, trials, mechanisms=[], benchmarks=["vcg"])
        ours, *theirs = best_seconds(alone, *map(peer, sizes))
        work = f"VCG alone, one item, {bidders} bidders"
        yield faster(work, "gametheory-mcp", ours / trials, min(theirs) / 300_000, target)


def one_item() -> Iterator[Row]:
    rng, block = np.random.default_rng(0), np.empty((1000, 300))
    ours, theirs = best_seconds(
        study(ONE_ITEM, 500_000), repeated(lambda _: rng.random(out=block), 500)
    )
    yield within(
        "Full study, one item, 100 bidders", "NumPy's 300 draws", ours / 5e5, theirs / 5e5, 3
    )


def _weighted_graphs(count: int) -> list[nx.Graph]:
    rng, graphs = np.random.default_rng(0), [GRAPH.copy() for _ in range(count)]
    for graph in graphs:
        nx.set_edge_attributes(
            graph, dict(zip(graph.edges, rng.random(100).tolist(), strict=True)), "weight"
        )
    return graphs


def graphs() -> Iterator[Row]:
    weighted = _weighted_graphs(100)
    for kind, solver, trials, target in (
        ("graphic", nx.maximum_spanning_tree, 50_000, 15),
        ("matching", nx.max_weight_matching, 5_000, 3),
    ):
        ours, theirs = best_seconds(
            study({"kind": kind, "graph": GRAPH}, trials),
            repeated(lambda index, solver=solver: solver(weighted[index]), 100),
        )
        work = f"Full study, {kind}, 30 vertices, 100 edges"
        yield faster(work, f"networkx `{solver.__name__}`", ours / trials, theirs / 100, target)


def assignment() -> Iterator[Row]:
    matrices = list(np.random.default_rng(0).random((20_000, 10, 10)))
    ours, theirs = best_seconds(
        study({"kind": "matching", "graph": nx.complete_bipartite_graph(10, 10)}, 20_000),
        lambda: [linear_sum_assignment(matrix, maximize=True) for matrix in matrices],
    )
    work = "Full study, matching, complete 10 × 10"
    yield within(work, "SciPy `linear_sum_assignment`", ours / 2e4, theirs / 2e4, 10)


def distributions() -> Iterator[Row]:
    observed = np.round(np.random.default_rng(0).lognormal(4, 1, 5000), 2)
    cases = {
        "Gamma values": {"distribution": "gamma", "a": 2},
        "Empirical values, 5,000 bids": observed,
        "Density-only values": {"python": lambda x: 2 * x, "form": "density", "support": [0, 1]},
    }
    jobs = [study(ONE_ITEM, 300_000, values=values) for values in cases.values()]
    uniform, *others = best_seconds(study(ONE_ITEM, 300_000), *jobs)
    for name, ours in zip(cases, others, strict=True):
        yield within(
            f"{name}, one item, 100 bidders", "uniform values", ours / 3e5, uniform / 3e5, 4
        )


def engines() -> Iterator[Row]:
    units = {"kind": "uniform", "bidders": 10, "rank": 3}
    ours, theirs = best_seconds(study(units, 1_000_000), study(units, 2_000, engine="simpy"))
    yield faster(
        "Batch engine, 3 units, 10 bidders", "our SimPy engine", ours / 1e6, theirs / 2e3, 100
    )


def workers() -> Iterator[Row]:
    units = {"kind": "uniform", "bidders": 10, "rank": 3}
    for name, constraint, trials, keys in (
        ("one item, 100 bidders", ONE_ITEM, 3_000_000, {}),
        ("graphic", {"kind": "graphic", "graph": GRAPH}, 500_000, {}),
        ("SimPy engine", units, 40_000, {"engine": "simpy"}),
    ):
        jobs = [study(constraint, trials, workers=count, **keys) for count in (2, 1)]
        two, one = best_seconds(*jobs, repeats=3)
        yield faster(f"Two workers, {name}", "one worker", two / trials, one / trials, 1.7)


def large(kind: str, bidders: int) -> dict[str, Any]:
    if kind == "uniform":
        return {"kind": kind, "bidders": bidders, "rank": bidders // 10}
    if kind == "graphic":
        graph = {"generator": "gnm_random_graph", "n": bidders * 3 // 10, "m": bidders}
        return {"kind": kind, "graph": graph}
    sets = [
        {"members": range(start, start + size), "capacity": capacity}
        for size, capacity in ((10, 3), (100, 20), (bidders, bidders // 10))
        for start in range(0, bidders, size)
    ]
    return {"kind": kind, "bidders": bidders, "sets": sets}


def scaling() -> Iterator[Row]:
    for kind in ("uniform", "laminar", "graphic"):
        jobs = [study(large(kind, bidders), 2_000) for bidders in (10_000, 1_000)]
        big, small = best_seconds(*jobs, repeats=2)
        yield within(f"10,000 bidders, {kind}", "1,000 bidders", big / 2e3, small / 2e3, 15)


def _peak_megabytes(constraint: dict[str, Any], trials: int) -> float:
    """Linux's high-water mark, which unlike `getrusage` does not inherit the parent's."""
    code = (
        "from experiments import run;"
        f"run(constraint={constraint!r}, values='uniform', trials={trials}, workers=1);"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    for _ in range(2):  # the first may compile
        done = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    return int(done.stdout) / 1024


def memory() -> Iterator[Row]:
    many, few = (_peak_megabytes(ONE_ITEM, trials) for trials in (3_000_000, 300_000))
    shown = (f"{many:.0f} MB", f"{few:.0f} MB", f"{many / few - 1:+.1%}")
    yield Row(
        "Peak memory, 3 million trials", "300,000 trials", *shown, "≤ +10%", many <= 1.1 * few
    )
    for kind in ("uniform", "graphic"):
        peak = _peak_megabytes(large(kind, 100_000), 100)
        work = f"Peak memory, 100,000 bidders, {kind}"
        yield Row(work, "", f"{peak:.0f} MB", "", "", "≤ 1 GB", peak <= 1000)


def startup() -> Iterator[Row]:
    ours, theirs = best_seconds(
        process([AUCTIONS, "--help"]), process([sys.executable, "-c", "import pandas"])
    )
    yield within("`auctions --help`", "`import pandas`", ours, theirs, 1)
    imports = "scipy.stats, numba, pandas, matplotlib.pyplot, simpy, networkx, pydantic, typer"
    with tempfile.TemporaryDirectory() as folder:
        demo = [AUCTIONS, "run", str(STUDIES / "demo.toml"), "--out", folder, "--overwrite"]
        warm, cold, theirs = best_seconds(
            process(demo),
            lambda: process(demo, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))(),
            process([sys.executable, "-c", f"import {imports}"]),
            repeats=2,
        )
    yield within("The demo, warm, all cores", "importing our dependencies", warm, theirs, 4)
    yield within("The demo, compiling, all cores", "importing our dependencies", cold, theirs, 15)


GROUPS = (
    vcg,
    one_item,
    graphs,
    assignment,
    distributions,
    engines,
    workers,
    scaling,
    memory,
    startup,
)
