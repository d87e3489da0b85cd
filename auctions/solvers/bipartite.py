"""Heaviest bipartite matching, by the Hungarian method (Kuhn, 1955) in its shortest-path form.

The duals always cover every edge, and matched edges are tight. The matching is the heaviest once
no unmatched vertex has a positive dual, and `_repair` cures one such vertex. So solving is one
repair for each left vertex, and the optimum without an edge or a vertex is at most two more.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, routine, step
from auctions.solvers.adjacency import Adjacency
from auctions.solvers.cycles import MOST_EDGES, critical_weights, cycle_workspace
from auctions.solvers.pairs import (
    ABSENT,
    TIE_UNITS,
    ZERO,
    Pairs,
    difference,
    least_winning_weight,
    less,
    to_pairs,
)
from auctions.ties import LOSES_TIES

NO_NEGATIVE_INDICES = True

_UNSEEN, _WAITING, _REACHED = 0, 1, 2


class _Solution(NamedTuple):
    """For each vertex: its dual, and its matched edge or -1."""

    dual: Pairs
    edge: Ints


class _Search(NamedTuple):
    weight: Pairs
    distance: Pairs
    via: Ints
    state: Ints
    seen: Ints


def _workspace(graph: Adjacency) -> tuple[_Solution, _Solution, _Search]:
    count = len(graph.start) - 1
    pairs = np.zeros((3, count), np.complex128)
    whole = np.zeros((5, count), np.int64)
    weight = np.zeros(len(graph.ends), np.complex128)
    search = _Search(weight, pairs[2], whole[2], whole[3], whole[4])
    return _Solution(pairs[0], whole[0]), _Solution(pairs[1], whole[1]), search


@step
def _across(graph: Adjacency, edge: int, vertex: int) -> int:
    return int(graph.ends[edge, 0] + graph.ends[edge, 1] - vertex)


@routine
def _repair(graph: Adjacency, solution: _Solution, search: _Search, root: int) -> None:
    """Match `root`, or lower its dual to 0, along the cheapest alternating path."""
    dual, matched = solution
    weight, distance, via, state, seen = search
    if matched[root] >= 0 or dual[root] == ZERO:
        return
    cheapest, end = dual[root], -1
    vertex, so_far, reached, count = root, ZERO, 0, 0
    while True:
        offset = so_far + dual[vertex]
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            edge, other = graph.edge[slot], graph.neighbor[slot]
            length = offset + dual[other] - weight[edge]
            if not less(length, cheapest) or weight[edge].real < 0:
                continue
            if state[other] == _UNSEEN:
                state[other], seen[count] = _WAITING, other
                count += 1
            elif not less(length, distance[other]):
                continue
            distance[other], via[other] = length, edge
            if matched[other] < 0:
                cheapest, end = length, other
        nearest, so_far = -1, cheapest
        for place in range(reached, count):
            if less(distance[seen[place]], so_far):
                nearest, so_far = place, distance[seen[place]]
        if nearest < 0:
            break
        other = seen[nearest]
        seen[nearest], seen[reached], state[other] = seen[reached], other, _REACHED
        reached += 1
        vertex = _across(graph, matched[other], other)
        if less(so_far + dual[vertex], cheapest):
            cheapest, end = so_far + dual[vertex], other

    dual[root] -= cheapest
    for place in range(count):
        other = seen[place]
        state[other] = _UNSEEN
        if place < reached:
            dual[other] += cheapest - distance[other]
            dual[_across(graph, matched[other], other)] -= cheapest - distance[other]
    if end >= 0 and matched[end] >= 0:
        matched[_across(graph, matched[end], end)] = -1
    while end >= 0:
        vertex = _across(graph, via[end], end)
        displaced = matched[vertex]
        matched[vertex] = matched[end] = via[end]
        end = _across(graph, displaced, vertex) if displaced >= 0 else -1


@step
def _solve(graph: Adjacency, left: Ints, solution: _Solution, search: _Search) -> None:
    for vertex in range(len(solution.dual)):
        solution.dual[vertex], solution.edge[vertex] = ZERO, -1
    for vertex in left:
        # Starting high enough to cover its edges lets the first step of the search tighten it.
        highest = ZERO
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            gain = search.weight[graph.edge[slot]] - solution.dual[graph.neighbor[slot]]
            if less(highest, gain):
                highest = gain
        solution.dual[vertex] = highest
        _repair(graph, solution, search, vertex)


@step
def _copy(source: _Solution, target: _Solution) -> None:
    for vertex in range(len(source.dual)):
        target.dual[vertex], target.edge[vertex] = source.dual[vertex], source.edge[vertex]


@step
def _remove_vertex(graph: Adjacency, solution: _Solution, search: _Search, vertex: int) -> None:
    """A dual above any weight keeps every search away from the vertex."""
    edge = solution.edge[vertex]
    solution.dual[vertex], solution.edge[vertex] = complex(2.0**52, 0.0), -1
    if edge >= 0:
        solution.edge[_across(graph, edge, vertex)] = -1
        _repair(graph, solution, search, _across(graph, edge, vertex))


def bipartite_optimum(
    graph: Adjacency,
    left: Ints,
    weights: Floats,
    ties: Floats,
    plateau: float,
    whole_buyer: bool,
    winners: Ints,
    critical: Floats,
) -> None:
    """See `Constraint.optimum`; a negative `plateau` is none.

    With `whole_buyer`, a winner's rivals are found without its left vertex, not just its edge.
    """
    problem = (graph, left, weights, ties, plateau, whole_buyer)
    cycles = cycle_workspace(len(graph.start) - 1)
    _solve_all(*problem, winners, critical, *_workspace(graph), cycles)


@routine
def _solve_all(
    graph: Adjacency,
    left: Ints,
    weights: Floats,
    ties: Floats,
    plateau: float,
    whole_buyer: bool,
    winners: Ints,
    critical: Floats,
    best: _Solution,
    without: _Solution,
    search: _Search,
    cycles: tuple[Ints, Ints, Ints],
) -> None:
    for trial in range(len(weights)):
        unit = to_pairs(weights[trial], ties[trial], plateau, search.weight)
        _solve(graph, left, best, search)
        count = 0
        for vertex in left:
            if best.edge[vertex] >= 0:
                winners[trial, count] = best.edge[vertex]
                count += 1
        if count <= MOST_EDGES and plateau < 0 and not whole_buyer:
            matched, row = winners[trial, :count], weights[trial]
            critical_weights(
                graph, left, best.dual, search.weight, row, matched, cycles, critical[trial]
            )
            continue
        place = 0
        for vertex in left:
            edge = best.edge[vertex]
            if edge < 0:
                continue
            _copy(best, without)
            own, other = search.weight[edge], _across(graph, edge, vertex)
            if whole_buyer:
                _remove_vertex(graph, without, search, vertex)
            else:
                search.weight[edge] = ABSENT
                without.edge[vertex] = without.edge[other] = -1
                _repair(graph, without, search, vertex)
                _repair(graph, without, search, other)
                search.weight[edge] = own
            loss, pair = difference(
                left, without.edge, best.edge, edge, weights[trial], search.weight
            )
            if plateau >= 0:
                loss = least_winning_weight(pair, own, unit)
            critical[trial, place] = min(max(loss, 0.0), weights[trial, edge])
            place += 1


def entry_prices(
    graph: Adjacency,
    left: Ints,
    weights: Floats,
    ties: Floats,
    wanted: Flags,
    price: Floats,
    tie: Floats,
) -> None:
    """For each wanted edge, the least weight that would put it in the heaviest matching."""
    _price_all(graph, left, weights, ties, wanted, price, tie, *_workspace(graph))


@routine
def _price_all(
    graph: Adjacency,
    left: Ints,
    weights: Floats,
    ties: Floats,
    wanted: Flags,
    price: Floats,
    tie: Floats,
    best: _Solution,
    without: _Solution,
    search: _Search,
) -> None:
    for trial in range(len(weights)):
        for edge in range(weights.shape[1]):
            if not wanted[trial, edge]:
                continue
            to_pairs(weights[trial], ties[trial], 0.0, search.weight)
            search.weight[edge] = ABSENT
            _solve(graph, left, best, search)
            _copy(best, without)
            _remove_vertex(graph, without, search, graph.ends[edge, 0])
            _remove_vertex(graph, without, search, graph.ends[edge, 1])
            loss, pair = difference(
                left, best.edge, without.edge, -1, weights[trial], search.weight
            )
            price[trial, edge] = max(loss, 0.0)
            tie[trial, edge] = pair.imag / TIE_UNITS if pair != ZERO else LOSES_TIES
