"""Worst orders of large transversal markets, against permutations and an integer program."""

import itertools

import numpy as np
import pytest
from instances import auction_of, point_of, serve
from scipy.optimize import Bounds, LinearConstraint, milp


def market(bidders, slots, each, seed=0):
    rng = np.random.default_rng(seed)
    neighbors = [rng.choice(slots, each, replace=False).tolist() for _ in range(bidders)]
    return {"kind": "transversal", "neighbors": neighbors}


def play(constraint, objective, budget, trials, **keys):
    arrivals = {"objective": objective, "search_budget": budget}
    auction = auction_of(point_of(constraint, arrivals=arrivals, **keys), trials)
    played = auction.play_in_batch()
    totals = played.sales.totals(auction.draws.values)
    return auction, totals[["welfare", "revenue"].index(objective)], played.exact


@pytest.mark.parametrize("objective", ["welfare", "revenue"])
def test_it_finds_the_worst_permutation(objective):
    """Three steps are too few for the depth-first search, and enough for elimination."""
    constraint, shading = market(5, 4, 2, seed=1), {"shading": 1.7}
    auction, found, exact = play(constraint, objective, 3, 10, bidders=shading)
    assert exact.all()
    for trial, values in enumerate(auction.draws.values):
        outcomes = [serve(auction, trial, order) for order in itertools.permutations(range(5))]
        revenue = objective == "revenue"
        least = min(
            sum(paid.values()) if revenue else values[list(paid)].sum() for paid in outcomes
        )
        assert found[trial] == pytest.approx(least, rel=1e-12)


@pytest.mark.parametrize("objective", ["welfare", "revenue"])
@pytest.mark.parametrize("reserve", ["none", "lazy", "eager"])
@pytest.mark.parametrize("values", ["uniform", {"points": [0, 1, 2, 4]}])
def test_it_agrees_with_the_complete_depth_first_search(values, reserve, objective):
    keys = {"values": values, "mechanisms": [{"reserve": reserve}], "bidders": {"shading": 1.3}}
    _, searched, complete = play(market(16, 10, 3), objective, 10**7, 32, **keys)
    _, found, exact = play(market(16, 10, 3), objective, 30, 32, **keys)
    assert complete.all()
    assert exact.mean() > 0.8
    assert found[exact] == pytest.approx(searched[exact], rel=1e-12)


def least_welfare(auction, trial, neighbors):
    """Each bidder holds at most one slot, and has an earlier one unless this one is held."""
    values, pricer = auction.draws.values[trial], auction.seller(trial).pricer
    pairs = [
        (bidder, slot)
        for bidder, slots in enumerate(neighbors)
        for slot, price in zip(sorted(slots), pricer.thresholds(bidder), strict=True)
        if values[bidder] > price
    ]
    bidder, slot = np.array(pairs).T
    same_bidder, same_slot = bidder[:, None] == bidder, slot[:, None] == slot
    earlier = same_bidder & (slot < slot[:, None])
    rules = [LinearConstraint(each, ub=1) for each in (same_bidder, same_slot)]
    rules.append(LinearConstraint(same_slot | earlier, lb=1))
    adds = (values * (values >= auction.draws.reserves[trial]))[bidder]
    whole = {"integrality": 1, "bounds": Bounds(0, 1), "options": {"mip_rel_gap": 0}}
    return milp(adds, constraints=rules, **whole).fun


@pytest.mark.parametrize(("bidders", "trials"), [(100, 12), (1000, 2)])
def test_large_markets_are_proved(bidders, trials):
    constraint = market(bidders, bidders // 2, 3)
    auction, found, exact = play(constraint, "welfare", 5000, trials)
    assert exact.all()
    least = [least_welfare(auction, trial, constraint["neighbors"]) for trial in range(trials)]
    assert found == pytest.approx(least, abs=1e-5)


def test_a_tangled_market_is_not_called_exact():
    *_, exact = play(market(200, 100, 12), "welfare", 100, 4, bidders={"shading": 3})
    assert not exact.any()
