"""Repeated markets: their speed and memory, and the known values that take too long for a test."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import best_seconds, peak_megabytes, study
from benchmarks.q_loop import q_loop
from benchmarks.rows import Row, beside, within
from experiments import run
from experiments.study.load import load_study

TWO = {"kind": "single-item", "bidders": 2}
SLOTS = {"kind": "positions", "bidders": 48, "clicks": [1, 0.6, 0.3]}
FIRST, SECOND = {"policy": "first-price"}, {"policy": "second-price"}
GRID = [step / 20 for step in range(1, 20)]
PATIENT = {"rate": 0.05, "discount": 0.99, "explore": 0.025, "decay": 0.0002, "start": 100.0}
MYOPIC = PATIENT | {"discount": 0.0, "start": 1.0}


def q_keys(rounds: int, settings: dict[str, float] = PATIENT) -> dict[str, Any]:
    return {
        "values": {"points": [1]},
        "market": {"rounds": rounds},
        "bidders": {"bidding": {"rule": "q-learning", "grid": GRID, **settings}},
        "mechanisms": [FIRST],
    }


def markets() -> Iterator[Row]:
    runs, rounds = 1024, 10_000
    ours, alone, theirs = best_seconds(
        study(TWO, runs, **q_keys(rounds)),
        study(TWO, runs, **q_keys(rounds), benchmarks=[]),
        lambda: q_loop(runs, rounds, np.array(GRID), **PATIENT, rng=np.random.default_rng(0)),
        repeats=2,
    )
    work, loop = "Two Q-learners in first price, 1,024 runs", "a Numba loop for that case alone"
    auctions = runs * rounds
    yield within(f"{work}, with both benchmarks", loop, ours / auctions, theirs / auctions, 5)
    yield within(f"{work}, without them", loop, alone / auctions, theirs / auctions, 5)

    gsp = {"mechanisms": [{"policy": "gsp"}], "benchmarks": []}
    paced = {
        "market": {"rounds": 4_000},
        "bidders": {"bidding": {"rule": "pacing", "budget": 0.02}},
    }
    auctions = 256 * 4_000
    ours, theirs = best_seconds(
        study(SLOTS, 256, **gsp, **paced),
        study(SLOTS, auctions, **gsp, bidders={"bidding": "truthful"}),
        repeats=2,
    )
    work = "Pacing, 48 bidders on 3 slots under `gsp`, 256 runs"
    yield beside(work, "as many independent trials", ours / auctions, theirs / auctions)

    long, short = best_seconds(*(study(TWO, 256, **q_keys(n)) for n in (50_000, 5_000)), repeats=1)
    yield within("A market of 50,000 rounds", "5,000 rounds", long, short, 11)
    keys = {"constraint": TWO, "workers": 1}
    many, few = (peak_megabytes(keys | q_keys(rounds)) for rounds in (50_000, 5_000))
    shown = (f"{many:.0f} MB", f"{few:.0f} MB", f"{many / few - 1:+.1%}")
    yield Row("Peak memory, 50,000 rounds", "5,000 rounds", *shown, "≤ +10%", many <= 1.1 * few)


def _near(work: str, source: str, found: float, known: float, tolerance: float) -> Row:
    shown = [f"{each:,.0f}" if each > 100 else f"{each:.3g}" for each in (found, known, tolerance)]
    return Row(work, source, *shown[:2], "", f"± {shown[2]}", abs(found - known) <= tolerance)


def _million_rounds(settings: dict[str, float], policy: dict[str, str]) -> tuple[Any, Any]:
    """By run: the mean revenue of the last 10,000 rounds, and when a favourite bid last changed."""
    keys = q_keys(1_000_000, settings) | {"constraint": TWO, "mechanisms": [policy], "trials": 128}
    keys["market"]["burn_in"] = 0.99
    [point] = load_study(keys).points
    runs = point.plan.runs(0, point.mechanisms[0])
    [learner] = runs.bidders.learners
    favourites, changed = learner.best.copy(), np.zeros(learner.best.shape)
    while not runs.finished:
        runs.play_round()
        changed[learner.best != favourites] = runs.round
        favourites[...] = learner.best
    return runs.books.measured().totals[1], changed.max(axis=(1, 2))


def learners() -> Iterator[Row]:
    """It takes about five minutes."""
    source = "After Banchio and Skrzypacz"
    for policy, known, round in ((FIRST, 0.22, 75_000), (SECOND, 0.95, 790_000)):
        work = f"Two Q-learners, a million rounds of {policy['policy']}"
        revenue, changed = _million_rounds(PATIENT, policy)
        yield _near(f"{work}: revenue at the end", source, revenue.mean(), known, 0.02)
        if policy is FIRST:
            yield _near("Its spread across runs", source, revenue.std(ddof=1), 0.08, 0.02)
        yield _near("The round of a run's last change", source, changed.mean(), round, round / 10)
        revenue, _ = _million_rounds(MYOPIC, policy)
        yield _near("Revenue with `discount` 0 and `start` 1", source, revenue.mean(), 0.95, 0.02)

    common = {"constraint": TWO, "mechanisms": [FIRST, SECOND], "benchmarks": [], "progress": False}
    hedge = {"bidding": {"rule": "hedge", "grid": 101, "rate": 0.01}}
    values = [{"points": [1]}, {"points": [0.5]}]
    table = run(**common, values=values, bidders=hedge, market={"rounds": 50_000}, trials=32).table
    work, source = "Hedge, values 1 and 0.5", "After Kolumbus and Nisan"
    yield _near(f"{work}: first price", source, table.revenue[0], 0.496, 0.005)
    yield _near(f"{work}: second price", source, table.revenue[1], 0.27, 0.01)

    pacing = {"bidding": {"rule": "pacing", "budget": 1 / 12}}
    keys = common | {"mechanisms": [SECOND], "values": "uniform", "bidders": pacing, "trials": 32}
    results = run(**keys, market={"rounds": 100_000})
    [curves] = results.record["market"]["points"][0]["rows"].values()
    work, source, paced = "Two pacers, rounds 50,000 to 90,000", "Closed form", slice(50, 90)
    yield _near(f"{work}: μ", source, 0.5 / np.mean(curves["bids"][paced]) - 1, 1, 0.02)
    yield _near(f"{work}: revenue", source, np.mean(curves["revenue"][paced]), 1 / 6, 0.002)

    policy = {"policy": "max-sample", "reserve": "none"}
    keys = common | {"constraint": TWO | {"bidders": 1}, "mechanisms": [policy], "trials": 32}
    for samples_from, known in (("values", 1 / 6), ("own-bids", 1 / 30)):
        market = {"rounds": 200_000, "samples_from": samples_from}
        table = run(**keys, values="uniform", bidders={"bidding": "shading"}, market=market).table
        work = f"One `shading` bidder, samples from `{samples_from}`"
        yield _near(work, source, table.revenue[0], known, known / 40)
