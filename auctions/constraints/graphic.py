"""Graphic and cographic matroids. Both rest on Kruskal's algorithm, since they are dual."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints, routine, step
from auctions.constraints.edges import Edges, number_vertices
from auctions.constraints.matroid import Matroid
from auctions.offers.price_list import FOREST, Resources, unit_resources
from auctions.solvers.basis import Basis, empty_basis

NO_NEGATIVE_INDICES = True


class _Forest(NamedTuple):
    """An entry for each vertex. `_kruskal` explains the first five, and `_replace` the rest."""

    root: Ints
    ring: Ints
    size: Ints
    up: Ints
    linked_at: Ints
    degree: Ints
    incident: Ints
    height: Ints
    jump: Ints


class _OnEdges(Matroid):
    def __init__(self, edges: Edges) -> None:
        self.ends = number_vertices(edges)
        self.vertices = int(self.ends.max()) + 1
        super().__init__(len(self.ends))

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        return {"edges": self.ends[list(kept)].tolist()}

    def _kruskal(self, order: Ints, basis: Basis, circuits: bool) -> None:
        forest = _Forest(*np.empty((len(_Forest._fields), self.vertices), np.int64))
        _kruskal(self.ends, order, basis, circuits, forest, np.empty(self.bidders, np.int64))


class Graphic(_OnEdges):
    """Bidders are the edges of a graph, and the winners may not form a cycle.

    Parameters
    ----------
    edges : list of pairs, or a networkx graph
        Bidder i is the i-th edge. Vertices may have any labels. Edges may be parallel, or loops.

    Attributes
    ----------
    ends : array of int, bidders × 2
        Each edge's vertices, numbered from 0 as they first appear.
    vertices : int
        How many vertices have an edge.
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    >>> triangle = Graphic([("a", "b"), ("b", "c"), ("c", "a")])
    >>> triangle.is_feasible([0, 1]), triangle.is_feasible([0, 1, 2])
    (True, False)
    """

    kind = "graphic"
    summary = "Bidders are edges, and the winners may not form a cycle."

    def _greedy(self, order: Ints, basis: Basis) -> None:
        self._kruskal(order, basis, circuits=True)

    def _with_replacements(self, order: Ints) -> Basis:
        basis = empty_basis(order)
        self._kruskal(order, basis, circuits=False)
        return basis

    @cached_property
    def resources(self) -> Resources:
        return unit_resources(FOREST, self.ends)


class Cographic(_OnEdges):
    """Bidders are the edges of a graph, and removing the winners may not disconnect anything.

    Parameters
    ----------
    edges : list of pairs, or a networkx graph
        Bidder i is the i-th edge. Vertices may have any labels. Edges may be parallel, or loops.

    Attributes
    ----------
    ends : array of int, bidders × 2
        Each edge's vertices, numbered from 0 as they first appear.
    vertices : int
        How many vertices have an edge.
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    A triangle can spare any one edge, but the tail that hangs from it is a bridge:

    >>> kite = Cographic([(0, 1), (1, 2), (2, 0), (2, 3)])
    >>> kite.rank, kite.is_feasible([1]), kite.is_feasible([3])
    (1, True, False)
    """

    kind = "cographic"
    summary = "Bidders are edges, and removing the winners may not disconnect anything."

    def _greedy(self, order: Ints, basis: Basis) -> None:
        # The best set to remove is whatever the worst spanning forest leaves out.
        self._kruskal(order[:, ::-1].copy(), basis, circuits=True)
        np.logical_not(basis.member, out=basis.member)


@routine
def _kruskal(
    ends: Ints, order: Ints, basis: Basis, circuits: bool, forest: _Forest, rejected: Ints
) -> None:
    """Each vertex knows its tree's root, and a union relabels the smaller tree's ring of vertices.

    The links between roots remember when they were made, which `circuits` needs.
    """
    root, ring, size, up, linked_at, degree, incident, _, _ = forest
    edges, vertices = len(ends), len(root)
    for trial in range(len(order)):
        for vertex in range(vertices):
            root[vertex], ring[vertex], size[vertex], linked_at[vertex] = vertex, vertex, 1, edges
            degree[vertex] = incident[vertex] = 0
        count = 0
        for place in range(edges):
            edge = order[trial, place]
            one, other = root[ends[edge, 0]], root[ends[edge, 1]]
            if one == other:
                rejected[count] = edge
                count += 1
                continue
            small = one if size[one] < size[other] else other
            large, vertex = one + other - small, small
            for _ in range(size[small]):
                root[vertex], vertex = large, ring[vertex]
            ring[small], ring[large] = ring[large], ring[small]
            size[large] += size[small]
            up[small], linked_at[small] = large, place
            basis.member[trial, edge] = True
            for side in range(2):
                degree[ends[edge, side]] += 1
                incident[ends[edge, side]] ^= edge
        _replace(ends, forest, rejected[:count], basis.rival[trial])
        for edge in rejected[: count if circuits else 0]:
            one, other = ends[edge, 0], ends[edge, 1]
            while one != other:  # the last link on the way between them closed the circuit
                if linked_at[one] > linked_at[other]:
                    one, other = other, one
                basis.rival[trial, edge], one = order[trial, linked_at[one]], up[one]


@step
def _replace(ends: Ints, forest: _Forest, rejected: Ints, rival: Ints) -> None:
    """Give each forest edge the first rejected edge whose cycle covers it (Tarjan, 1979).

    Peeling leaves roots the forest: `incident`, the XOR of a vertex's edges, ends as its parent
    edge, and every ancestor gets a greater `height`. `jump` skips edges already covered.
    """
    degree, incident, height, jump = forest[5:]
    uncovered = 0
    for vertex in range(len(degree)):
        height[vertex], jump[vertex] = len(degree), vertex
    for start in range(len(degree)):
        leaf = start
        while degree[leaf] == 1:
            edge = incident[leaf]
            degree[leaf], height[leaf] = 0, uncovered
            uncovered += 1
            leaf = ends[edge, 0] + ends[edge, 1] - leaf
            degree[leaf] -= 1
            incident[leaf] ^= edge
    for edge in rejected:
        if not uncovered:
            break
        one, other = _skip(jump, ends[edge, 0]), _skip(jump, ends[edge, 1])
        while one != other:
            if height[one] > height[other]:
                one, other = other, one
            covered = incident[one]
            rival[covered], jump[one] = edge, ends[covered, 0] + ends[covered, 1] - one
            uncovered -= 1
            one = _skip(jump, one)


@step
def _skip(jump: Ints, vertex: int) -> int:
    while jump[vertex] != vertex:
        jump[vertex] = jump[jump[vertex]]
        vertex = jump[vertex]
    return vertex
