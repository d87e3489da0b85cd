"""Heaviest matching in any graph, by Edmonds' primal-dual blossom method (1965).

The duals always cover every edge, and matched edges and the rings of blossoms are tight. The
matching is the heaviest once no unmatched vertex has a positive dual, and `_repair` cures one
such vertex by growing an alternating tree from it. That form can resume from a solution in hand,
which a library solver cannot, so a winner's payment costs a few repairs instead of a new solve.

A node is a vertex or a blossom. Only outermost nodes know their matched edge: the matching inside
a blossom is worked out when it is opened. Half-edge 2e + side is edge e seen from that end.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, kernel, routine, step
from auctions.solvers.adjacency import Adjacency
from auctions.solvers.pairs import ABSENT, ZERO, Pairs, least_winning_weight, less, to_pairs

# The rows of a solution's table, with a column for each node.
_TOP = 0  # the outermost node that holds a vertex
_PARENT = 1  # the blossom directly around a node
_BASE = 2  # the vertex by which an outermost node is matched; -1 marks an unused blossom
_MATCH = 3  # the half-edge by which it is matched
_NEXT = 4  # the next node on the parent's ring
_LINK = 5  # the half-edge that leads there

_OUTSIDE, _EVEN, _ODD = 0, 1, 2
_DUAL_SPENT, _GROW, _SHRINK, _OPEN = 0, 1, 2, 3


class _Solution(NamedTuple):
    table: Ints
    dual: Pairs


class _Tree(NamedTuple):
    """`up` is the half-edge from a node towards the root. `members[0]` counts the vertices."""

    weight: Pairs
    label: Ints
    up: Ints
    mark: Ints
    members: Ints


@step
def _end(graph: Adjacency, half: int) -> int:
    return int(graph.ends[half >> 1, half & 1])


@step
def _match(graph: Adjacency, table: Ints, node: int, half: int) -> None:
    table[_MATCH, node], table[_BASE, node] = half, _end(graph, half)


@step
def _above(graph: Adjacency, table: Ints, tree: _Tree, node: int) -> int:
    return int(table[_TOP, _end(graph, tree.up[node] ^ 1)]) if tree.up[node] >= 0 else -1


@step
def _join(table: Ints, tree: _Tree, node: int, label: int, up: int) -> None:
    tree.label[node], tree.up[node] = label, up
    vertices = table.shape[1] // 2
    for vertex in range(node, node + 1) if node < vertices else range(vertices):
        if table[_TOP, vertex] == node:
            tree.members[0] += 1
            tree.members[tree.members[0]] = vertex


@step
def _clear(table: Ints, tree: _Tree) -> None:
    for place in range(1, tree.members[0] + 1):
        tree.label[table[_TOP, tree.members[place]]] = _OUTSIDE
    tree.members[0] = 0


@routine
def _open(graph: Adjacency, table: Ints, blossom: int) -> None:
    """Make a blossom's children outermost, matched in pairs around the one that holds its base."""
    first = table[_BASE, blossom]
    while table[_PARENT, first] != blossom:
        first = table[_PARENT, first]
    table[_MATCH, first], table[_BASE, first] = table[_MATCH, blossom], table[_BASE, blossom]
    table[_PARENT, first] = table[_BASE, blossom] = -1
    child = table[_NEXT, first]
    while child != first:
        partner = table[_NEXT, child]
        _match(graph, table, child, table[_LINK, child])
        _match(graph, table, partner, table[_LINK, child] ^ 1)
        table[_PARENT, child] = table[_PARENT, partner] = -1
        child = table[_NEXT, partner]
    for vertex in range(table.shape[1] // 2):
        if table[_TOP, vertex] == blossom:
            node = vertex
            while table[_PARENT, node] >= 0:
                node = table[_PARENT, node]
            table[_TOP, vertex] = node


@routine
def _shrink(graph: Adjacency, solution: _Solution, tree: _Tree, half: int) -> None:
    """Contract the odd cycle that a tight edge between two even nodes closes."""
    table = solution.table
    one, other = table[_TOP, _end(graph, half)], table[_TOP, _end(graph, half ^ 1)]
    node = one
    while node >= 0:
        tree.mark[node] = 1
        node = _above(graph, table, tree, node)
    fork = other
    while not tree.mark[fork]:
        fork = _above(graph, table, tree, fork)
    node = one
    while node >= 0:
        tree.mark[node] = 0
        node = _above(graph, table, tree, node)

    blossom = table.shape[1] // 2
    while table[_BASE, blossom] >= 0:
        blossom += 1
    table[_NEXT, other], table[_LINK, other] = one, half ^ 1
    while one != fork:
        node = _above(graph, table, tree, one)
        table[_PARENT, one], table[_NEXT, one], table[_LINK, one] = blossom, node, tree.up[one]
        one = node
    while other != fork:
        node = _above(graph, table, tree, other)
        table[_PARENT, other] = blossom
        table[_NEXT, node], table[_LINK, node] = other, tree.up[other] ^ 1
        other = node
    table[_PARENT, fork], table[_PARENT, blossom] = blossom, -1
    table[_MATCH, blossom], table[_BASE, blossom] = table[_MATCH, fork], table[_BASE, fork]
    solution.dual[blossom] = ZERO
    tree.label[blossom], tree.up[blossom] = _EVEN, tree.up[fork]
    for place in range(1, tree.members[0] + 1):
        vertex = tree.members[place]
        if table[_PARENT, table[_TOP, vertex]] == blossom:
            tree.label[table[_TOP, vertex]], table[_TOP, vertex] = _OUTSIDE, blossom


@step
def _flip(graph: Adjacency, table: Ints, tree: _Tree, node: int) -> None:
    """Rematch the path from an even node, which has just left its partner, up to the root."""
    while tree.up[node] >= 0:
        odd = _above(graph, table, tree, node)
        node = _above(graph, table, tree, odd)
        _match(graph, table, odd, tree.up[odd])
        _match(graph, table, node, tree.up[odd] ^ 1)


@step
def _next_event(graph: Adjacency, solution: _Solution, tree: _Tree) -> tuple[complex, int, int]:
    """How far the duals can move, what stops them, and the vertex, half-edge or blossom."""
    table, dual = solution
    room, event, where = complex(np.inf, 0.0), _DUAL_SPENT, -1
    for place in range(1, tree.members[0] + 1):
        vertex = tree.members[place]
        node = table[_TOP, vertex]
        if tree.label[node] != _EVEN:
            continue
        if less(dual[vertex], room):
            room, event, where = dual[vertex], _DUAL_SPENT, vertex
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            edge, other = graph.edge[slot], graph.neighbor[slot]
            label = tree.label[table[_TOP, other]]
            if label == _ODD or table[_TOP, other] == node or tree.weight[edge].real < 0:
                continue
            slack = dual[vertex] + dual[other] - tree.weight[edge]
            if label == _EVEN:
                slack = complex(slack.real / 2, slack.imag / 2)
            if less(slack, room):
                room, event = slack, _SHRINK if label == _EVEN else _GROW
                where = 2 * edge + (graph.ends[edge, 1] == vertex)
    # Opening comes last among equals, so a blossom that could still turn even is never opened.
    for place in range(1, tree.members[0] + 1):
        node = table[_TOP, tree.members[place]]
        if tree.label[node] == _ODD and node != tree.members[place] and less(dual[node], room):
            room, event, where = dual[node], _OPEN, node
    return room, event, where


@routine
def _repair(graph: Adjacency, solution: _Solution, tree: _Tree, root: int) -> None:
    """Match `root`, or pass its vacancy to a vertex whose dual is 0.

    A blossom's dual is stored halved: it is what each of its vertices has lent to it.
    """
    table, dual = solution
    while table[_MATCH, table[_TOP, root]] < 0 and table[_BASE, table[_TOP, root]] == root:
        if tree.members[0] == 0:
            if dual[root] == ZERO:
                return
            _join(table, tree, table[_TOP, root], _EVEN, -1)
        room, event, where = _next_event(graph, solution, tree)
        for place in range(1, tree.members[0] + 1):
            vertex = tree.members[place]
            node = table[_TOP, vertex]
            change = room if tree.label[node] == _EVEN else -room
            dual[vertex] -= change
            if node != vertex and table[_BASE, node] == vertex:
                dual[node] += change

        if event == _SHRINK:
            _shrink(graph, solution, tree, where)
        elif event == _OPEN:
            _clear(table, tree)  # the tree regrows over tight edges
            _open(graph, table, where)
        elif event == _DUAL_SPENT:
            node = table[_TOP, where]
            _flip(graph, table, tree, node)
            table[_MATCH, node], table[_BASE, node] = -1, where
            break
        else:
            node, other = table[_TOP, _end(graph, where)], table[_TOP, _end(graph, where ^ 1)]
            partner = table[_MATCH, other]
            if partner < 0:
                _flip(graph, table, tree, node)
                _match(graph, table, node, where)
                _match(graph, table, other, where ^ 1)
                break
            _join(table, tree, other, _ODD, where ^ 1)
            _join(table, tree, table[_TOP, _end(graph, partner ^ 1)], _EVEN, partner ^ 1)
    _clear(table, tree)


@step
def _unmatch(graph: Adjacency, table: Ints, node: int) -> None:
    if table[_MATCH, node] >= 0:
        table[_MATCH, table[_TOP, _end(graph, table[_MATCH, node] ^ 1)]] = -1
        table[_MATCH, node] = -1


@routine
def _remove_matched(graph: Adjacency, solution: _Solution, tree: _Tree, edge: int) -> None:
    """Dissolve the blossoms around an edge, handing their duals back, and delete it."""
    table, dual = solution
    one, other = graph.ends[edge, 0], graph.ends[edge, 1]
    while table[_TOP, one] == table[_TOP, other]:
        blossom = table[_TOP, one]
        for vertex in range(table.shape[1] // 2):
            if table[_TOP, vertex] == blossom:
                dual[vertex] += dual[blossom]
        _unmatch(graph, table, blossom)
        _open(graph, table, blossom)
    _unmatch(graph, table, table[_TOP, one])
    tree.weight[edge] = ABSENT


@routine
def _finish(
    graph: Adjacency, solution: _Solution, tree: _Tree, opened: Ints, matched: Ints
) -> None:
    """Repair every vertex, and write each one's matched edge, or -1, to `matched`."""
    table = solution.table
    for vertex in range(len(matched)):
        if table[_MATCH, table[_TOP, vertex]] < 0:
            _repair(graph, solution, tree, vertex)
    _copy(table, opened)
    for vertex in range(len(matched)):
        while opened[_TOP, vertex] != vertex:
            _open(graph, opened, opened[_TOP, vertex])
        matched[vertex] = opened[_MATCH, vertex] >> 1


@step
def _copy(source: Ints, target: Ints) -> None:
    for row in range(len(source)):
        for node in range(source.shape[1]):
            target[row, node] = source[row, node]


@step
def _start(graph: Adjacency, solution: _Solution, weight: Pairs) -> None:
    """Nothing matched, and duals just high enough to cover the edges to earlier vertices."""
    table, dual = solution
    vertices = table.shape[1] // 2
    for node in range(2 * vertices):
        table[_TOP, node], table[_BASE, node] = node, node if node < vertices else -1
        table[_PARENT, node] = table[_MATCH, node] = -1
        dual[node] = ZERO
    for vertex in range(vertices):
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            pair, other = weight[graph.edge[slot]], graph.neighbor[slot]
            need = pair - dual[other] if other < vertex else complex(pair.real / 2, pair.imag / 2)
            if less(dual[vertex], need):
                dual[vertex] = need


@kernel
def general_optimum(
    graph: Adjacency, weights: Floats, ties: Floats, plateau: float, winners: Ints, critical: Floats
) -> None:
    """See `Constraint.optimum`; a negative `plateau` is none."""
    vertices = len(graph.start) - 1
    tables = np.zeros((3, 6, 2 * vertices), np.int64)
    duals = np.zeros((2, 2 * vertices), np.complex128)
    best, without = _Solution(tables[0], duals[0]), _Solution(tables[1], duals[1])
    whole = np.zeros((4, 2 * vertices + 1), np.int64)
    pairs = np.zeros(weights.shape[1], np.complex128)
    tree = _Tree(pairs, whole[0], whole[1], whole[2], whole[3])
    matched, rematched = np.zeros(vertices, np.int64), np.zeros(vertices, np.int64)
    for trial in range(len(weights)):
        unit = to_pairs(weights[trial], ties[trial], plateau, pairs)
        _start(graph, best, pairs)
        _finish(graph, best, tree, tables[2], matched)
        place = 0
        for vertex in range(vertices):
            edge = matched[vertex]
            if edge < 0 or graph.ends[edge, 0] != vertex:
                continue
            own = pairs[edge]
            _copy(best.table, without.table)
            for node in range(2 * vertices):
                without.dual[node] = best.dual[node]
            _remove_matched(graph, without, tree, edge)
            _finish(graph, without, tree, tables[2], rematched)
            pairs[edge] = own
            # Summing by vertex counts each edge twice, and cancels equal weights exactly.
            loss, pair = 0.0, ZERO
            for end in range(vertices):
                gained, lost = rematched[end], matched[end]
                if gained != lost:
                    change = 0.0
                    if gained >= 0:
                        change, pair = weights[trial, gained], pair + pairs[gained]
                    if lost >= 0 and lost != edge:
                        change, pair = change - weights[trial, lost], pair - pairs[lost]
                    loss += change / 2
            if plateau >= 0:
                loss = least_winning_weight(complex(pair.real / 2, pair.imag / 2), own, unit)
            winners[trial, place] = edge
            critical[trial, place] = min(max(loss, 0.0), weights[trial, edge])
            place += 1
