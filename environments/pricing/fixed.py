"""Fixed prices, which only the constraint itself withdraws."""

import numpy as np

from agents.support.compiled import Floats, Ints, kernel
from auctions.batch.sales import Sales
from auctions.batch.ties import all_ranked
from auctions.constraints.matching import Matching
from auctions.constraints.matroid import Matroid
from auctions.constraints.uniform import Uniform
from auctions.offers.offer import PICKED
from auctions.offers.price_list import (
    NESTED,
    NO_OPTION,
    PriceList,
    one_price_each,
    one_price_for_all,
    unit_resources,
)
from auctions.offers.pricers import FixedPricer, Pricer
from auctions.posted.base import FixedPolicy, Prices
from environments.market.bids import Bids, face
from environments.market.orders import Orders
from environments.pricing.base import MOST_BIDDERS_IN_SIMPY
from environments.pricing.listed import ListPricing, sell


def fixed_pricing(policy: FixedPolicy, prices: Prices, trials: int) -> ListPricing:
    constraint = policy.constraint
    assert isinstance(constraint, Matroid | Matching)
    if isinstance(constraint, Uniform) and prices.price.shape[1] == 1:
        price, tie = _spread(prices, (trials, 1))
        listed = one_price_for_all(constraint.bidders, price, tie, constraint.units)
        return ListPricing(policy, listed)
    price, tie = _spread(prices, (trials, constraint.bidders))
    if constraint.resources is not None:
        return ListPricing(policy, one_price_each(price, tie, constraint.resources))
    unlimited = unit_resources(NESTED, np.arange(constraint.bidders))
    return _GreedyPricing(policy, one_price_each(price, tie, unlimited))


def _spread(prices: Prices, shape: tuple[int, int]) -> list[Floats]:
    return [each if each.shape == shape else np.full(shape, each) for each in prices]


class _GreedyPricing(ListPricing):
    """Any matroid. Selling to each taker in turn, if feasible, is the greedy algorithm."""

    _constraint: Matroid

    @property
    def is_slow_in_simpy(self) -> bool:  # type: ignore[override]
        return self._constraint.bidders > MOST_BIDDERS_IN_SIMPY

    def pricer(self, trial: int) -> Pricer:
        ranked = all_ranked(self.prices.price[trial], self.prices.tie[trial])
        return FixedPricer(self._constraint.is_feasible, ranked)

    def sell(self, bids: Bids, orders: Orders) -> Sales:
        feasible = self._constraint.greedy(_takers_first(self.prices, bids, orders)).member
        offered = self.prices._replace(first=np.where(feasible, self.prices.first, NO_OPTION))
        return sell(offered, bids, orders, self._constraint.most_winners)


@kernel
def _takers_first(prices: PriceList, bids: Bids, orders: Orders) -> Ints:
    """Every bidder, with those who would take their offers first and in order of arrival."""
    everyone = np.empty(bids.bid.shape, np.int64)
    takes = np.empty(bids.bid.shape[1], np.bool_)
    for trial in range(len(everyone)):
        takes[:], count = False, 0
        for bidder in orders.buyers[trial, : orders.length[trial]]:
            price, tie = prices.price[trial, bidder], prices.tie[trial, bidder]
            if face(bids, trial, bidder, price, tie)[0] >= PICKED:
                takes[bidder], everyone[trial, count] = True, bidder
                count += 1
        for bidder in range(len(takes)):
            if not takes[bidder]:
                everyone[trial, count] = bidder
                count += 1
    return everyone
