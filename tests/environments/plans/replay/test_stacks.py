"""Chunks of a short log that are played together, against the same chunks played alone."""

import numpy as np
import pandas as pd
import pytest
from instances import log_of

from auctions.catalogue import RULES
from auctions.constraints.uniform import SingleItem
from environments.plans.replay.plan import Replay
from experiments import InputError, run
from experiments.study.load import load_study

RESERVES = [
    *({"reserve": name} for name in ("none", "lazy", "eager", "reuse", "monopoly", "learned", 3)),
    {"reserve": "monopoly", "eager": True},
    {"reserve": "empirical", "samples": 4, "pool": True},
]
NEEDED = {"fixed-price": {"price": 3}, "empirical-myerson": {"samples": 1}}


def tying_log(**keys):
    rng = np.random.default_rng(0)
    sizes = [2, 3, *rng.integers(0, 4, 22)]
    return log_of([rng.integers(1, 6, size).tolist() for size in sizes], **{"warmup": 2} | keys)


def rows_stacked(**keys):
    """Those that were, having checked each against `measure`, to the last bit."""
    point = load_study({"log": tying_log(), "trials": 200} | keys).points[0]
    plan, rows = point.plan, list(point.rows)
    found = plan.measure_together(range(plan.chunks), rows)
    for chunk, by_row in found.items():
        alone = plan.measure(chunk, list(by_row))
        for together, expected in zip(by_row.values(), alone, strict=True):
            np.testing.assert_array_equal(together.totals, expected.totals, strict=True)
            np.testing.assert_array_equal(together.shares, expected.shares, strict=True)
    assert 0 not in found  # SimPy checks that one
    return [rows.index(row) for row in found.get(max(found, default=0), ())]


@pytest.mark.parametrize(
    "policy", [name for name, rule in RULES.items() if rule.entry.scope.holds(SingleItem(2))]
)
def test_every_rule(policy):
    mechanism = {"policy": policy} | NEEDED.get(policy, {})
    stacked = rows_stacked(mechanisms=[mechanism], bidders={"shading": 0.9})
    assert (0 in stacked) != RULES[policy].entry.knows.distributions


@pytest.mark.parametrize(
    "keys",
    [
        {"arrivals": {"order": "almighty"}},
        {"arrivals": {"order": "random"}, "constraint": {"kind": "uniform", "rank": 2}},
        {"log": tying_log(window=8, turnout_known=True), "trials": 1},
    ],
)
def test_every_reserve(keys):
    mechanisms = [rule | each for rule in ({}, {"policy": "second-price"}) for each in RESERVES]
    assert sorted(rows_stacked(mechanisms=mechanisms, **keys)) == list(range(len(mechanisms) + 2))


@pytest.mark.parametrize(
    "keys",
    [
        {"arrivals": {"rate": 1, "horizon": 2}},
        {"engine": "simpy"},
        {"log": tying_log(refit=3), "trials": 10**6},
        {"mechanisms": [{"policy": "first-price"}]},
        {"mechanisms": [{"policy": "empirical-myerson", "samples": 3}]},
    ],
)
def test_other_rows_are_left_to_their_chunks(keys):
    assert 0 not in rows_stacked(**keys)


def test_a_sweep_gives_the_same_table_without_stacks(monkeypatch):
    mechanisms = [{}, {"policy": "median-price"}, {"policy": "second-price", "reserve": 1}]
    study = {"log": tying_log(), "mechanisms": mechanisms, "trials": 200}
    study["sweep"] = {"arrivals.order": ["given", "random"]}
    table = run(study, workers=1).table
    monkeypatch.setattr(Replay, "measure_together", lambda *_: {})
    pd.testing.assert_frame_equal(table, run(study, workers=1).table, check_exact=True)


def test_an_error_still_names_its_auction():
    log = log_of([[1, 2], [3, 1], [2, 2], [], [], [4, 1], [2, 3]], warmup=1, window=2)
    point = load_study({"log": log, "benchmarks": []}).points[0]
    assert point.plan.measure_together(range(point.plan.chunks), point.rows) == {}
    with pytest.raises(InputError, match=r"auction 5.*no earlier bids"):
        run(log=log, workers=1)
