"""A posted price on a log knows only how turnout has varied."""

import itertools
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from instances import log_of

from auctions import Uniform, vectorized
from auctions.catalogue import RULES
from auctions.posted.base import Policy
from experiments import load, run, trace

STORED = Path(__file__).parents[3] / "stored"


def mean_sample(constraint, samples, rng):
    return float(np.mean(samples)) + rng.random()


@vectorized
def by_seat(constraint, samples, rng):
    return samples


class Counting:
    def __init__(self, constraint, samples, rng):
        self.price, self.left = 3.0 * constraint.bidders + max(samples), constraint.rank

    def quote(self, bidder):
        return self.price if self.left else None

    def commit(self, bidder, bid):
        self.left -= 1


def policies(units):
    for name, rule in RULES.items():
        if issubclass(rule, Policy) and rule.entry.scope.holds(Uniform(3, units)):
            yield {"policy": name} | ({"price": 60} if name == "fixed-price" else {})
    yield {"policy": "best-price", "samples": 3}
    yield {"policy": "optimal-online", "objective": "revenue"}
    yield {"policy": "fixed-price", "price": 9, "reserve": "empirical", "samples": 2, "pool": True}
    yield from ({"python": each} for each in (mean_sample, by_seat, Counting))


def history(auctions=40):
    rng = np.random.default_rng(1)
    return [rng.integers(1, 100, rng.choice([1, 3, 12])).tolist() for _ in range(auctions)]


@pytest.mark.parametrize("units", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_later_arrivals_never_change_an_earlier_quote(units, seed):
    def quotes(last):
        keys = {"mechanisms": list(policies(units)), "benchmarks": [], "seed": seed, "trials": 50}
        constraint, draw = {"kind": "uniform", "rank": units}, {"auction": 40}
        log = log_of([*history(), last], warmup=10)
        rows = trace(keys, log=log, constraint=constraint, draw=draw)
        return rows[rows.bidder < 3][["mechanism", "price", "reserve", "outcome"]].reset_index(
            drop=True
        )

    first = [5, 70, 20]
    few = quotes(first)
    assert few.price.notna().any()
    for later in ([99], [1] * 9, [50, 90] * 10):
        pd.testing.assert_frame_equal(few, quotes(first + later))


@pytest.mark.parametrize("order", ["given", "almighty"])
def test_every_policy_keeps_to_its_units_on_both_engines(order):
    study = {"log": log_of(history(16), warmup=10), "constraint": {"kind": "uniform", "rank": 2}}
    study |= {"mechanisms": list(policies(2)), "trials": 12, "benchmarks": ["vcg"]}
    study |= {"arrivals": {"order": order, "search_budget": 20}}
    table = run(study, workers=1).table
    assert (table.winners <= table.winners.iloc[-1]).all()
    assert (table.welfare <= table.welfare.iloc[-1] + 1e-9).all()
    pd.testing.assert_frame_equal(table, run(study, engine="simpy", workers=1).table)


def first_quote(mechanism, past, units=1):
    log, constraint = log_of([*past, [1]], warmup=len(past)), {"kind": "uniform", "rank": units}
    return trace(log=log, constraint=constraint, mechanisms=[mechanism]).price[0]


@pytest.mark.parametrize("units", [1, 2])
def test_the_best_price_is_the_best_for_the_mix_of_turnouts(units):
    past = [[3], [9, 1, 4], [7], [2, 8, 6, 5], [10]]
    bids = list(itertools.chain(*past))

    def earned(price):
        crowds = (itertools.product(bids, repeat=len(each)) for each in past)
        sold = [np.mean([min(sum(b >= price for b in c), units) for c in each]) for each in crowds]
        return price * np.mean(sold)

    assert first_quote({"policy": "best-price"}, past, units) == max(sorted(bids), key=earned)


def test_prices_for_welfare_allow_for_the_chance_that_nobody_else_comes():
    past = [[2], [2], [2, 10]]  # a second bidder comes a third of the time, and is worth 4
    assert first_quote({"policy": "optimal-online"}, past) == pytest.approx(4 / 3)
    largest = 2 / 3 * 4 + 1 / 3 * (10 - 8 * 0.75**2)
    assert first_quote({"policy": "half-max-price"}, past) == pytest.approx(largest / 2)


def test_one_sample_of_each_takes_an_earlier_auction_s_turnout():
    """One earlier bid in five is 100, and the sale needs none of three samples to be."""
    log = log_of([[1, 1, 1]] * 2 + [[100, 1, 1]] * 3 + [[50]], warmup=5)
    row = run(log=log, mechanisms=[{"reserve": "none"}], trials=40_000).table.iloc[0]
    assert row.winners == pytest.approx(0.8**3, abs=0.01)


def test_a_known_turnout_gives_the_released_numbers(folder):
    shutil.copy(STORED / "seeded/auctions.csv", ".")
    text = (STORED / "seeded/log-posted.toml").read_text()
    Path("known.toml").write_text(text.replace("warmup = 5", "warmup = 5, turnout_known = true"))
    saved, columns = (
        pd.read_csv(STORED / "seeded/log-posted.csv"),
        ["welfare", "revenue", "revenue_se"],
    )
    pd.testing.assert_frame_equal(run("known.toml").table[columns], saved[columns], rtol=1e-9)


def test_a_constant_turnout_is_a_known_one():
    auctions = np.random.default_rng(0).integers(1, 9, (20, 3))
    study = {"mechanisms": list(policies(1)), "trials": 40}
    tables = [
        run(study, log=log_of(auctions, warmup=5, turnout_known=k)).table for k in (True, False)
    ]
    pd.testing.assert_frame_equal(*tables)


def test_a_killed_run_that_knew_the_turnout_starts_again_and_says_so(auctions):
    shutil.copytree(STORED / "killed-2-posted", ".", dirs_exist_ok=True)
    auctions("run", "study.toml", "--out", "out", "--resume")
    assert any("started again" in notice for notice in load("out").notices)
    assert list(load("out").table.revenue) == list(run("study.toml").table.revenue)
