"""With one price for all, the worst order for revenue is found by sorting on welfare."""

import itertools

import numpy as np
import pytest

from auctions.offers.price_list import one_price_for_all
from environments.adversary.contenders import by_contribution
from environments.market.bids import Bids
from environments.pricing.listed import sell

TRIALS, BIDDERS, UNITS, PRICE = 200, 5, 2, 0.2


@pytest.mark.parametrize("reserves", [[0.0] * 5, [0.4] * 5, [0.9, 0.3, 0.7, 0.0, 0.5]])
@pytest.mark.parametrize("eager", [False, True])
def test_no_order_earns_less(reserves, eager):
    values, ties = np.random.default_rng(0).random((2, TRIALS, BIDDERS))
    menus = np.arange(BIDDERS + 1)
    bids = Bids(values, values, ties, np.array([reserves]), eager, menus, menus[:-1])
    prices = one_price_for_all(BIDDERS, np.full((TRIALS, 1), PRICE), np.zeros((TRIALS, 1)), UNITS)

    def earned(row, order):
        picked = [b for b in order if row[b] > PRICE and not (eager and row[b] < reserves[b])]
        return sum(max(PRICE, reserves[b]) for b in picked[:UNITS] if row[b] >= reserves[b])

    orders, _ = by_contribution(prices, bids, revenue=True, by_number=False)
    everyone = list(itertools.permutations(range(BIDDERS)))
    least = [min(earned(row, order) for order in everyone) for row in values.tolist()]
    assert sell(prices, bids, orders, UNITS).totals(values)[1].tolist() == least
