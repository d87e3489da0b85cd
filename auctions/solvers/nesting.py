"""A matching with nested blossoms, and its duals.

A node is a vertex or a blossom. Only outermost nodes know their matched edge: the matching inside
a blossom is worked out when it is opened. Half-edge 2e + side is edge e seen from that end.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints, routine, step
from auctions.solvers.pairs import Pairs

NO_NEGATIVE_INDICES = True

# The rows of a solution's table, with a column for each node.
TOP = 0  # the outermost node that holds a vertex
PARENT = 1  # the blossom directly around a node
BASE = 2  # the vertex by which an outermost node is matched; -1 marks an unused blossom
MATCH = 3  # the half-edge by which it is matched
NEXT = 4  # the next node on the parent's ring
LINK = 5  # the half-edge that leads there
SIZE = 6  # how many vertices a node holds
FIRST = 7  # the first of them
AFTER = 8  # the vertex after this one, in every blossom that holds both


class Solution(NamedTuple):
    """A blossom's dual is stored halved: it is what each of its vertices has lent to it."""

    table: Ints
    dual: Pairs


def empty_solution(vertices: int) -> Solution:
    return Solution(
        np.zeros((AFTER + 1, 2 * vertices), np.int64), np.zeros(2 * vertices, np.complex128)
    )


@step
def copy(source: Solution, target: Solution) -> None:
    for row in range(len(source.table)):
        for node in range(len(source.dual)):
            target.table[row, node] = source.table[row, node]
    for node in range(len(source.dual)):
        target.dual[node] = source.dual[node]


@step
def node_at(ends: Ints, table: Ints, half: int) -> int:
    """The outermost node at the near end of a half-edge. `ends` is flat, with one for each."""
    return int(table[TOP, ends[half]])


@step
def match(ends: Ints, table: Ints, node: int, half: int) -> None:
    table[MATCH, node], table[BASE, node] = half, ends[half]


@step
def _make_outermost(table: Ints, node: int) -> None:
    table[PARENT, node], vertex = -1, table[FIRST, node]
    for _ in range(table[SIZE, node]):
        table[TOP, vertex], vertex = node, table[AFTER, vertex]


@routine
def open_blossom(ends: Ints, table: Ints, blossom: int) -> None:
    """Make a blossom's children outermost, matched in pairs around the one that holds its base."""
    first = table[BASE, blossom]
    while table[PARENT, first] != blossom:
        first = table[PARENT, first]
    table[MATCH, first], table[BASE, first] = table[MATCH, blossom], table[BASE, blossom]
    table[BASE, blossom] = -1
    _make_outermost(table, first)
    child = table[NEXT, first]
    while child != first:
        partner = table[NEXT, child]
        match(ends, table, child, table[LINK, child])
        match(ends, table, partner, table[LINK, child] ^ 1)
        _make_outermost(table, child)
        _make_outermost(table, partner)
        child = table[NEXT, partner]


@routine
def read_matching(ends: Ints, table: Ints, matched: Ints) -> None:
    """Open every blossom, and write each vertex's matched edge, or -1, to `matched`."""
    for vertex in range(len(matched)):
        while table[TOP, vertex] != vertex:
            open_blossom(ends, table, table[TOP, vertex])
        matched[vertex] = table[MATCH, vertex] >> 1


@step
def free_edge(ends: Ints, solution: Solution, edge: int) -> None:
    """Unmatch an edge, and dissolve the blossoms around it, handing their duals back.

    A blossom can be matched around any vertex. With one end of the edge as the base of them all,
    only that end and the outermost one's partner are left to repair.
    """
    table, dual = solution
    one, other = ends[2 * edge], ends[2 * edge + 1]
    node = table[TOP, one]
    if table[MATCH, node] >= 0:
        table[MATCH, node_at(ends, table, table[MATCH, node] ^ 1)] = -1
    table[MATCH, node], table[BASE, node] = -1, one
    while table[TOP, one] == table[TOP, other]:
        blossom = table[TOP, one]
        vertex = table[FIRST, blossom]
        for _ in range(table[SIZE, blossom]):
            dual[vertex] += dual[blossom]
            vertex = table[AFTER, vertex]
        open_blossom(ends, table, blossom)
