"""The worst order for a matching: the lightest maximal matching among the contenders.

That is NP-hard, but contenders are few and fall into small components. Each is searched by branch
and bound. Take the addable edge with the fewest usable edges touching it; one of those, perhaps
itself, must be in the matching. Try each, lightest first, and bar it from the later branches.
Past the budget of steps, the best found so far stands and the trial is not exact.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine, step
from auctions.solvers.union_find import unite
from environments.adversary.components import Components, empty_components, group_end, split
from environments.market.orders import Orders

NO_NEGATIVE_INDICES = True

_USABLE = -1


class _Search(NamedTuple):
    """One component's edges, lightest first, and the search's stack."""

    one: Ints
    other: Ints
    barred_at: Ints
    pivot: Ints
    choice: Ints
    best: Ints
    weight: Floats
    cost: Floats
    taken: Ints
    degree: Ints
    marked: Ints
    lightest: Floats


def lightest_maximal_matchings(ends: Ints, orders: Orders, weight: Floats, budget: int) -> None:
    """Reorder contenders that are sorted by weight, so that the lightest matching comes first."""
    size, vertices = orders.buyers.shape[1] + 1, int(ends.max()) + 1
    search = _Search._make(
        [
            *np.zeros((6, size), np.int64),
            *np.zeros((2, size)),
            *np.zeros((3, vertices), np.int64),
            np.zeros(vertices),
        ]
    )
    components = empty_components(size, vertices)
    _search_all(ends, orders, weight, budget, search, components, np.empty(size, np.int64))


@routine
def _search_all(
    ends: Ints,
    orders: Orders,
    weight: Floats,
    budget: int,
    search: _Search,
    components: Components,
    reordered: Ints,
) -> None:
    for trial in range(len(weight)):
        count, row = orders.length[trial], orders.buyers[trial]
        for place in range(count):
            unite(components.link, ends[row[place], 0], ends[row[place], 1])
            components.resource[place] = ends[row[place], 0]
        split(components, count)
        start, front, back = 0, 0, count
        while start < count:
            group = components.grouped[start : group_end(components, start)]
            for edge in range(len(group)):
                place = group[edge]
                search.one[edge], search.other[edge] = ends[row[place], 0], ends[row[place], 1]
                search.weight[edge] = weight[trial, place]
            orders.exact[trial] &= _branch_and_bound(search, len(group), budget)
            for edge in range(len(group)):
                if search.best[edge]:
                    reordered[front], front = row[group[edge]], front + 1
                else:
                    reordered[back - 1], back = row[group[edge]], back - 1
            start += len(group)
        for place in range(count):
            row[place] = reordered[place]


@step
def _addable(search: _Search, edge: int) -> bool:
    return not (search.taken[search.one[edge]] | search.taken[search.other[edge]])


@step
def _set_taken(search: _Search, edge: int, taken: int) -> None:
    search.taken[search.one[edge]] = search.taken[search.other[edge]] = taken


@step
def _greedy(search: _Search, edges: int) -> float:
    cost = 0.0
    for edge in range(edges):
        search.barred_at[edge], search.best[edge] = _USABLE, _addable(search, edge)
        if search.best[edge]:
            _set_taken(search, edge, 1)
            cost += search.weight[edge]
    for edge in range(edges):
        _set_taken(search, edge, 0)
    return cost


@step
def _examine(search: _Search, edges: int) -> tuple[int, float]:
    """The edge to branch on, or -1 if the matching is maximal, and a lower bound on the rest.

    Each addable edge needs a usable one touching it. One edge can serve two disjoint ones at most.
    """
    one, other, degree, lightest = search.one, search.other, search.degree, search.lightest
    for edge in range(edges):
        for vertex in (one[edge], other[edge]):
            degree[vertex], lightest[vertex], search.marked[vertex] = 0, np.inf, 0
    for edge in range(edges):
        if _addable(search, edge) and search.barred_at[edge] == _USABLE:
            for vertex in (one[edge], other[edge]):
                degree[vertex] += 1
                lightest[vertex] = min(lightest[vertex], search.weight[edge])
    pivot, fewest, largest, disjoint = -1, 4 * edges, 0.0, 0.0
    for edge in range(edges - 1, -1, -1):
        if _addable(search, edge):
            touching = degree[one[edge]] + degree[other[edge]] - (search.barred_at[edge] == _USABLE)
            if touching < fewest:
                pivot, fewest = edge, touching
            need = min(lightest[one[edge]], lightest[other[edge]])
            largest = max(largest, need)
            if not (search.marked[one[edge]] | search.marked[other[edge]]):
                search.marked[one[edge]] = search.marked[other[edge]] = 1
                disjoint += need
    return pivot, max(largest, disjoint / 2)


@routine
def _branch_and_bound(search: _Search, edges: int, budget: int) -> bool:
    """Mark the lightest matching found in `search.best`, and say if the search was complete."""
    least = _greedy(search, edges)
    if edges <= 2:
        return True
    one, other, choice = search.one, search.other, search.choice
    depth, search.cost[0], arriving = 0, 0.0, True
    while depth >= 0:
        if arriving:
            budget -= 1
            if budget < 0:
                for level in range(depth):
                    _set_taken(search, choice[level], 0)
                return False
            pivot, bound = _examine(search, edges)
            search.pivot[depth], edge = pivot, 0
            if search.cost[depth] + bound >= least:
                edge = edges
            elif pivot < 0:
                least, edge = search.cost[depth], edges
                for each in range(edges):
                    search.best[each] = 0
                for level in range(depth):
                    search.best[choice[level]] = 1
        else:
            _set_taken(search, choice[depth], 0)
            search.barred_at[choice[depth]], edge = depth, choice[depth] + 1
        u, v = one[max(search.pivot[depth], 0)], other[max(search.pivot[depth], 0)]
        while edge < edges and not (
            (one[edge] == u or one[edge] == v or other[edge] == u or other[edge] == v)
            and search.barred_at[edge] == _USABLE
            and _addable(search, edge)
        ):
            edge += 1
        arriving = edge < edges and search.cost[depth] + search.weight[edge] < least
        if arriving:
            _set_taken(search, edge, 1)
            choice[depth], search.cost[depth + 1] = edge, search.cost[depth] + search.weight[edge]
            depth += 1
        else:
            for edge in range(edges):
                if search.barred_at[edge] == depth:
                    search.barred_at[edge] = _USABLE
            depth -= 1
    return True
