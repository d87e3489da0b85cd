"""The batch engine: the seller's online step in a compiled loop over many trials."""

import numpy as np

from agents.support.compiled import kernel
from auctions.price_list import PriceList, commit, quote
from auctions.sales import Sales, no_sales
from auctions.ties import beats
from environments.bids import Bids
from environments.orders import Orders


def sell(prices: PriceList, bids: Bids, orders: Orders, most_winners: int) -> Sales:
    sales = no_sales(len(bids.bid), most_winners)
    _sell(prices, bids, orders, sales)
    return sales


@kernel
def _sell(prices: PriceList, bids: Bids, orders: Orders, sales: Sales) -> None:
    room = np.empty_like(prices.resources.capacity)
    for trial in range(len(bids.bid)):
        for resource in range(len(room)):
            room[resource] = prices.resources.capacity[resource]
        sold = 0
        for place in range(orders.length[trial]):
            buyer = orders.buyers[trial, place]
            chosen, chosen_price, most_left = -1, 0.0, -np.inf
            for entry in range(bids.menu_start[buyer], bids.menu_start[buyer + 1]):
                bidder = bids.menu[entry]
                price, tie = quote(prices, trial, room, bidder)
                bid = bids.bid[trial, bidder]
                if bid >= price and beats(bid, bids.tie[trial, bidder], price, tie):
                    left = bid - max(price, bids.reserve[trial, bidder])
                    if left > most_left and (left >= 0 or not bids.eager):
                        chosen, chosen_price, most_left = bidder, price, left
            if chosen < 0:
                continue
            bid, reserve = bids.bid[trial, chosen], bids.reserve[trial, chosen]
            charge = commit(prices, trial, room, chosen, bid, bids.tie[trial, chosen], chosen_price)
            if charge < np.inf and bid >= reserve:
                sales.winners[trial, sold] = chosen
                sales.payments[trial, sold] = max(charge, reserve)
                sold += 1
                if sold == sales.winners.shape[1]:
                    break
