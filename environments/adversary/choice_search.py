"""The worst order when a buyer takes the first free one of several slots or items.

Each group of buyers that shares resources is searched depth first, trying low contributions
first. Three things shorten it without losing exactness: a buyer whose first choice nobody else
wants goes at once; a branch stops when it costs as much as the best; and a state already reached
as cheaply is skipped. Past the budget of steps, the best found stands and the trial is not exact.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, kernel, routine, step
from auctions.price_list import PriceList
from auctions.solvers.union_find import unite
from auctions.sorting import sort_by
from environments.adversary.components import group_by_component
from environments.adversary.moves import Moves, list_moves
from environments.bids import Bids
from environments.orders import Orders

_MEMORY = 1 << 12
_MASK_BITS = 62


class _Search(NamedTuple):
    taken: Ints
    demand: Ints
    bit: Ints
    arrived: Ints
    choice: Ints
    move: Ints
    forced: Ints
    best: Ints
    cost: Floats
    seen: Ints
    seen_cost: Floats


def worst_choices(prices: PriceList, bids: Bids, revenue: bool, menus: bool, budget: int) -> Orders:
    trials, buyers = len(bids.bid), len(bids.menu_start) - 1
    rows = np.empty((trials, buyers), np.int64)
    orders = Orders(rows, np.zeros(trials, np.int64), np.ones(trials, np.bool_))
    _search_all(prices, bids, revenue, menus, budget, orders)
    return orders


@kernel
def _search_all(
    prices: PriceList, bids: Bids, revenue: bool, menus: bool, budget: int, orders: Orders
) -> None:
    buyers, resources = orders.buyers.shape[1], len(prices.resources.capacity)
    most = prices.number.sum()
    moves = Moves(np.zeros(buyers + 1, np.int64), np.empty(most, np.int64), np.empty(most))
    each, shared = np.zeros((9, buyers + 1), np.int64), np.zeros((5, resources + 1), np.int64)
    search = _Search(
        shared[0], shared[1], shared[2], each[0], each[1], each[2], each[3], each[4],
        np.zeros(buyers + 1), np.zeros((_MEMORY, 3), np.int64), np.zeros(_MEMORY),
    )  # fmt: skip
    link, tally, active, component, grouped = shared[3], shared[4], each[5], each[6], each[7]
    left, first_amount, stamp = np.empty(most), np.empty(buyers), 0
    for trial in range(len(bids.bid)):
        list_moves(prices, bids, trial, revenue, menus, moves, left)
        link[:] = -1
        count = 0
        for buyer in range(buyers):
            first, stop = moves.start[buyer], moves.start[buyer + 1]
            if first < stop:
                active[count], first_amount[buyer] = buyer, moves.amount[first]
                count += 1
            for move in range(first + 1, stop):
                unite(link, moves.resource[first], moves.resource[move])
        sort_by(active[:count], first_amount, first_amount)
        for place in range(count):
            component[place] = moves.resource[moves.start[active[place]]]
        group_by_component(link, component[:count], tally, grouped)
        start = 0
        while start < count:
            size = 0
            while start + size < count and (
                component[grouped[start + size]] == component[grouped[start]]
            ):
                each[8, size] = active[grouped[start + size]]
                size += 1
            stamp += 1
            if not _search_group(moves, each[8, :size], not menus, budget, stamp, search):
                orders.exact[trial] = False
            for place in range(size):
                orders.buyers[trial, start + place] = search.best[place]
            start += size
        orders.length[trial] = count


@step
def _first_free(moves: Moves, search: _Search, buyer: int) -> int:
    for move in range(moves.start[buyer], moves.start[buyer + 1]):
        if not search.taken[moves.resource[move]]:
            return move
    return -1


@step
def _amount(moves: Moves, search: _Search, buyer: int, move: int, cheapest: bool) -> float:
    """With `cheapest`, a buyer pays for its cheapest free move, whichever it takes."""
    amount = moves.amount[move]
    for other in range(move + 1, moves.start[buyer + 1] if cheapest else 0):
        if not search.taken[moves.resource[other]]:
            amount = min(amount, moves.amount[other])
    return float(amount)


@step
def _set_arrived(moves: Moves, search: _Search, buyer: int, move: int, arrived: int) -> None:
    search.arrived[buyer] = search.taken[moves.resource[move]] = arrived
    for other in range(moves.start[buyer], moves.start[buyer + 1]):
        search.demand[moves.resource[other]] += 1 - 2 * arrived


@step
def _reset(moves: Moves, group: Ints, search: _Search) -> bool:
    """Clear the group's state, and say if it is small enough to be remembered as two masks."""
    resources = 0
    for buyer in group:
        search.arrived[buyer] = 0
        for resource in moves.resource[moves.start[buyer] : moves.start[buyer + 1]]:
            search.taken[resource] = search.demand[resource] = 0
    for buyer in group:
        for resource in moves.resource[moves.start[buyer] : moves.start[buyer + 1]]:
            if search.demand[resource] == 0:
                search.bit[resource] = 1 << min(resources, _MASK_BITS)
                resources += 1
            search.demand[resource] += 1
    return max(resources, len(group)) <= _MASK_BITS


