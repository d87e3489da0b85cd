"""The Hungarian method (Kuhn, 1955) for a heaviest bipartite matching, by shortest paths.

The duals always cover every edge, and matched edges are tight. The matching is the heaviest once
no unmatched vertex has a positive dual, and `repair` cures one such vertex. So solving is one
repair for each left vertex, and the optimum without an edge or a vertex is at most two more.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints, routine, step
from auctions.solvers.adjacency import Adjacency
from auctions.solvers.pairs import (
    ZERO,
    Pairs,
    less,
)

NO_NEGATIVE_INDICES = True

_UNSEEN, _WAITING, _REACHED = 0, 1, 2


class Solution(NamedTuple):
    """For each vertex: its dual, and its matched edge or -1."""

    dual: Pairs
    edge: Ints


class Search(NamedTuple):
    weight: Pairs
    distance: Pairs
    via: Ints
    state: Ints
    seen: Ints


def workspace(graph: Adjacency) -> tuple[Solution, Solution, Search]:
    count = len(graph.start) - 1
    pairs = np.zeros((3, count), np.complex128)
    whole = np.zeros((5, count), np.int64)
    weight = np.zeros(len(graph.ends), np.complex128)
    search = Search(weight, pairs[2], whole[2], whole[3], whole[4])
    return Solution(pairs[0], whole[0]), Solution(pairs[1], whole[1]), search


@step
def across(graph: Adjacency, edge: int, vertex: int) -> int:
    return int(graph.ends[edge, 0] + graph.ends[edge, 1] - vertex)


@routine
def repair(graph: Adjacency, solution: Solution, search: Search, root: int) -> None:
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
        vertex = across(graph, matched[other], other)
        if less(so_far + dual[vertex], cheapest):
            cheapest, end = so_far + dual[vertex], other

    dual[root] -= cheapest
    for place in range(count):
        other = seen[place]
        state[other] = _UNSEEN
        if place < reached:
            dual[other] += cheapest - distance[other]
            dual[across(graph, matched[other], other)] -= cheapest - distance[other]
    if end >= 0 and matched[end] >= 0:
        matched[across(graph, matched[end], end)] = -1
    while end >= 0:
        vertex = across(graph, via[end], end)
        displaced = matched[vertex]
        matched[vertex] = matched[end] = via[end]
        end = across(graph, displaced, vertex) if displaced >= 0 else -1


@step
def solve(graph: Adjacency, left: Ints, solution: Solution, search: Search) -> None:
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
        repair(graph, solution, search, vertex)


@step
def copy(source: Solution, target: Solution) -> None:
    for vertex in range(len(source.dual)):
        target.dual[vertex], target.edge[vertex] = source.dual[vertex], source.edge[vertex]


@step
def remove_vertex(graph: Adjacency, solution: Solution, search: Search, vertex: int) -> None:
    """A dual above any weight keeps every search away from the vertex."""
    edge = solution.edge[vertex]
    solution.dual[vertex], solution.edge[vertex] = complex(2.0**52, 0.0), -1
    if edge >= 0:
        solution.edge[across(graph, edge, vertex)] = -1
        repair(graph, solution, search, across(graph, edge, vertex))
