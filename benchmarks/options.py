"""What a choice in the study costs, beside the same study without it."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import GRAPH, ONE_ITEM, best_seconds, study
from benchmarks.rows import Row, faster, within


def distributions() -> Iterator[Row]:
    observed = np.round(np.random.default_rng(0).lognormal(4, 1, 5000), 2)
    cases = {
        "Gamma values": {"distribution": "gamma", "a": 2},
        "Empirical values, 5,000 bids": observed,
        "Density-only values": {"python": lambda x: 2 * x, "form": "density", "support": [0, 1]},
    }
    jobs = [study(ONE_ITEM, 300_000, values=values, resamples=0) for values in cases.values()]
    uniform, *others = best_seconds(study(ONE_ITEM, 300_000), *jobs)
    for name, ours, target in zip(cases, others, (4, 2, 4), strict=True):
        yield within(
            f"{name}, one item, 100 bidders", "uniform values", ours / 3e5, uniform / 3e5, target
        )


def engines() -> Iterator[Row]:
    units = {"kind": "uniform", "bidders": 10, "rank": 3}
    ours, theirs = best_seconds(study(units, 1_000_000), study(units, 2_000, engine="simpy"))
    yield faster(
        "Batch engine, 3 units, 10 bidders", "our SimPy engine", ours / 1e6, theirs / 2e3, 100
    )


def queues() -> Iterator[Row]:
    """Every buyer's arrival, service and patience is drawn."""
    units, drawn = {"kind": "uniform", "bidders": 10, "rank": 3}, {"distribution": "expon"}
    for name, constraint, mechanism, trials in (
        ("posted prices, 3 units, 10 bidders", units, {}, 1_000_000),
        ("posted prices, one item, 100 bidders", ONE_ITEM, {}, 100_000),
        ("sealed bids, one item, 100 bidders", ONE_ITEM, {"policy": "second-price"}, 100_000),
    ):
        queue = {"rate": 2, "service_time": drawn, "patience": drawn}
        queue["horizon"] = 0.45 * constraint["bidders"]
        jobs = [study(constraint, trials, mechanisms=[mechanism], arrivals=a) for a in (queue, {})]
        ours, plain = best_seconds(*jobs, repeats=3)
        yield within(f"A market with time, {name}", "no time", ours / trials, plain / trials, 10)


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
