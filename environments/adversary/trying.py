"""The worst order for prices that move, found by playing orders out.

Every order is tried if the budget of arrivals covers them all. Otherwise a few likely ones are,
and the worst of those is exact only if it leaves nothing.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from agents.support.compiled import Ints
from auctions.batch.sales import Sales
from auctions.batch.sorting import ascending
from environments.market.bids import Bids
from environments.market.conditions import Conditions
from environments.market.orders import Orders

Sell = Callable[[Bids, Ints, Ints], Sales]
"""From the bids, a list of trials and an order for each, to their sales."""

_ARRIVALS_AT_ONCE = 1 << 18


def arrivals_to_try_all(buyers: int) -> float:
    return buyers * math.factorial(buyers) if buyers < 20 else math.inf


def worst_of_tried(sell: Sell, bids: Bids, conditions: Conditions) -> Orders:
    trials, buyers = bids.bid.shape
    complete = arrivals_to_try_all(buyers) <= conditions.search_budget
    if complete:
        everything = np.array(list(itertools.permutations(range(buyers))))
        tried = np.broadcast_to(everything, (trials, *everything.shape))
    else:
        tried = _likely_orders(bids)
    worst, least = np.empty((trials, buyers), np.int64), np.empty(trials)
    count, measure = tried.shape[1], int(conditions.objective == "revenue")
    step = max(1, _ARRIVALS_AT_ONCE // (count * buyers))
    for start in range(0, trials, step):
        some = np.arange(start, min(start + step, trials))
        each = np.repeat(some, count)
        sales = sell(bids, each, tried[some].reshape(-1, buyers))
        amounts = sales.totals(bids.value[each])[measure].reshape(-1, count)
        worst[some], least[some] = tried[some, amounts.argmin(axis=1)], amounts.min(axis=1)
    return Orders(worst, np.full(trials, buyers), complete | (least == 0))


def _likely_orders(bids: Bids) -> Ints:
    """By bid each way, the same with those who fail their reserves first, and by number."""
    rising = ascending(bids.bid, bids.tie)
    failing = bids.bid < bids.reserve
    blockers = (np.where(failing, sign * bids.bid, np.inf) for sign in (1, -1))
    blocking = [np.lexsort((bids.bid, first)) for first in blockers]
    by_number = np.broadcast_to(np.arange(rising.shape[1]), rising.shape)
    return np.stack([rising, rising[:, ::-1], *blocking, by_number], axis=1)
