"""All critical weights of a small bipartite matching at once, by Floyd and Warshall's method.

Make each matched edge a node, with node 0 for everything unmatched. An arc rematches one node's
left end to another's right end, and costs that edge's slack. The best matching without an edge is
then the cheapest cycle through its node.
"""

import numpy as np

from agents.support.compiled import Floats, Ints, routine, step
from auctions.solvers.adjacency import Adjacency
from auctions.solvers.pairs import Pairs

NO_NEGATIVE_INDICES = True

MOST_EDGES = 31

# A path is one integer: its slack, then its number of arcs, then the node of its first step.
_STEP_BITS, _SLACK_SHIFT = 6, 12
_STEP = (1 << _STEP_BITS) - 1
_NO_ARC = (1 << 49) + 1


def cycle_workspace(vertices: int) -> tuple[Ints, Ints, Ints]:
    shape = (MOST_EDGES + 1, MOST_EDGES + 1)
    return np.empty(shape, np.int64), np.empty(shape, np.int64), np.empty(vertices, np.int64)


@step
def _arc(slack: float, head: int) -> int:
    return (min(int(slack), _NO_ARC) << _SLACK_SHIFT) + (1 << _STEP_BITS) + head


@routine
def critical_weights(
    graph: Adjacency,
    left: Ints,
    dual: Pairs,
    pairs: Pairs,
    weights: Floats,
    winners: Ints,
    workspace: tuple[Ints, Ints, Ints],
    critical: Floats,
) -> None:
    """`winners` are the matched edges, and `dual` proves their matching the heaviest."""
    path, arc_edge, node = workspace
    nodes = len(winners) + 1
    for vertex in range(len(node)):
        node[vertex] = 0
    for tail in range(nodes):
        for head in range(nodes):
            path[tail, head], arc_edge[tail, head] = _arc(_NO_ARC, head), -1
        if tail:
            node[graph.ends[winners[tail - 1], 0]] = node[graph.ends[winners[tail - 1], 1]] = tail
    for vertex in left:
        tail = node[vertex]
        if tail:  # leaving an end unmatched costs its dual
            partner = graph.ends[winners[tail - 1], 0] + graph.ends[winners[tail - 1], 1] - vertex
            path[tail, 0] = _arc(dual[vertex].real, 0)
            path[0, tail] = _arc(dual[partner].real, tail)
    for vertex in left:
        tail = node[vertex]
        own = winners[tail - 1] if tail else -1
        for slot in range(graph.start[vertex], graph.start[vertex + 1]):
            edge, other = graph.edge[slot], graph.neighbor[slot]
            slack, head = dual[vertex].real + dual[other].real - pairs[edge].real, node[other]
            arc = _arc(slack, head)
            better = (arc < path[tail, head]) & (pairs[edge].real >= 0) & (edge != own)
            path[tail, head] = arc if better else path[tail, head]
            arc_edge[tail, head] = edge if better else arc_edge[tail, head]

    for middle in range(nodes):
        for tail in range(nodes):
            first = path[tail, middle]
            for head in range(nodes):
                path[tail, head] = min(path[tail, head], first + (path[middle, head] & ~_STEP))

    for start in range(1, nodes):
        tail, gain = start, 0.0
        while True:
            head = path[tail, start] & _STEP
            change = weights[arc_edge[tail, head]] if arc_edge[tail, head] >= 0 else 0.0
            gain += change - (weights[winners[head - 1]] if head not in (0, start) else 0.0)
            if head == start:
                break
            tail = head
        critical[start - 1] = min(max(gain, 0.0), weights[winners[start - 1]])
