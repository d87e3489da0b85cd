"""The heaviest bipartite matching of each trial, with the weights at which edges leave or enter."""

from agents.support.compiled import Flags, Floats, Ints, routine
from auctions.batch.ties import LOSES_TIES
from auctions.solvers.adjacency import Adjacency
from auctions.solvers.cycles import MOST_EDGES, critical_weights, cycle_workspace
from auctions.solvers.hungarian import (
    Search,
    Solution,
    across,
    copy,
    remove_vertex,
    repair,
    solve,
    workspace,
)
from auctions.solvers.pairs import (
    ABSENT,
    TIE_UNITS,
    ZERO,
    difference,
    least_winning_weight,
    to_pairs,
)

NO_NEGATIVE_INDICES = True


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
    """See `Constraint.optimum`; a negative `plateau` is none. Empty payments are not computed.

    With `whole_buyer`, a winner's rivals are found without its left vertex, not just its edge.
    """
    problem = (graph, left, weights, ties, plateau, whole_buyer)
    cycles = cycle_workspace(len(graph.start) - 1)
    _solve_all(*problem, winners, critical, *workspace(graph), cycles)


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
    best: Solution,
    without: Solution,
    search: Search,
    cycles: tuple[Ints, Ints, Ints],
) -> None:
    for trial in range(len(weights)):
        unit = to_pairs(weights[trial], ties[trial], plateau, search.weight)
        solve(graph, left, best, search)
        count = 0
        for vertex in left:
            if best.edge[vertex] >= 0:
                winners[trial, count] = best.edge[vertex]
                count += 1
        if not critical.size:
            continue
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
            copy(best, without)
            own, other = search.weight[edge], across(graph, edge, vertex)
            if whole_buyer:
                remove_vertex(graph, without, search, vertex)
            else:
                search.weight[edge] = ABSENT
                without.edge[vertex] = without.edge[other] = -1
                repair(graph, without, search, vertex)
                repair(graph, without, search, other)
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
    _price_all(graph, left, weights, ties, wanted, price, tie, *workspace(graph))


@routine
def _price_all(
    graph: Adjacency,
    left: Ints,
    weights: Floats,
    ties: Floats,
    wanted: Flags,
    price: Floats,
    tie: Floats,
    best: Solution,
    without: Solution,
    search: Search,
) -> None:
    for trial in range(len(weights)):
        for edge in range(weights.shape[1]):
            if not wanted[trial, edge]:
                continue
            to_pairs(weights[trial], ties[trial], 0.0, search.weight)
            search.weight[edge] = ABSENT
            solve(graph, left, best, search)
            copy(best, without)
            remove_vertex(graph, without, search, graph.ends[edge, 0])
            remove_vertex(graph, without, search, graph.ends[edge, 1])
            loss, pair = difference(
                left, best.edge, without.edge, -1, weights[trial], search.weight
            )
            price[trial, edge] = max(loss, 0.0)
            tie[trial, edge] = pair.imag / TIE_UNITS if pair != ZERO else LOSES_TIES
