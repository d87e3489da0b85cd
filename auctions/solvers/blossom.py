"""Heaviest matching in any graph, by Edmonds' primal-dual blossom method (1965).

The duals always cover every edge, and matched edges and the rings of blossoms are tight. The
matching is the heaviest once no unmatched vertex has a positive dual, and `_repair` cures one
such vertex by growing an alternating tree from it. That form can resume from a solution in hand,
which a library solver cannot, so a winner's payment costs a few repairs instead of a new solve.

As in Dijkstra's method, a vertex's edges are scanned once, for the time when each will be tight.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine, step
from auctions.batch.sales import Sales
from auctions.solvers.adjacency import Adjacency
from auctions.solvers.alternating_tree import (
    EVEN,
    ODD,
    OUTSIDE,
    Tree,
    clear,
    empty_tree,
    flip,
    join,
    shrink,
)
from auctions.solvers.heap import drop_first, lift
from auctions.solvers.nesting import (
    BASE,
    FIRST,
    MATCH,
    PARENT,
    SIZE,
    TOP,
    Solution,
    copy,
    empty_solution,
    free_edge,
    match,
    node_at,
    open_blossom,
    read_matching,
)
from auctions.solvers.pairs import (
    ABSENT,
    ZERO,
    Pairs,
    difference,
    half_of,
    least_winning_weight,
    less,
    to_pairs,
)

NO_NEGATIVE_INDICES = True

# An event is one integer: its kind in the last bits, after a half-edge, vertex or blossom.
_GROW, _SHRINK, _DUAL_SPENT, _OPEN = 0, 1, 2, 3
_KINDS = 4
_A_MOMENT = 0.125j
"""Times are multiples of a half. Opening waits this long, in case the blossom turns even."""


class _Search(NamedTuple):
    """`ends` has an entry for each half-edge. `events` and `due` are a heap."""

    ends: Ints
    weight: Pairs
    events: Ints
    due: Pairs


def general_optimum(
    graph: Adjacency, weights: Floats, ties: Floats, plateau: float, sales: Sales
) -> None:
    """See `Constraint.optimum`; a negative `plateau` is none. Empty payments are not computed."""
    vertices, edges = len(graph.start) - 1, len(graph.ends)
    most = 2 * (vertices + edges)
    pairs, due = np.empty(edges, np.complex128), np.empty(most, np.complex128)
    search = _Search(graph.ends.ravel(), pairs, np.empty(most, np.int64), due)
    work = (search, empty_tree(vertices), empty_solution(vertices), empty_solution(vertices))
    _solve_all(graph, weights, ties, plateau, sales, *work, *np.tile(np.arange(vertices), (3, 1)))


@routine
def _solve_all(
    graph: Adjacency,
    weights: Floats,
    ties: Floats,
    plateau: float,
    sales: Sales,
    search: _Search,
    tree: Tree,
    best: Solution,
    without: Solution,
    vertices: Ints,
    matched: Ints,
    rematched: Ints,
) -> None:
    ends, pairs = search.ends, search.weight
    for trial in range(len(weights)):
        row, place = weights[trial], 0
        unit = to_pairs(row, ties[trial], plateau, pairs)
        _start(graph, best, pairs)
        _repair_all(graph, search, best, tree)
        copy(best, without)
        read_matching(ends, without.table, matched)
        for vertex in range(len(matched)):
            edge = matched[vertex]
            if edge < 0 or ends[2 * edge] != vertex:
                continue
            sales.winners[trial, place] = edge
            if not sales.payments.size:
                place += 1
                continue
            copy(best, without)
            free_edge(ends, without, edge)
            own, pairs[edge] = pairs[edge], ABSENT
            _repair_all(graph, search, without, tree)
            read_matching(ends, without.table, rematched)
            pairs[edge] = own
            # Summing by vertex counts each edge twice, and cancels equal weights exactly.
            twice, pair = difference(vertices, rematched, matched, edge, row, pairs)
            loss = least_winning_weight(half_of(pair), own, unit) if plateau >= 0 else twice / 2
            sales.payments[trial, place] = min(max(loss, 0.0), row[edge])
            place += 1


@step
def _start(graph: Adjacency, solution: Solution, weight: Pairs) -> None:
    """Nothing matched, and duals just high enough to cover the edges to earlier vertices."""
    table, dual = solution
    vertices = table.shape[1] // 2
    for node in range(2 * vertices):
        table[TOP, node] = node
        table[BASE, node] = node if node < vertices else -1
        table[PARENT, node] = table[MATCH, node] = -1
        table[FIRST, node], table[SIZE, node] = node, 1
    for vertex in range(vertices):
        highest = ZERO
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            pair, other = weight[graph.edge[slot]], graph.neighbor[slot]
            need = pair - dual[other] if other < vertex else half_of(pair)
            highest = need if less(highest, need) else highest
        dual[vertex] = highest


@routine
def _repair_all(graph: Adjacency, search: _Search, solution: Solution, tree: Tree) -> None:
    table, dual = solution
    for root in range(table.shape[1] // 2):
        while (
            table[MATCH, table[TOP, root]] < 0
            and table[BASE, table[TOP, root]] == root
            and dual[root] != ZERO
        ):
            _repair(graph, search, solution, tree, root)


@step
def _repair(graph: Adjacency, search: _Search, solution: Solution, tree: Tree, root: int) -> None:
    """Match `root`, or pass its vacancy to a vertex whose dual is 0, or else open a blossom."""
    table, dual = solution
    ends, _, events, due = search
    join(solution, tree, table[TOP, root], EVEN, -1, ZERO)
    # Event 0 is the first that would end the search, so nothing later is worth listing.
    events[0], due[0], count = root * _KINDS + _DUAL_SPENT, dual[root], 1
    while True:
        while tree.unscanned[0]:
            count = _scan(
                graph, search, solution, tree.label, tree.unscanned[tree.unscanned[0]], count
            )
            tree.unscanned[0] -= 1
        first = int(count > 1 and less(due[1], due[0]))
        now, where, kind = due[first], events[first] // _KINDS, events[first] % _KINDS
        if first == 0:
            break
        count -= 1
        drop_first(events, due, count)
        if kind == _GROW and tree.label[ends[where ^ 1]] == OUTSIDE:
            odd = node_at(ends, table, where ^ 1)
            if odd != ends[where ^ 1]:
                lift(events, due, count, odd * _KINDS + _OPEN, now + dual[odd] + _A_MOMENT)
                count += 1
            partner = table[MATCH, odd] ^ 1
            join(solution, tree, odd, ODD, where ^ 1, now)
            join(solution, tree, node_at(ends, table, partner), EVEN, partner, now)
        elif kind == _SHRINK and node_at(ends, table, where) != node_at(ends, table, where ^ 1):
            shrink(ends, solution, tree, where, now)
        elif kind == _OPEN and table[PARENT, where] < 0:
            now -= _A_MOMENT
            break

    clear(solution, tree, now)
    if kind == _OPEN:
        open_blossom(ends, table, where)  # the next tree regrows over tight edges
        return
    node = table[TOP, where if kind == _DUAL_SPENT else ends[where]]
    flip(ends, table, tree.up, node)
    if kind == _DUAL_SPENT:
        table[MATCH, node], table[BASE, node] = -1, where
    else:
        match(ends, table, node, where)
        match(ends, table, node_at(ends, table, where ^ 1), where ^ 1)


@step
def _scan(
    graph: Adjacency, search: _Search, solution: Solution, label: Ints, vertex: int, count: int
) -> int:
    """Add the events of a vertex that has turned even to the `count` that there are."""
    table, dual = solution
    ends, weight, events, due = search
    own, node, listed = dual[vertex], table[TOP, vertex], count
    if less(own, due[0]):
        events[0], due[0] = vertex * _KINDS + _DUAL_SPENT, own
    for slot in range(graph.start[vertex], graph.start[vertex + 1]):
        edge, other = graph.edge[slot], graph.neighbor[slot]
        even, slack = label[other] == EVEN, own + dual[other] - weight[edge]
        share = 1 - even / 2
        tight = complex(slack.real * share, slack.imag * share)
        half = 2 * edge if ends[2 * edge] == vertex else 2 * edge + 1
        events[count], due[count] = half * _KINDS + (_SHRINK if even else _GROW), tight
        # Without a branch, which would be a coin toss.
        usable = (label[other] != ODD) & (table[TOP, other] != node) & (weight[edge].real >= 0)
        in_time = usable & (tight.real <= due[0].real)
        if in_time & (label[other] == OUTSIDE) & (table[MATCH, table[TOP, other]] < 0):
            if less(tight, due[0]):
                events[0], due[0] = events[count], tight
        else:
            count += in_time
    for place in range(listed, count):
        lift(events, due, place, events[place], due[place])
    return count
