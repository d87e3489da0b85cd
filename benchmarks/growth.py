"""How time and memory grow with the market."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import ONE_ITEM, best_seconds, peak_megabytes, study
from benchmarks.rows import Row, under_gigabytes, within


def _three_of(count: int, bidders: int) -> np.ndarray:
    """Three different numbers below `count` for each bidder."""
    return np.random.default_rng(0).random((bidders, count)).argsort(axis=1)[:, :3]


def large(kind: str, bidders: int) -> dict[str, Any]:
    if kind == "uniform":
        return {"kind": kind, "bidders": bidders, "rank": bidders // 10}
    if kind in ("graphic", "cographic", "matching"):
        graph = {"generator": "gnm_random_graph", "n": bidders * 3 // 10, "m": bidders}
        return {"kind": kind, "graph": graph}
    if kind == "transversal":
        return {"kind": kind, "neighbors": _three_of(bidders // 2, bidders).tolist()}
    if kind == "linear":
        matrix = np.zeros((bidders // 10, bidders), np.int64)
        matrix[_three_of(len(matrix), bidders).T, np.arange(bidders)] = 1
        return {"kind": kind, "matrix": matrix.tolist()}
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


def growth() -> Iterator[Row]:
    """Each target is what the rate of the best simple algorithm makes of ten times the bidders."""
    for kind, keys, trials, rate, target in (
        ("linear", {}, 1_000, "Gaussian elimination, n³", 1000),
        ("linear", {"prime": 2}, 10_000, "Gaussian elimination, n³", 1000),
        ("transversal", {}, 500, "an augmenting path for each bidder, n²", 100),
        ("cographic", {}, 50_000, "Kruskal's algorithm, n log n", 15),
        ("matching", {}, 1_000, "an alternating tree for each vertex, n²", 100),
    ):
        jobs = [study(large(kind, bidders) | keys, trials) for bidders in (1_000, 100)]
        big, small = best_seconds(*jobs, repeats=2)
        work = f"1,000 bidders, {kind}" + "".join(f", {key} {keys[key]}" for key in keys)
        yield within(work, f"100 bidders; {rate}", big / trials, small / trials, target)


def _peak(constraint: dict[str, Any], trials: int) -> float:
    keys = {"constraint": constraint, "values": "uniform", "trials": trials, "workers": 1}
    return peak_megabytes(keys)


def memory() -> Iterator[Row]:
    many, few = (_peak(ONE_ITEM, trials) for trials in (3_000_000, 300_000))
    shown = (f"{many:.0f} MB", f"{few:.0f} MB", f"{many / few - 1:+.1%}")
    yield Row(
        "Peak memory, 3 million trials", "300,000 trials", *shown, "≤ +10%", many <= 1.1 * few
    )
    for kind in ("uniform", "graphic"):
        yield under_gigabytes(f"100,000 bidders, {kind}", _peak(large(kind, 100_000), 100))
