"""`item-prices` and `vertex-prices`, against closed forms and enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import CONSTRAINTS
from known_values import LAW, assert_means, bidders_with, chances, rule_of
from oracles import feasible

from auctions.posted import matching_shares
from auctions.posted.matching_shares import Shares
from auctions.posted.vertex_prices import balanced
from auctions.rules.proofs import Standing

EDGE = {"kind": "matching", "edges": [[0, 1]]}
LONG_SHOTS = st.sampled_from([{1: 1}, {0: 19, 20: 1}, {0: 19, 60: 1}])


def test_each_of_two_items_for_two_buyers_costs_37_120ths():
    rule = rule_of("item-prices", {"kind": "unit-demand", "buyers": 2, "items": 2})
    assert rule.price == pytest.approx([37 / 120] * 4, abs=1e-3)
    assert rule.proofs()[0].caveat.standing is Standing.ESTIMATED


def test_an_item_is_priced_by_its_own_winner():
    market = {"kind": "unit-demand", "edges": [[0, "a"], [0, "b"], [1, "a"], [1, "c"]]}
    rule = rule_of("item-prices", market, bidders_with([{9: 1}, {6: 1}, {8: 1}, {1: 1}]))
    assert rule.price.tolist() == [4, 3, 4, 0]


def test_one_edge_costs_a_third():
    assert rule_of("vertex-prices", EDGE).price == pytest.approx([1 / 3], abs=1e-3)
    assert_means({"policy": "vertex-prices"}, EDGE, welfare=4 / 9, revenue=2 / 9)


def test_parallel_edges_share_a_price_and_a_loop_adds_nothing():
    rule = rule_of("vertex-prices", EDGE | {"edges": [[0, 1], [1, 0], [1, 1]]})
    assert rule.price[:2] == pytest.approx([4 / 9] * 2, abs=1e-3)


@given(spec=CONSTRAINTS["matching"], laws=st.lists(LAW, min_size=6, max_size=6))
def test_a_vertex_costs_the_surplus_of_its_edges(spec, laws):
    ends = np.array(spec["edges"])
    chance = np.full(len(ends), 1 / np.bincount(ends.ravel()).max())
    value = chance * [max(law) for law in laws[: len(ends)]]
    prices = balanced(ends, Shares(chance, value))
    surplus = np.zeros(len(prices))
    for (one, other), q, m in zip(ends, chance, value, strict=True):
        np.add.at(surplus, [one, other], max(0, m - q * (prices[one] + prices[other])))
    assert prices == pytest.approx(surplus, abs=1e-12)


def test_prices_that_do_not_settle_are_not_posted():
    with pytest.raises(ArithmeticError, match="did not settle"):
        balanced(np.array([[0, 1]]), Shares(np.array([50.0]), np.array([1.0])))


@pytest.mark.parametrize(
    ("policy", "kind"),
    [
        ("item-prices", "unit-demand"),
        ("vertex-prices", "unit-demand"),
        ("vertex-prices", "matching"),
    ],
)
@given(data=st.data())
def test_the_bound_holds_in_every_blind_order(policy, kind, data):
    spec = data.draw(CONSTRAINTS[kind])
    spec = spec | {"edges": spec["edges"][:5]}
    edges = range(len(spec["edges"]))
    laws = [data.draw(LONG_SHOTS | LAW) for _ in edges]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matching_shares, "_MOST_DRAWS", 10_000)
        rule = rule_of(policy, spec, bidders_with(laws))
    cases = np.array(list(itertools.product(*map(chances, laws))), float)
    values, chance = cases[..., 0], cases[..., 1].prod(axis=1)
    subsets = [[edge for edge in edges if mask >> edge & 1] for mask in range(1 << len(edges))]
    allowed = np.array([feasible(spec, subset) for subset in subsets])
    worth = np.column_stack([values[:, subset].sum(axis=1) for subset in subsets])
    best = chance @ (worth * allowed).max(axis=1)
    for order in itertools.permutations(range(rule.constraint.buyers)):
        taken = np.zeros(len(cases), int)
        for menu in (np.array(rule.constraint.menu(buyer)) for buyer in order):
            still_open = allowed[taken[:, None] | 1 << menu]
            utility = np.where(still_open, values[:, menu] - rule.price[menu], -1)
            taken |= (utility.max(axis=1) >= 0) << menu[utility.argmax(axis=1)]
        assert best <= rule.proofs()[0].ratio * chance @ worth[np.arange(len(cases)), taken]
