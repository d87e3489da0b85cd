"""The two sides of a bipartite graph, by a search from the nodes whose side is known."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from agents.support.errors import InputError

Node = TypeVar("Node", bound=Hashable)


def left_first(
    edges: Sequence[tuple[Node, Node]], right: Mapping[Node, bool], likely_left: Iterable[Node] = ()
) -> list[tuple[Node, Node]]:
    """Each edge with its left end first. `right` says on which side some of the nodes are.

    A component with none of those takes its sides from `likely_left`, or else from its first edge.
    """
    neighbours: dict[Node, list[Node]] = defaultdict(list)
    for one, other in edges:
        if one in right and other in right and right[one] == right[other]:
            raise InputError(f"{one!r} and {other!r} are joined but on the same `bipartite` side.")
        neighbours[one].append(other)
        neighbours[other].append(one)
    sides: dict[Node, bool] = {}
    for start in [*right, *likely_left, *neighbours]:
        if start not in sides:
            sides[start] = right.get(start, False)
            _spread(start, neighbours, sides)
        elif start in right and sides[start] != right[start]:
            raise InputError(f"the `bipartite` side of {start!r} does not fit those of the others.")
    return [(other, one) if sides[one] else (one, other) for one, other in edges]


def _spread(start: Node, neighbours: Mapping[Node, list[Node]], sides: dict[Node, bool]) -> None:
    waiting = [start]
    while waiting:
        node = waiting.pop()
        for other in neighbours.get(node, ()):
            if other not in sides:
                sides[other] = not sides[node]
                waiting.append(other)
            elif sides[other] == sides[node]:
                raise InputError("the graph must be bipartite, but it has a cycle of odd length.")
