"""The worst order when each bidder has one fixed option.

The contenders, who would be picked if they came first, are then fixed. If a matroid is all that
limits them, every order picks a basis, and ascending contribution picks the lightest. A contender
who fails a lazy reserve contributes 0.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine
from auctions.batch.sorting import ascending
from auctions.offers.offer import BUYS, PICKED
from auctions.offers.price_list import NO_OPTION, PriceList, choose, options
from environments.market.bids import Bids, face
from environments.market.orders import Orders

NO_NEGATIVE_INDICES = True


def by_contribution(
    prices: PriceList, bids: Bids, revenue: bool, by_number: bool
) -> tuple[Orders, Floats]:
    """The contenders in ascending order of what they add to the objective, and those amounts."""
    bidders, count, welfare, payment = _contenders(prices, bids)
    objective, other = (payment, welfare) if revenue else (welfare, payment)
    if by_number:
        order = ascending(objective, bidders.astype(np.float64))
    elif _all_pay_alike(prices, bids):  # the same order, without the many ties in revenue
        order = ascending(welfare, payment)
    else:
        order = ascending(objective, other)
    _arrange(order, count, bidders, objective, other)
    return Orders(order, count, np.ones(len(count), np.bool_)), other


def _all_pay_alike(prices: PriceList, bids: Bids) -> bool:
    reserve = bids.reserve
    return prices.price.shape[1] == len(reserve) == 1 and bool((reserve == reserve[0, 0]).all())


class _Contenders(NamedTuple):
    """A row for each trial, with its first `length` places filled."""

    bidders: Ints
    length: Ints
    welfare: Floats
    payment: Floats


def _contenders(prices: PriceList, bids: Bids) -> _Contenders:
    trials = len(bids.bid)
    found, start = np.empty(bids.bid.size + 1, np.int64), np.zeros(trials + 1, np.int64)
    shape = (trials, _shortlist(prices, bids.bid, found, start))
    amounts = (np.full(shape, -np.inf), np.full(shape, -np.inf))
    contenders = _Contenders(np.empty(shape, np.int64), np.zeros(trials, np.int64), *amounts)
    _judge_shortlist(prices, bids, found, start, contenders)
    return contenders


@routine
def _shortlist(prices: PriceList, bid: Floats, found: Ints, start: Ints) -> int:
    """List who may afford an option, trial after trial, and return the most in one trial.

    It has no branches, and most bidders are below their price.
    """
    most = 1
    for trial in range(len(bid)):
        stop = start[trial]
        if prices.price.shape[1] == 1:
            price = prices.price[trial, 0]
            for bidder in range(bid.shape[1]):
                found[stop] = bidder
                stop += bid[trial, bidder] >= price
        else:
            for bidder in range(bid.shape[1]):
                first, last = options(prices, trial, bidder)
                price = prices.price[trial, max(first, 0) * (last > first)]
                found[stop] = bidder
                stop += ((bid[trial, bidder] >= price) & (last > first)) | (last > first + 1)
        start[trial + 1] = stop
        most = max(most, stop - start[trial])
    return most


@routine
def _judge_shortlist(
    prices: PriceList, bids: Bids, found: Ints, start: Ints, contenders: _Contenders
) -> None:
    empty_room = prices.resources.capacity
    for trial in range(len(bids.bid)):
        place = 0
        for entry in range(start[trial], start[trial + 1]):
            bidder = found[entry]
            bid, tie = bids.bid[trial, bidder], bids.tie[trial, bidder]
            option = choose(prices, trial, empty_room, bidder, bid, tie)
            if option == NO_OPTION:
                continue
            price, price_tie = prices.price[trial, option], prices.tie[trial, option]
            verdict, paid = face(bids, trial, bidder, price, price_tie)
            if verdict < PICKED:
                continue
            contenders.bidders[trial, place], value = bidder, bids.value[trial, bidder]
            contenders.welfare[trial, place] = value if verdict == BUYS else 0.0
            contenders.payment[trial, place] = paid if verdict == BUYS else 0.0
            place += 1
        contenders.length[trial] = place


@routine
def _arrange(order: Ints, count: Ints, bidders: Ints, objective: Floats, amounts: Floats) -> None:
    """Replace each row's sorted places by bidders, dropping the padding that sorted first."""
    for trial in range(len(order)):
        padding = order.shape[1] - count[trial]
        for place in range(count[trial]):
            source = order[trial, padding + place]
            order[trial, place] = bidders[trial, source]
            amounts[trial, place] = objective[trial, source]
