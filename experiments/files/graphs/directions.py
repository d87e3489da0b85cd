"""Which way a graph's edges point: both ways at once, or from one side to the other."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

from agents.support.errors import InputError, counted
from experiments.files.graphs.labels import Edge, labelled
from experiments.files.tables.rows import label

Pair = TypeVar("Pair", bound=tuple[Hashable, Hashable])


def merge_directions(edges: list[Pair], notices: list[str]) -> list[Pair]:
    """If every edge stands in both directions, the first of each two. Otherwise all of them."""
    counts = Counter((one, other) for one, other in edges if one != other)
    if not counts or any(counts[other, one] != count for (one, other), count in counts.items()):
        return edges
    awaited: Counter[tuple[Hashable, Hashable]] = Counter()
    kept = []
    for edge in edges:
        if awaited[edge]:
            awaited[edge] -= 1
        else:
            kept.append(edge)
            awaited[edge[1], edge[0]] += edge[0] != edge[1]
    notices.append(
        f"every edge stands in both directions, so {len(edges):,} were merged into "
        f'{counted(len(kept), "edge")}. To keep them all, set both_directions = "keep".'
    )
    return kept


def graph_edges(graph: Any, notices: list[str], sided: bool, directed: bool) -> list[Edge]:
    """The edges of a networkx graph, labelled as those of an edge list are."""
    ends = list(graph.edges())
    if sided:
        flags = {node: flag for node, flag in graph.nodes(data="bipartite") if flag is not None}
        right = {node: label(str(flag)) in ("1", "1.0", "true") for node, flag in flags.items()}
        if right or not directed:
            ends = two_sided(ends, right)
    edges = labelled([(str(one), str(other)) for one, other in ends], notices)
    if len(_nodes(edges)) < len(_nodes(ends)):  # such as 1 and "01", which the file keeps apart
        number = {node: index for index, node in enumerate(graph)}
        return [(number[one], number[other]) for one, other in ends]
    return edges


def _nodes(edges: Iterable[tuple[Hashable, Hashable]]) -> set[Hashable]:
    return {end for edge in edges for end in edge}


def two_sided(edges: list[Edge], right: dict[int | str, bool]) -> list[Edge]:
    """Put each edge's left end first. Unless `right` has every side, a colouring finds them."""
    if not _nodes(edges) <= right.keys():
        import networkx as nx

        graph = nx.Graph(edges)
        if not nx.is_bipartite(graph):
            raise InputError("the graph must be bipartite, but it has a cycle of odd length.")
        right = {node: not colour for node, colour in nx.bipartite.color(graph).items()}
    for one, other in edges:
        if right[one] == right[other]:
            raise InputError(f"{one!r} and {other!r} are joined but on the same `bipartite` side.")
    return [(other, one) if right[one] else (one, other) for one, other in edges]
