"""The worst order when a buyer takes the first free one of several slots or items.

Each group of buyers that shares resources is searched depth first, trying low contributions
first. Three things shorten it without losing exactness: a buyer whose first choice nobody else
wants goes at once; a branch stops when it costs as much as the best; and a state already reached
as cheaply is skipped. Past the budget of steps the best found stands, and the trial is not exact,
unless `slot_search` can then prove an order worst.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine, step
from auctions.batch.sorting import sort_by
from auctions.offers.price_list import PriceList
from auctions.solvers.union_find import unite
from environments.adversary.components import Components, empty_components, group_end, split
from environments.adversary.moves import Moves, list_moves
from environments.adversary.slot_search import prove_worst_orders
from environments.market.bids import Bids
from environments.market.orders import Orders

NO_NEGATIVE_INDICES = True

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
    resources, most = len(prices.resources.capacity), int(prices.number.sum())
    rows = np.empty((trials, buyers), np.int64)
    orders = Orders(rows, np.zeros(trials, np.int64), np.ones(trials, np.bool_))
    moves = Moves(np.zeros(buyers + 1, np.int64), np.empty(most, np.int64), np.empty(most))
    search = _Search._make(
        [
            *np.zeros((3, resources), np.int64),
            *np.zeros((5, buyers + 1), np.int64),
            np.zeros(buyers + 1),
            np.zeros((_MEMORY, 3), np.int64),
            np.zeros(_MEMORY),
        ]
    )
    work = (search, empty_components(buyers, resources), np.empty(buyers, np.int64))
    _search_all(
        prices, bids, revenue, menus, budget, orders, moves, np.empty(most), *work, np.empty(buyers)
    )
    lists_of_their_own = not menus and most == prices.price.shape[1]
    if lists_of_their_own and not orders.exact.all():
        prove_worst_orders(prices, bids, revenue, budget, moves, orders)
    return orders


@routine
def _search_all(
    prices: PriceList,
    bids: Bids,
    revenue: bool,
    menus: bool,
    budget: int,
    orders: Orders,
    moves: Moves,
    left: Floats,
    search: _Search,
    components: Components,
    active: Ints,
    first_amount: Floats,
) -> None:
    stamp = 0
    for trial in range(len(bids.bid)):
        list_moves(prices, bids, trial, revenue, menus, moves, left)
        count = 0
        for buyer in range(len(active)):
            first, stop = moves.start[buyer], moves.start[buyer + 1]
            if first < stop:
                active[count], first_amount[buyer] = buyer, moves.amount[first]
                count += 1
            for move in range(first + 1, stop):
                unite(components.link, moves.resource[first], moves.resource[move])
        sort_by(active[:count], first_amount, first_amount)
        for place in range(count):
            components.resource[place] = moves.resource[moves.start[active[place]]]
        split(components, count)
        start = 0
        while start < count:
            group = components.grouped[start : group_end(components, start)]
            for place in range(len(group)):
                group[place] = active[group[place]]
            stamp += 1
            orders.exact[trial] &= _search_group(moves, group, not menus, budget, stamp, search)
            for place in range(len(group)):
                orders.buyers[trial, start + place] = search.best[place]
            start += len(group)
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
    seen[cell, 0], seen[cell, 1], seen[cell, 2] = stamp, waiting, taken
    search.seen_cost[cell] = cost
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
