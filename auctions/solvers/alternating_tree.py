"""The alternating tree that the blossom method grows from an unmatched vertex.

As time passes the duals of even vertices fall and those of odd ones rise, and blossoms move the
other way. To save updating them, a dual in the tree is stored as it would have been at time 0.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints, routine, step
from auctions.solvers.nesting import (
    AFTER,
    BASE,
    FIRST,
    LINK,
    MATCH,
    NEXT,
    PARENT,
    SIZE,
    TOP,
    Solution,
    match,
    node_at,
)
from auctions.solvers.pairs import ZERO

NO_NEGATIVE_INDICES = True

EVEN, OUTSIDE, ODD = 1, 0, -1
"""A vertex's label is the rate at which its dual falls."""


class Tree(NamedTuple):
    """`up` is the half-edge from a node towards the root.

    `members` and `unscanned` are stacks of vertices, whose entry 0 is their height.
    """

    label: Ints
    up: Ints
    members: Ints
    unscanned: Ints


def empty_tree(vertices: int) -> Tree:
    return Tree(*np.zeros((len(Tree._fields), 2 * vertices), np.int64))


@step
def _push(stack: Ints, vertex: int) -> None:
    stack[0] += 1
    stack[stack[0]] = vertex


@step
def _above(ends: Ints, table: Ints, up: Ints, node: int) -> int:
    return node_at(ends, table, up[node] ^ 1) if up[node] >= 0 else -1


@step
def _relabel(solution: Solution, labels: Ints, vertex: int, label: int, now: complex) -> None:
    table, dual = solution
    rate, node = label - labels[vertex], table[TOP, vertex]
    change = complex(rate * now.real, rate * now.imag)
    labels[vertex] = label
    dual[vertex] += change
    if node != vertex and table[BASE, node] == vertex:
        dual[node] -= change


@step
def join(solution: Solution, tree: Tree, node: int, label: int, up: int, now: complex) -> None:
    tree.up[node], vertex = up, solution.table[FIRST, node]
    for _ in range(solution.table[SIZE, node]):
        _relabel(solution, tree.label, vertex, label, now)
        _push(tree.members, vertex)
        if label == EVEN:
            _push(tree.unscanned, vertex)
        vertex = solution.table[AFTER, vertex]


@step
def clear(solution: Solution, tree: Tree, now: complex) -> None:
    for place in range(1, tree.members[0] + 1):
        _relabel(solution, tree.label, tree.members[place], OUTSIDE, now)
    tree.members[0] = 0


@step
def flip(ends: Ints, table: Ints, up: Ints, node: int) -> None:
    """Rematch the path from an even node, which is leaving its partner, up to the root."""
    while up[node] >= 0:
        odd = _above(ends, table, up, node)
        node = _above(ends, table, up, odd)
        match(ends, table, odd, up[odd])
        match(ends, table, node, up[odd] ^ 1)


@step
def _fork(ends: Ints, table: Ints, up: Ints, one: int, other: int) -> int:
    """Two walkers who each go on from the other's start, after the root, meet where paths join."""
    first, second = one, other
    while first != second:
        first = _above(ends, table, up, first) if first >= 0 else other
        second = _above(ends, table, up, second) if second >= 0 else one
    return first


@routine
def shrink(ends: Ints, solution: Solution, tree: Tree, half: int, now: complex) -> None:
    """Contract the odd cycle that a tight edge between two even nodes closes."""
    table, up = solution.table, tree.up
    one, other = node_at(ends, table, half), node_at(ends, table, half ^ 1)
    fork, blossom = _fork(ends, table, up, one, other), table.shape[1] // 2
    while table[BASE, blossom] >= 0:
        blossom += 1
    table[NEXT, other], table[LINK, other] = one, half ^ 1
    while one != fork:
        node = _above(ends, table, up, one)
        table[PARENT, one], table[NEXT, one], table[LINK, one] = blossom, node, up[one]
        one = node
    while other != fork:
        node = _above(ends, table, up, other)
        table[PARENT, other], table[NEXT, node], table[LINK, node] = blossom, other, up[other] ^ 1
        other = node
    table[PARENT, fork], table[PARENT, blossom] = blossom, -1
    table[MATCH, blossom], table[BASE, blossom] = table[MATCH, fork], table[BASE, fork]
    solution.dual[blossom], up[blossom] = ZERO, up[fork]
    table[FIRST, blossom], table[SIZE, blossom], node = table[FIRST, fork], 0, fork
    while node != fork or not table[SIZE, blossom]:
        vertex = last = table[FIRST, node]
        for _ in range(table[SIZE, node]):
            if tree.label[vertex] == ODD:
                _push(tree.unscanned, vertex)
            _relabel(solution, tree.label, vertex, OUTSIDE, now)
            table[TOP, vertex] = blossom
            _relabel(solution, tree.label, vertex, EVEN, now)
            last, vertex = vertex, table[AFTER, vertex]
        table[SIZE, blossom] += table[SIZE, node]
        node = table[NEXT, node]
        table[AFTER, last] = table[FIRST, node]
