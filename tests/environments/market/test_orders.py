"""The simple orders, each by whom it sends when."""

import itertools
from collections import Counter

import pytest
from instances import item, point_of
from scipy import stats

from environments.market.orders import simple_orders
from experiments import trace


def test_every_random_order_is_as_likely_as_any_other():
    point = point_of(item(3))
    orders = simple_orders("random", point.constraint, point.plan.draws(60, range(12_000)))
    seen = Counter(map(tuple, orders.buyers.tolist()))
    assert stats.chisquare([seen[each] for each in itertools.permutations(range(3))]).pvalue > 1e-3


@pytest.mark.parametrize(
    ("order", "buyers"),
    [("increasing", [2, 1, 0]), ("decreasing", [0, 1, 2]), ([1, 0, 2], [1, 0, 2])],
)
def test_buyers_come_by_their_highest_value(order, buyers):
    rows = trace(
        constraint={"kind": "unit-demand", "buyers": 3, "items": 2},
        arrivals={"order": order},
        benchmarks=[],
        draw={"values": [1, 9, 7, 2, 3, 4], "samples": [0] * 6, "reserves": [0] * 6},
    )
    assert list(rows.buyer.unique()) == buyers
