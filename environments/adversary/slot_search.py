"""The worst order for large groups, when each bidder takes the first free slot of its own list.

All lists ascend. So an outcome is any assignment in which each bidder's earlier slots are taken,
or all of them if it gets none; and arriving in order of slot brings it about at the least cost.

1. Shorten the lists by two rules that keep a worst outcome, until neither applies.
2. What is left is linked almost as a tree. Choose each slot's holder by bucket elimination.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine, step
from auctions.offers.price_list import PriceList
from environments.adversary import buckets
from environments.adversary.buckets import Terms
from environments.adversary.moves import Moves, list_moves
from environments.market.bids import Bids
from environments.market.orders import Orders

NO_NEGATIVE_INDICES = True

_CELLS_PER_STEP = 100
_NONE = -1


class _Lists(NamedTuple):
    """A bidder's list is now its moves from `first[bidder]` on.

    If all of those are taken it gets the slot `last_resort`, or none, at the cost `idle`.
    `claim` is the value by which a move's slot names this bidder as its holder; 0 names nobody.
    """

    first: Ints
    last_resort: Ints
    idle: Floats
    claim: Ints


class _Slots(NamedTuple):
    """Of the bidders who list only this slot, `holder` adds the least, `extra`, by taking it."""

    demand: Ints
    holder: Ints
    extra: Floats


def prove_worst_orders(
    prices: PriceList, bids: Bids, revenue: bool, budget: int, moves: Moves, orders: Orders
) -> None:
    """Replace each order that is not exact by a worst one, where the budget allows."""
    bidders, slots = len(prices.number), len(prices.resources.capacity)
    most = len(moves.resource)
    first, last_resort = np.empty((2, bidders), np.int64)
    lists = _Lists(first, last_resort, np.empty(bidders), np.empty(most, np.int64))
    each_slot = _Slots(np.empty(slots, np.int64), np.empty(slots, np.int64), np.empty(slots))
    terms = buckets.empty_terms(slots, bidders, most, budget * max(_CELLS_PER_STEP, bidders // 10))
    _prove_all(prices, bids, revenue, orders, moves, np.empty(most), lists, each_slot, terms)


@routine
def _prove_all(
    prices: PriceList,
    bids: Bids,
    revenue: bool,
    orders: Orders,
    moves: Moves,
    left: Floats,
    lists: _Lists,
    slots: _Slots,
    terms: Terms,
) -> None:
    for trial in range(len(orders.exact)):
        if orders.exact[trial]:
            continue
        list_moves(prices, bids, trial, revenue, False, moves, left)
        if not _start(moves, lists):
            continue
        while _shorten(moves, lists, slots):
            pass
        if _choose_holders(moves, lists, terms):
            _arrange(moves, lists, terms.value, slots.holder, orders.buyers[trial])
            orders.exact[trial] = True


@step
def _start(moves: Moves, lists: _Lists) -> bool:
    """Charge each move the lowest amount from there on, and say if every list ascends."""
    ascends = True
    for bidder in range(len(lists.first)):
        lists.first[bidder], lists.last_resort[bidder] = moves.start[bidder], _NONE
        lists.idle[bidder] = 0.0
        for move in range(moves.start[bidder + 1] - 1, moves.start[bidder], -1):
            moves.amount[move - 1] = min(moves.amount[move - 1], moves.amount[move])
            ascends &= moves.resource[move - 1] < moves.resource[move]
    return ascends


@routine
def _shorten(moves: Moves, lists: _Lists, slots: _Slots) -> bool:
    """Apply both rules once to every list, and say if any changed."""
    for slot in range(len(slots.demand)):
        slots.demand[slot], slots.holder[slot], slots.extra[slot] = 0, _NONE, np.inf
    for bidder in range(len(lists.first)):
        first, stop = lists.first[bidder], moves.start[bidder + 1]
        for move in range(first, stop):
            slot, extra = moves.resource[move], moves.amount[move] - lists.idle[bidder]
            slots.demand[slot] += 1
            if stop == first + 1 and extra < slots.extra[slot]:
                slots.holder[slot], slots.extra[slot] = bidder, extra
    changed = False
    for bidder in range(len(lists.first)):
        stop = kept = moves.start[bidder + 1]
        dearest = lists.idle[bidder]
        for move in range(stop - 1, lists.first[bidder] - 1, -1):
            slot, amount = moves.resource[move], moves.amount[move]
            if slots.demand[slot] == 1:
                # Nobody else wants this slot, so the bidder never gets past it.
                lists.last_resort[bidder], lists.idle[bidder] = slot, amount
                kept, dearest = stop, amount
            elif slots.holder[slot] == bidder or slots.extra[slot] + dearest > amount:
                # Otherwise it costs no more if the holder has the slot and this bidder comes last.
                kept, dearest = kept - 1, max(dearest, amount)
                moves.resource[kept], moves.amount[kept] = slot, amount
        changed |= kept != lists.first[bidder]
        lists.first[bidder] = kept
    return changed


@routine
def _choose_holders(moves: Moves, lists: _Lists, terms: Terms) -> bool:
    """Each slot is a variable, and each bidder with a list is a term. False if out of room."""
    buckets.forget(terms)
    for bidder in range(len(lists.first)):
        for move in range(lists.first[bidder], moves.start[bidder + 1]):
            lists.claim[move] = terms.choices[moves.resource[move]]
            terms.choices[moves.resource[move]] += 1
    given = 0
    for bidder in range(len(lists.first)):
        listed = moves.resource[lists.first[bidder] : moves.start[bidder + 1]]
        if len(listed):
            if not buckets.add_term(terms, given, listed):
                return False
            terms.source[given] = bidder
            given += 1
    count = buckets.plan(terms, given)
    if count < 0:
        return False
    for term in range(given):
        for cell in range(terms.offset[term], terms.offset[term + 1]):
            terms.table[cell] = _cost(moves, lists, terms.value, terms.source[term])
            buckets.advance(terms, term)
    buckets.minimise(terms, given, count)
    return True


@step
def _cost(moves: Moves, lists: _Lists, claims: Ints, bidder: int) -> float:
    """What a bidder adds, given each slot's holder: infinite if it holds two or passed one free."""
    cost, placed = lists.idle[bidder], False
    for move in range(lists.first[bidder], moves.start[bidder + 1]):
        claim = claims[moves.resource[move]]
        if claim == lists.claim[move] and not placed:
            cost, placed = moves.amount[move], True
        elif claim == (lists.claim[move] if placed else 0):
            return np.inf
    return float(cost)


@step
def _arrange(moves: Moves, lists: _Lists, claims: Ints, holder: Ints, order: Ints) -> None:
    """The holders come in order of slot, and then the contenders who get nothing."""
    for slot in range(len(holder)):
        holder[slot] = _NONE
    for bidder in range(len(lists.first)):
        for move in range(lists.first[bidder], moves.start[bidder + 1]):
            if claims[moves.resource[move]] == lists.claim[move]:
                lists.last_resort[bidder] = moves.resource[move]
        if lists.last_resort[bidder] != _NONE:
            holder[lists.last_resort[bidder]] = bidder
    place = 0
    for bidder in holder:
        if bidder != _NONE:
            order[place], place = bidder, place + 1
    for bidder in range(len(lists.first)):
        if lists.last_resort[bidder] == _NONE and moves.start[bidder] < moves.start[bidder + 1]:
            order[place], place = bidder, place + 1
