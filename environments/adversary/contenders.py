"""The worst order when each bidder has one fixed option.

The contenders, who would be picked if they came first, are then fixed. If a matroid is all that
limits them, every order picks a basis, and ascending contribution picks the lightest. A contender
who fails a lazy reserve contributes 0.
"""

import numpy as np

from agents.support.compiled import Floats, Ints, kernel
from auctions.offer import BUYS, PICKED
from auctions.price_list import NO_OPTION, PriceList, choose, options
from auctions.sorting import ascending
from environments.bids import Bids, face
from environments.orders import Orders


def by_contribution(
    prices: PriceList, bids: Bids, revenue: bool, by_number: bool
) -> tuple[Orders, Floats]:
    """The contenders in ascending order of what they add to the objective, and those amounts."""
    bidders, count, welfare, payment = _contenders(prices, bids)
    objective, other = (payment, welfare) if revenue else (welfare, payment)
    order = ascending(objective, bidders.astype(np.float64) if by_number else other)
    _arrange(order, count, bidders, objective, other)
    return Orders(order, count, np.ones(len(count), np.bool_)), other


@kernel
def _contenders(prices: PriceList, bids: Bids) -> tuple[Ints, Ints, Floats, Floats]:
    trials, everyone = bids.bid.shape
    empty_room = prices.resources.capacity
    found = np.empty(trials * everyone + 1, np.int64)
    start = np.zeros(trials + 1, np.int64)
    most = 1
    # A first pass without branches, since most bidders are below their price.
    for trial in range(trials):
        stop = start[trial]
        for bidder in range(everyone):
            first, last = options(prices, trial, bidder)
            found[stop] = bidder
            cheap_enough = (
                bids.bid[trial, bidder] >= prices.price[trial, max(first, 0) * (last > first)]
            )
            stop += (cheap_enough & (last > first)) | (last > first + 1)
        start[trial + 1] = stop
        most = max(most, stop - start[trial])

    bidders, count = np.empty((trials, most), np.int64), np.zeros(trials, np.int64)
    welfare, payment = np.full((trials, most), -np.inf), np.full((trials, most), -np.inf)
    for trial in range(trials):
        for bidder in found[start[trial] : start[trial + 1]]:
            bid, tie = bids.bid[trial, bidder], bids.tie[trial, bidder]
            option = choose(prices, trial, empty_room, bidder, bid, tie)
            if option == NO_OPTION:
                continue
            price, price_tie = prices.price[trial, option], prices.tie[trial, option]
            verdict, paid = face(bids, trial, bidder, price, price_tie)
            if verdict < PICKED:
                continue
            place = count[trial]
            bidders[trial, place] = bidder
            welfare[trial, place] = bids.value[trial, bidder] if verdict == BUYS else 0.0
            payment[trial, place] = paid if verdict == BUYS else 0.0
            count[trial] += 1
    return bidders, count, welfare, payment


@kernel
def _arrange(order: Ints, count: Ints, bidders: Ints, objective: Floats, amounts: Floats) -> None:
    """Replace each row's sorted places by bidders, dropping the padding that sorted first."""
    for trial in range(len(order)):
        padding = order.shape[1] - count[trial]
        for place in range(count[trial]):
            source = order[trial, padding + place]
            order[trial, place] = bidders[trial, source]
            amounts[trial, place] = objective[trial, source]
