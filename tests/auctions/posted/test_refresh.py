"""`refresh` against a plain restatement, and its bound by exact enumeration."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from instances import (
    CONSTRAINTS,
    MATROIDS,
    SEEDS,
    assert_near,
    auction_of,
    first_row,
    item,
    point_of,
    serve,
)
from oracles import feasible_sets

from auctions.rules.evidence import Evidence
from experiments import certify, stress

REFRESH = {"policy": "refresh"}
TRIANGLE = {"kind": "graphic", "graph": nx.cycle_graph(3)}


def restated(sets, values, samples, heads, order):
    x, came, payments = list(samples), set(), {}
    for e in order:
        basis = max(sets, key=lambda each: sum(x[b] for b in each))
        circuit = [f for f in basis if basis - {f} | {e} in sets]
        f = e if e in basis else min(circuit, key=x.__getitem__, default=None)
        offered = e in basis or (f is not None and f not in payments and (f in came or heads[e]))
        if offered and values[e] > x[f]:
            payments[e] = x[f]
        if heads[e] if e in basis else e in payments:
            x[e] = values[e]
        came.add(e)
    return payments


@pytest.mark.parametrize("kind", MATROIDS)
@given(data=st.data(), seed=SEEDS)
def test_the_rule(kind, data, seed):
    spec = data.draw(CONSTRAINTS[kind])
    auction = auction_of(
        point_of(spec, mechanisms=[REFRESH], arrivals={"order": "given"}, seed=seed), 8
    )
    draws, sales, sets = auction.draws, auction.play_in_batch().sales, feasible_sets(spec)
    for trial, heads in enumerate(Evidence(draws, auction.policy).coins[0]):
        numbers = (draws.values[trial], draws.samples[trial])
        assert sales.of_trial(trial) == restated(sets, *numbers, heads, range(draws.bidders))


@pytest.mark.parametrize("kind", MATROIDS)
@given(data=st.data(), seed=SEEDS, spread=st.sampled_from([0.01, 1, 8]))
def test_it_keeps_half_on_any_fixed_pairs(kind, data, seed, spread):
    """Independent bidders are mixtures of such pairs, so this is the bound for all of them."""
    spec = data.draw(CONSTRAINTS[kind])
    bidders, rng = point_of(spec, mechanisms=[]).constraint.bidders, np.random.default_rng(seed)
    assume(bidders <= (4 if kind == "matroid" else 6))
    values, samples = rng.random((2, bidders)) ** spread
    draw = {"values": values, "samples": samples, "order": rng.permutation(bidders)}
    row = certify(constraint=spec, mechanisms=[REFRESH], draw=draw).iloc[0]
    assert row.guarantee == 2
    assert 2 * row.welfare >= row.optimum * (1 - 1e-12)


@pytest.mark.parametrize(
    ("constraint", "welfare"), [(item(2), 3 / 8), (item(3), 2 / 5), (TRIANGLE, 29 / 40)]
)
def test_known_values(constraint, welfare):
    row = first_row(constraint, REFRESH)
    assert_near(row, welfare)
    assert (row.welfare_guarantee, row.standing, row.reserve) == (2, "argued", "none")


@pytest.mark.parametrize(
    ("order", "reserve"), [("almighty", "none"), ("increasing", "none"), ("random", "lazy")]
)
def test_no_bound_for_an_order_that_looks_or_with_reserves(order, reserve):
    row = first_row(item(2), REFRESH | {"reserve": reserve}, trials=2, order=order)
    assert math.isnan(row.welfare_guarantee)


@pytest.mark.parametrize("objective", ["welfare", "revenue"])
def test_the_worst_order_is_exact_for_a_few_bidders_and_says_when_it_is_not(objective):
    units, arrivals = {"kind": "uniform", "bidders": 4, "rank": 2}, {"objective": objective}
    point = point_of(units, mechanisms=[REFRESH | {"reserve": "lazy"}], arrivals=arrivals)
    auction = auction_of(point, 10)
    played = auction.play_in_batch()
    found = played.sales.totals(auction.draws.values)[int(objective == "revenue")]
    for trial, values in enumerate(auction.draws.values):
        paid = [serve(auction, trial, order) for order in itertools.permutations(range(4))]
        sums = (sum(p.values()) if objective == "revenue" else values[list(p)].sum() for p in paid)
        assert found[trial] == pytest.approx(min(sums))
    assert played.exact.all()
    many = units | {"bidders": 12, "rank": 6}
    worst, blind = (first_row(many, REFRESH, trials=2000, order=o) for o in ("almighty", "random"))
    assert worst.exact_order_share < 0.5
    assert worst.welfare < blind.welfare


def test_an_adversary_who_sees_the_draws_breaks_the_bound():
    found = stress(constraint=item(3), mechanisms=[REFRESH], evaluations=300).iloc[0]
    assert found.ratio > 2
    assert math.isnan(found.guarantee)


def test_under_a_blind_order_stress_reaches_the_bound_and_no_further():
    study = {"constraint": item(3), "mechanisms": [REFRESH], "arrivals": {"order": "random"}}
    found = stress(study, evaluations=300).iloc[0]
    assert (found.ratio, found.guarantee, found.order) == (pytest.approx(2), 2, "given")
    assert certify(found.study).ratio[0] == found.ratio
