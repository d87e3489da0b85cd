"""The user's own policies, constraints, orders and strategies."""

import itertools
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from user_code import Auctioneer, Overcharge, SellsToAll, SharedWinners

import auctions
from experiments import InputError, run, trace

ITEM = {"constraint": {"kind": "single-item", "bidders": 3}, "values": "uniform", "trials": 300}
MEASURES = ["welfare", "revenue"]


def first_row(study, **keys):
    return run(study, workers=1, **keys).table.loc[0, MEASURES].tolist()


@pytest.mark.parametrize("policy", [Auctioneer, lambda constraint, samples, rng: samples.max()])
@pytest.mark.parametrize("values", ["uniform", {"points": [1, 2]}])
def test_a_users_max_sample_equals_ours_ties_included(policy, values):
    study = ITEM | {"values": values}
    for index, objective in enumerate(MEASURES):
        study["arrivals"] = {"objective": objective}
        assert first_row(study, mechanisms=[{"policy": policy}])[index] == first_row(study)[index]


def test_a_python_matroid_equals_the_built_in_one():
    keys = {"values": "expon", "trials": 100, "mechanisms": [{"policy": "exchange"}]}
    ours = run(constraint=auctions.Uniform(9, 2), **keys).table
    theirs = run(
        constraint={"kind": "matroid", "bidders": 9, "python": lambda s: len(s) <= 2}, **keys
    ).table
    pd.testing.assert_frame_equal(ours[MEASURES], theirs[MEASURES])


def path_matching(chosen):
    return all(b - a > 1 for a, b in itertools.pairwise(sorted(chosen)))


@pytest.mark.parametrize("bidders", [4, 30])
@pytest.mark.parametrize(
    ("test", "message"),
    [
        (path_matching, r"path_matching is not a matroid: \{.*\} and \{.*\} are independent"),
        (lambda chosen: len(chosen) != 1, r"is independent but its subset|nothing in the larger"),
        (lambda chosen: False, "empty set"),
        (lambda chosen: None, "must return True or False"),
    ],
)
def test_a_false_matroid_is_refused_with_the_sets(test, message, bidders):
    with pytest.raises(InputError, match=message):
        auctions.OracleMatroid(bidders, test)


class LowestUntilASale:
    def __init__(self, view):
        self.values = view.values

    def choose(self, remaining, history):
        pick = max if any(visit.won for visit in history) else min
        return pick(remaining, key=lambda bidder: self.values[bidder])


def test_fixed_and_adaptive_orders():
    increasing = first_row(ITEM, arrivals={"order": "increasing"})
    assert first_row(ITEM, arrivals={"python": lambda view: view.values.argsort()}) == increasing
    rows = trace(
        constraint=auctions.SingleItem(4),
        arrivals={"python": LowestUntilASale},
        mechanisms=[{"reserve": "none"}],
        benchmarks=[],
        draw={"values": [1, 3, 4, 5], "samples": [2, 0, 0, 0]},
    )
    assert list(rows.bidder) == [0, 1, 3, 2]


def test_shading_loses_sales_but_welfare_counts_true_values():
    study = {
        "constraint": auctions.SingleItem(1),
        "values": "uniform",
        "mechanisms": [{"reserve": "none"}],
    }
    table = run(study, bidders={"shading": 0.5}).table
    assert abs(table.welfare[0] - 1 / 6) < 4 * table.welfare_se[0]
    assert abs(table.welfare[1] - 1 / 2) < 4 * table.welfare_se[1]
    assert table.welfare_guarantee.isna().all()
    halve = {"python": lambda bidder, value, price: value / 2}
    assert first_row(study, trials=200, bidders=halve) == first_row(
        study, trials=200, bidders={"shading": 0.5}
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mechanisms": [{"policy": SellsToAll}]}, "not feasible together"),
        ({"mechanisms": [{"policy": lambda c, s, r: [1, 2]}]}, "returned 2 prices"),
        ({"mechanisms": [{"policy": lambda c, s, r: -1}]}, "at least 0"),
        ({"mechanisms": [{"policy": lambda c, s, r: float("nan")}]}, "returned nan"),
        ({"mechanisms": [{"policy": Overcharge}]}, "at most the bid"),
        ({"mechanisms": [{"policy": lambda c, s, r: random.random()}]}, "two answers"),
        ({"mechanisms": [{"policy": lambda c, s, r: (1 / 0 for _ in s)}]}, "ZeroDivisionError"),
        ({"mechanisms": [{"policy": lambda c, s, r: {3: 0.5}}]}, "priced 3; bidders are 0 to 2"),
        ({"mechanisms": [{"policy": SharedWinners}]}, "all its auctions share"),
        ({"mechanisms": [{"policy": dict}]}, "needs a `quote` method"),
        ({"arrivals": {"python": lambda view: [0, 0, 1]}}, "each number from 0 to 2 once"),
        ({"bidders": {"python": lambda bidder, value, price: "high"}}, "returned 'high'"),
    ],
)
def test_what_user_code_returns_is_checked(keys, message):
    with pytest.raises(InputError, match=message):
        run(ITEM, workers=1, **keys)


STUDY = """
trials = 50
constraint = {kind = "single-item", bidders = 2}
values = {distribution = "uniform"}
mechanisms = [{python = "mine.py:price"}]
"""


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (
            "def price(constraint, samples, rng):\n    return samples[9]\n",
            "mine.py, line 2, in price: IndexError",
        ),
        ("import math\nmath.sqrt(-1)\n", "mine.py, line 2, in <module>: ValueError"),
        ("def price(:\n", "mine.py: line 1: SyntaxError"),
        ("def prices(constraint, samples, rng): pass\n", "Did you mean 'prices'"),
    ],
)
def test_an_error_points_to_the_users_line(auctions, code, message):
    Path("study.toml").write_text(STUDY)
    Path("mine.py").write_text(code)
    assert message in auctions("run", "study.toml", status=2)
    assert not Path("results").exists()


def test_a_plugin_may_import_its_neighbour_and_edits_are_seen(folder):
    Path("study.toml").write_text(STUDY)
    Path("mine.py").write_text("from level import LEVEL\nprice = lambda *_: LEVEL\n")
    Path("level.py").write_text("LEVEL = 0.5\n")
    assert first_row("study.toml")[1] > 0
    Path("level.py").write_text("LEVEL = 1000\n")
    assert first_row("study.toml")[1] == 0


def test_prices_may_be_a_dict_or_come_from_numpy():
    def row(policy):
        return first_row(ITEM, mechanisms=[{"policy": policy}])

    assert row(lambda *_: {0: 0.9, 2: 0.4}) == row(lambda *_: [0.9, None, 0.4])
    assert row(lambda c, samples, r: np.sqrt(samples)) == row(lambda c, samples, r: samples**0.5)