@step
def _seen_before(search: _Search, stamp: int, waiting: int, taken: int, cost: float) -> bool:
    cell = ((waiting * 0x2545F4914F6CDD1D + taken * 0x1B873593CC9E2D51) >> 40) & (_MEMORY - 1)
    seen = search.seen
    same = seen[cell, 0] == stamp and seen[cell, 1] == waiting and seen[cell, 2] == taken
    if same and search.seen_cost[cell] <= cost:
        return True
    seen[cell, 0], seen[cell, 1], seen[cell, 2], search.seen_cost[cell] = (
        stamp,
        waiting,
        taken,
        cost,
    )
    return False


@routine
def _search_group(
    moves: Moves, group: Ints, cheapest: bool, budget: int, stamp: int, search: _Search
) -> bool:
    """Put the group's worst order found in `search.best`, and say if the search was complete."""
    small, size = _reset(moves, group, search), len(group)
    least, depth, taken, arriving = np.inf, 0, 0, True
    while depth >= 0:
        if arriving:
            budget -= 1
            if budget < 0 and least < np.inf:
                return False
            waiting, index, search.forced[depth] = 0, size, False
            for other in range(size - 1, -1, -1):
                move = (
                    -1 if search.arrived[group[other]] else _first_free(moves, search, group[other])
                )
                if move >= 0:
                    waiting |= 1 << min(other, _MASK_BITS)
                    if not search.forced[depth]:
                        index = other
                        search.forced[depth] = search.demand[moves.resource[move]] == 1
            if not waiting:
                least = search.cost[depth]
                _record(group, search, depth)
            elif small and _seen_before(search, stamp, waiting, taken, search.cost[depth]):
                index = size
        else:
            _set_arrived(moves, search, group[search.choice[depth]], search.move[depth], 0)
            taken ^= search.bit[moves.resource[search.move[depth]]]
            index = size if search.forced[depth] else search.choice[depth] + 1
        arriving = False
        while index < size and not arriving:
            buyer = group[index]
            move = -1 if search.arrived[buyer] else _first_free(moves, search, buyer)
            if move >= 0:
                cost = search.cost[depth] + _amount(moves, search, buyer, move, cheapest)
                arriving = cost < least
                if arriving:
                    _set_arrived(moves, search, buyer, move, 1)
                    taken ^= search.bit[moves.resource[move]]
                    search.choice[depth], search.move[depth] = index, move
                    search.cost[depth + 1] = cost
            index = size if search.forced[depth] else index + 1
        depth += 1 if arriving else -1
    return True


@step
def _record(group: Ints, search: _Search, depth: int) -> None:
    for level in range(depth):
        search.best[level] = group[search.choice[level]]
    for buyer in group:
        if not search.arrived[buyer]:
            search.best[depth] = buyer
            depth += 1
