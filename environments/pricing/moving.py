"""Prices that move: a batch of auctions advances together, one arrival at a time."""

import numpy as np

from agents.support.compiled import Ints, kernel
from auctions.batch.sales import NOBODY, Sales, no_sales
from auctions.batch.ties import Ranked, tie_of
from auctions.offers.offer import BUYS, PICKED
from auctions.offers.pricers import Pricer
from auctions.posted.base import Arrivals, MovingPolicy, MovingPrices, Prices
from auctions.rules.evidence import Evidence
from environments.adversary.trying import worst_of_tried
from environments.market.bids import Bids, face
from environments.market.conditions import Conditions
from environments.market.orders import Orders
from environments.pricing.base import MOST_BIDDERS_IN_SIMPY, CompiledPricing


class MovingPricing(CompiledPricing):
    def __init__(self, policy: MovingPolicy, evidence: Evidence) -> None:
        self._policy, self._evidence = policy, evidence
        self.is_slow_in_simpy = policy.constraint.bidders > MOST_BIDDERS_IN_SIMPY

    def pricer(self, trial: int) -> Pricer:
        return _OneAuction(self._policy.start(self._evidence, np.array([trial])))

    def worst_orders(self, bids: Bids, conditions: Conditions) -> Orders:
        return worst_of_tried(self._sell, bids, conditions)

    def sell(self, bids: Bids, orders: Orders) -> Sales:
        return self._sell(bids, np.arange(len(bids.bid)), orders.buyers)

    def _sell(self, bids: Bids, trials: Ints, order: Ints) -> Sales:
        """An auction for each of `trials`, in the order beside it."""
        auctions = self._policy.start(self._evidence, trials)
        sales = no_sales(len(trials), self._policy.constraint.most_winners)
        sold = np.zeros(len(trials), np.int64)
        for arriving in np.ascontiguousarray(order.T):
            prices = auctions.quote(arriving)
            auctions.hear(_serve(bids, trials, arriving, prices, sales, sold))
        return sales


@kernel
def _serve(
    bids: Bids, trials: Ints, arriving: Ints, prices: Prices, sales: Sales, sold: Ints
) -> Arrivals:
    count = len(trials)
    heard = Arrivals(arriving.copy(), np.empty(count), np.empty(count), np.empty(count, np.bool_))
    for row in range(count):
        trial, bidder = trials[row], arriving[row]
        verdict, payment = face(bids, trial, bidder, prices.price[row], prices.tie[row])
        heard.bid[row], heard.tie[row] = bids.bid[trial, bidder], bids.tie[trial, bidder]
        heard.picked[row] = verdict >= PICKED
        if heard.bid[row] < 0:
            heard.bidder[row] = NOBODY
        if verdict == BUYS:
            sales.winners[row, sold[row]], sales.payments[row, sold[row]] = bidder, payment
            sold[row] += 1
    return heard


class _OneAuction(Pricer):
    hears_losers = True

    def __init__(self, auction: MovingPrices) -> None:
        self._auction = auction

    def quote(self, bidder: int) -> float:
        price, tie = self._auction.quote(np.array([bidder]))
        return Ranked(price[0], float(tie[0]))

    def commit(self, bidder: int, bid: float, quoted: float) -> float:
        self._hear(bidder, bid, picked=True)
        return quoted

    def pass_over(self, bidder: int, bid: float) -> None:
        self._hear(bidder, bid, picked=False)

    def _hear(self, bidder: int, bid: float, *, picked: bool) -> None:
        fields = (bidder, float(bid), tie_of(bid), picked)
        self._auction.hear(Arrivals(*(np.array([each]) for each in fields)))
