"""The batch engine for a price list: the online step, in a compiled loop over many trials."""

import numpy as np

from agents.support.compiled import Ints, routine
from auctions.batch.sales import Sales, no_sales
from auctions.offers.offer import BUYS, PICKED, asked
from auctions.offers.price_list import PriceList, commit, quote
from auctions.offers.pricers import ListPricer, Pricer
from auctions.posted.base import FixedPolicy, Policy
from environments.adversary import worst_orders
from environments.market.bids import Bids, face, reserve_of
from environments.market.conditions import Conditions
from environments.market.orders import Orders
from environments.pricing.base import CompiledPricing

NO_NEGATIVE_INDICES = True


class ListPricing(CompiledPricing):
    def __init__(self, policy: Policy, prices: PriceList) -> None:
        self._policy, self._constraint, self.prices = policy, policy.constraint, prices
        self.keeps_to_the_constraint = isinstance(policy, FixedPolicy)

    def pricer(self, trial: int) -> Pricer:
        return ListPricer(self.prices, trial)

    def worst_orders(self, bids: Bids, conditions: Conditions) -> Orders:
        return worst_orders(self._policy, self.prices, bids, conditions)

    def sell(self, bids: Bids, orders: Orders) -> Sales:
        return sell(self.prices, bids, orders, self._constraint.most_winners)


def sell(prices: PriceList, bids: Bids, orders: Orders, most_winners: int) -> Sales:
    sales = no_sales(len(bids.bid), most_winners)
    _sell(prices, bids, orders, np.empty_like(prices.resources.capacity), sales)
    return sales


@routine
def _sell(prices: PriceList, bids: Bids, orders: Orders, room: Ints, sales: Sales) -> None:
    for trial in range(len(bids.bid)):
        for resource in range(len(room)):
            room[resource] = prices.resources.capacity[resource]
        sold = 0
        for place in range(orders.length[trial]):
            buyer = orders.buyers[trial, place]
            chosen, chosen_price, buys, most_left = -1, 0.0, False, -np.inf
            for entry in range(bids.menu_start[buyer], bids.menu_start[buyer + 1]):
                bidder = bids.menu[entry]
                price, tie = quote(prices, trial, room, bidder)
                verdict, payment = face(bids, trial, bidder, price, tie)
                left = bids.bid[trial, bidder] - payment
                if verdict >= PICKED and left > most_left:
                    chosen, chosen_price, buys, most_left = bidder, price, verdict == BUYS, left
            if chosen < 0:
                continue
            bid, tie = bids.bid[trial, chosen], bids.tie[trial, chosen]
            charge = commit(prices, trial, room, chosen, bid, tie, chosen_price)
            if buys and charge < np.inf:
                sales.winners[trial, sold] = chosen
                sales.payments[trial, sold] = asked(charge, reserve_of(bids, trial, chosen))
                sold += 1
            if sold == sales.winners.shape[1] or (len(room) == 1 and room[0] == 0):
                break
