"""Second price with reserves, against brute force and closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import CONSTRAINTS, SEEDS, VALUES, assert_near, auction_of, first_row, item, point_of
from oracles import best_set, best_weight, feasible_sets
from scipy import stats

from experiments import run, trace

UNEQUAL = [stats.uniform(0, 1), stats.uniform(0, 2)]


def by_brute_force(spec, sets, bids, ties, reserves, eager):
    def externality(weights, winner, gone):
        weights = np.where(weights < 0, -np.inf, weights)
        return best_weight(sets, weights, gone) - best_weight(sets, weights) + weights[winner]

    if spec["kind"] == "unit-demand":
        buyer, left = np.array(spec["edges"])[:, 0], bids - reserves
        return {
            winner: reserves[winner]
            + externality(left, winner, np.flatnonzero(buyer == buyer[winner]))
            for winner in best_set(sets, left, ties)
        }
    heard = np.where(eager & (bids < reserves), -1, bids)
    return {
        winner: max(externality(heard, winner, [winner]), reserves[winner])
        for winner in best_set(sets, heard, ties)
        if bids[winner] >= reserves[winner]
    }


@pytest.mark.parametrize("kind", CONSTRAINTS)
@given(data=st.data(), seed=SEEDS, eager=st.booleans(), tied=st.booleans())
def test_payments_match_brute_force(kind, data, seed, eager, tied):
    spec = data.draw(CONSTRAINTS[kind])
    sets, bidders = feasible_sets(spec), point_of(spec, mechanisms=[]).constraint.bidders
    reserves = np.random.default_rng(seed).integers(0, 4, bidders).astype(float)
    point = point_of(
        spec,
        values={"points": [0, 1, 2, 3, 5]} if tied else stats.uniform(0, 5),
        mechanisms=[{"policy": "second-price", "reserve": reserves.tolist(), "eager": eager}],
        seed=seed,
    )
    auction = auction_of(point, 8)
    sales, draws = auction.play_in_batch().sales, auction.draws
    for trial, (bids, ties) in enumerate(zip(draws.values, draws.value_ties, strict=True)):
        expected = by_brute_force(spec, sets, bids, ties, reserves, eager)
        assert sales.of_trial(trial) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("policy", ["second-price", "vcg", "first-price"])
@pytest.mark.parametrize(("n", "r"), [(1, 0.5), (2, 0), (2, 0.5), (5, 0.7)])
def test_one_item_with_a_reserve(policy, n, r):
    row = first_row(item(n), {"policy": policy, "reserve": r})
    revenue = (n - 1) / (n + 1) + r**n - 2 * n * r ** (n + 1) / (n + 1)
    assert_near(row, n * (1 - r ** (n + 1)) / (n + 1), revenue)
    assert (row.kind, row.reserve, row.order) == ("sealed", r, "")


@pytest.mark.parametrize(
    ("values", "keys", "welfare", "revenue", "bound"),
    [
        ("uniform", {"reserve": "lazy"}, 1 / 2, 1 / 3, 2),
        (UNEQUAL, {"reserve": "monopoly"}, 43 / 48, 29 / 48, math.nan),
        (UNEQUAL, {"reserve": "monopoly", "eager": True}, 15 / 16, 5 / 8, 2),
        (UNEQUAL, {"reserve": [0.5, 1]}, 15 / 16, 5 / 8, math.nan),
        (UNEQUAL, {"reserve": [0.5, 1], "eager": False}, 43 / 48, 29 / 48, math.nan),
    ],
)
def test_known_values_and_bounds(values, keys, welfare, revenue, bound):
    row = first_row(item(2), {"policy": "second-price"} | keys, values, order="almighty")
    assert_near(row, welfare, revenue)
    assert row.revenue_guarantee == pytest.approx(bound, nan_ok=True)
    assert math.isnan(row.welfare_guarantee)
    assert row.standing == ("proved" if bound == 2 else "")


@pytest.mark.parametrize(
    ("constraint", "values", "keys"),
    [
        (item(2), UNEQUAL, {"reserve": "lazy"}),
        (item(2), "uniform", {"reserve": "eager"}),
        (item(2), {"points": [1]}, {"reserve": "lazy"}),
        (item(2), stats.gamma(0.5), {"reserve": "monopoly", "eager": True}),
        ({"kind": "matching", "edges": [[0, 1], [1, 2]]}, "uniform", {"reserve": "lazy"}),
    ],
)
def test_no_bound_outside_its_conditions(constraint, values, keys):
    row = first_row(constraint, {"policy": "second-price"} | keys, values, trials=2)
    assert math.isnan(row.revenue_guarantee)


@pytest.mark.parametrize("keys", [{"reserve": "lazy"}, {"reserve": "monopoly", "eager": True}])
def test_the_bounds_hold_where_the_tail_is_heavy(keys):
    row = first_row(item(1), {"policy": "second-price"} | keys, stats.lomax(2.5))
    assert row.revenue_ratio_low <= row.revenue_guarantee


def story(**arrivals):
    rows = trace(
        constraint=item(3),
        mechanisms=[{"policy": "second-price", "reserve": 2}],
        benchmarks=[],
        arrivals={"order": "given"} | arrivals,
        draw={"values": [9, 5, 7]},
    )
    return list(rows.outcome), rows.payment.sum(), list(rows.waited)


def test_the_seller_decides_among_those_who_have_come_and_not_left():
    times = {"times": [0, 1, 3]}
    assert story(**times) == (["won", "lost", "lost"], 7, [3, 2, 0])
    assert story(**times, patience=3) == (["won", "lost", "lost"], 7, [3, 2, 0])
    assert story(**times, patience=2) == (["left", "lost", "won"], 5, [2, 2, 0])
    assert story(**times, horizon=2) == (["won", "lost", "too late"], 5, [2, 1, 0])
    assert story(**times, horizon=3, patience=0) == (["left", "left", "won"], 2, [0, 0, 0])
    assert story(**times, horizon=9, patience=1) == (["left"] * 3, 0, [1, 1, 1])
    assert story(times=[0.1, 0.2, 0.1 + 0.2], patience=0.2)[0] == ["won", "lost", "lost"]


@pytest.mark.parametrize("policy", ["second-price", "first-price", "empirical-myerson"])
@given(values=VALUES, seed=SEEDS)
def test_time_that_turns_nobody_away_changes_no_sale(policy, values, seed):
    units = {"kind": "uniform", "bidders": 4, "rank": 2}
    mechanisms = [{"policy": policy, "reserve": "monopoly"}]
    sales = [
        point.rows[0].play(point.plan.draws(0, range(6))).sales
        for arrivals in ({}, {"rate": 2, "order": "random"})
        for point in [
            point_of(units, values=values, mechanisms=mechanisms, arrivals=arrivals, seed=seed)
        ]
    ]
    assert [sales[0].of_trial(t) for t in range(6)] == [sales[1].of_trial(t) for t in range(6)]


def test_a_strategy_sees_the_reserve_as_its_offer():
    study = {"constraint": item(2), "values": "uniform", "trials": 200}
    study["mechanisms"] = [{"policy": "second-price", "reserve": 0.25}]
    shy = run(study, bidders={"python": lambda bidder, value, price: min(value, price)}).table
    assert shy.revenue[0] == pytest.approx(0.25 * shy.winners[0])
    halved = [{"python": lambda bidder, value, price: value / 2}, {"shading": 0.5}]
    pd.testing.assert_frame_equal(*(run(study, bidders=each).table for each in halved))


def test_the_seller_does_not_wait_for_a_bidder_who_stays_away():
    arrivals = {"times": [0, 1, 20], "patience": 5}
    keys = {"arrivals": arrivals, "bidders": {"participation": [1, 1, 0]}, "trials": 1500}
    row = first_row(item(3), {"policy": "second-price"}, order="given", **keys)
    assert_near(row, 2 / 3, 1 / 3)
    assert row.unserved_share == 0


def test_the_adversary_has_the_lowest_bidders_heard():
    assert story(times=[0, 1, 3], patience=2, order="almighty")[:2] == (["left", "lost", "won"], 5)
    assert story(times=[0, 1, 3], horizon=0, order="almighty")[1] == 2
