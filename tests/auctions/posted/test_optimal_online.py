"""`optimal-online`, against backward induction in fractions."""

import functools
import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import auction_of, point_of
from known_values import LAW, LAWS, assert_means, bidders_with, chances, rule_of, units
from scipy import stats

from agents.support.errors import InputError
from auctions.posted.base import Arrivals
from environments.market.conditions import ORDERS


def best_online(laws, rank, objective):
    """Try every price, and no offer, in every state."""

    @functools.cache
    def onward(place, stock):
        if place == len(laws) or not stock:
            return 0
        kept, sold = onward(place + 1, stock), onward(place + 1, stock - 1)
        return max(
            sum(
                chance * (kept if value < price else sold + gain)
                for value, chance in chances(laws[place])
                for gain in [value if objective == "welfare" else price]
            )
            for price in [*laws[place], math.inf]
        )

    return onward(0, rank)


def expected(rule, laws, order):
    """The rule's own mean welfare and revenue, and the prophet's welfare, over every case."""
    cases = np.array(list(itertools.product(*map(chances, laws))), float)
    values, chance = cases[..., 0], cases[..., 1].prod(axis=1)
    auctions, means = rule.start(None, np.arange(len(cases))), {"welfare": 0, "revenue": 0}
    for bidder in order:
        who, bid = np.full(len(cases), bidder), values[:, bidder]
        price = auctions.quote(who).price
        auctions.hear(Arrivals(who, bid, bid, bid >= price))
        means["welfare"] += chance @ np.where(bid >= price, bid, 0)
        means["revenue"] += chance @ np.where(bid >= price, price, 0)
    return means | {"prophet": chance @ np.sort(values)[:, -rule.constraint.rank :].sum(axis=1)}


@pytest.mark.parametrize("objective", ["welfare", "revenue"])
@pytest.mark.parametrize("rank", [1, 2, 3, 7])
@given(
    data=st.data(), laws=st.lists(LAW, min_size=5, max_size=6) | LAWS | LAW.map(lambda x: [x] * 5)
)
def test_no_online_seller_does_better(objective, rank, data, laws):
    order = data.draw(st.permutations(range(len(laws))))
    setting = (units(len(laws), rank), bidders_with(laws), order)
    rule = rule_of("optimal-online", *setting, objective=objective)
    means = expected(rule, laws, order)
    best = best_online([laws[bidder] for bidder in order], rank, objective)
    assert means[objective] == pytest.approx(float(best), rel=1e-10)
    assert [proof.ratio for proof in rule.proofs()] == [2] * (objective == "welfare")
    assert objective == "revenue" or means["prophet"] <= 2 * means["welfare"]


def test_the_bound_is_tight_on_a_long_shot():
    laws = [{1: 1}, {0: 999, 1000: 1}]
    means = expected(rule_of("optimal-online", units(2, 1), bidders_with(laws)), laws, [0, 1])
    assert means["prophet"] / means["welfare"] == pytest.approx(1.999)


@pytest.mark.parametrize(
    ("bidders", "rank", "objective", "known"),
    [
        (5, 1, "welfare", 0.775082),
        (5, 1, "revenue", 0.600751),
        (10, 3, "welfare", 2.330285),
        (10, 3, "revenue", 1.773696),
    ],
)
def test_known_values(bidders, rank, objective, known):
    row = {"policy": "optimal-online", "objective": objective}
    assert_means(row, units(bidders, rank), order="random", **{objective: known})
    rule = rule_of("optimal-online", units(bidders, rank), objective=objective)
    picked = np.array(list(itertools.product([False, True], repeat=bidders)))
    auctions, chance, gained = rule.start(None, np.arange(len(picked))), 1, 0
    for bidder, buys in enumerate(picked.T):
        who = np.full(len(picked), bidder)
        price = auctions.quote(who).price.clip(max=1)
        auctions.hear(Arrivals(who, price, price, buys))
        chance *= np.where(buys, 1 - price, price)
        gained += buys * (price if objective == "revenue" else (1 + price) / 2)
    assert chance @ gained == pytest.approx(known, abs=1e-6)


@pytest.mark.parametrize(
    ("law", "objective", "before"),
    [
        (stats.expon(), "welfare", lambda price: price + math.exp(-price)),
        (stats.expon(), "revenue", lambda price: price + math.exp(-price)),
        (stats.pareto(1.2), "welfare", lambda price: price + 5 * price**-0.2 if price else 6),
        (stats.pareto(2), "revenue", lambda price: price + 1 / price if price > 1 else 2),
    ],
)
def test_prices_follow_their_recurrence_for_many_bidders(law, objective, before):
    prices = rule_of("optimal-online", units(100_000, 1), law, objective=objective).table[::-1, 0]
    known = list(itertools.accumulate(prices[1:], lambda p, _: before(p), initial=prices[0]))
    np.testing.assert_allclose(prices, known, rtol=1e-4)


def test_a_bid_equal_to_the_worth_of_waiting_buys():
    for scale in np.arange(1, 30) / 10:
        values = {"points": [scale, 2 * scale, 3 * scale]}
        assert rule_of("optimal-online", units(2, 1), values).table[0, 0] <= 2 * scale


@pytest.mark.parametrize("order", ORDERS)
def test_only_unequal_bidders_need_a_known_order(order):
    assert str(rule_of("optimal-online", units(2, 1), order=order).knows) == "the distributions"
    unequal = ("optimal-online", units(2, 1), bidders_with([{1: 1}, {2: 1}]), order)
    if order == "given":
        assert rule_of(*unequal).knows.order
    else:
        with pytest.raises(InputError, match=r"must know the order.*static-price"):
            rule_of(*unequal)


@pytest.mark.parametrize("values", ["uniform", bidders_with([{1: 1, 4: 1}, {2: 1, 3: 2}] * 3)])
def test_the_engines_agree_when_some_bidders_stay_away(values):
    keys = {"arrivals": {"order": [3, 1, 5, 0, 2, 4]}, "bidders": {"participation": 0.6}}
    point = point_of(units(6, 2), values=values, mechanisms=[{"policy": "optimal-online"}], **keys)
    auction = auction_of(point, 32)
    batch, simpy = auction.play_in_batch().sales, auction.play_in_simpy().sales
    assert list(map(batch.of_trial, range(32))) == list(map(simpy.of_trial, range(32)))


def test_refusals_name_the_fix():
    with pytest.raises(InputError, match="Did you mean 'revenue'"):
        rule_of("optimal-online", units(2, 1), objective="revenu")
    with pytest.raises(InputError, match="use static-price"):
        rule_of("optimal-online", units(100_000, 50_000))
