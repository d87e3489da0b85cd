"""Edge lists with any labels, or networkx graphs, as arrays of vertex numbers."""

import numbers
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Protocol, TypeGuard

import numpy as np

from agents.support.compiled import Ints
from agents.support.errors import InputError
from auctions.solvers.two_colouring import left_first


class Graph(Protocol):
    """A networkx graph, recognised without importing networkx."""

    def nodes(self) -> Iterable[Hashable]: ...
    def edges(self) -> Iterable[Iterable[Hashable]]: ...
    def is_directed(self) -> bool: ...
    def __len__(self) -> int: ...


Edges = Iterable[Iterable[Hashable]] | Graph
"""Pairs of vertex labels, or a networkx graph."""

Pair = tuple[Hashable, Hashable]
_LEFT = (0, "0", "", None)


def number_vertices(edges: Edges) -> Ints:
    """A row for each edge, with vertices numbered as they first appear."""
    pairs = _pairs(edges.edges() if _is_graph(edges) else edges)
    labels = [label for pair in pairs for label in pair]
    distinct = set(labels)
    for label in distinct:
        if isinstance(label, int) and str(label) in distinct:
            raise InputError(f'the nodes {label} and "{label}" are both there; write them alike.')
    return _by_appearance(labels).reshape(-1, 2)


def number_sides(edges: Edges) -> tuple[Ints, Ints]:
    """The left and right end of each edge, with each side numbered from 0.

    The right side is in ascending order of label. So is the left if its labels are whole numbers;
    otherwise it is in order of first appearance.
    """
    left, right = zip(*_pairs(_left_first(edges) if _is_graph(edges) else edges), strict=True)
    whole = all(isinstance(label, numbers.Integral) for label in left)
    return (by_label if whole else _by_appearance)(left), by_label(right)


def by_label(labels: Sequence[Hashable]) -> Ints:
    """Number labels in ascending order, with "slot 2" before "slot 10"."""
    for label in labels:
        if not isinstance(label, Hashable):
            raise InputError(f"a label must be a number or text, not {label!r}.")
    place = {label: index for index, label in enumerate(sorted(set(labels), key=_natural))}
    return np.array([place[label] for label in labels], dtype=np.int64)


def _by_appearance(labels: Sequence[Hashable]) -> Ints:
    place: dict[Hashable, int] = {}
    return np.array([place.setdefault(label, len(place)) for label in labels], dtype=np.int64)


def _natural(label: Hashable) -> tuple[float, list[str | int], str]:
    if isinstance(label, numbers.Real):
        return float(label), [], ""
    parts = re.split(r"([0-9]{1,100})", str(label))
    return np.inf, [int(part) if odd % 2 else part for odd, part in enumerate(parts)], str(label)


def _is_graph(edges: Edges) -> TypeGuard[Graph]:
    return hasattr(edges, "edges") and hasattr(edges, "nodes")


def _pairs(edges: object) -> list[Pair]:
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise InputError(f"edges must be a list of pairs or a networkx graph, not {edges!r}.")
    pairs = []
    for index, edge in enumerate(edges):
        pair = () if isinstance(edge, str) or not isinstance(edge, Iterable) else tuple(edge)
        if len(pair) != 2 or not all(isinstance(end, Hashable) and end == end for end in pair):
            raise InputError(f"edges[{index}] must be a pair of labels, not {edge!r}.")
        pairs.append((pair[0], pair[1]))
    if not pairs:
        raise InputError("the graph has no edges; it needs at least one.")
    return pairs


def _left_first(graph: Graph) -> list[Pair]:
    """Orient edges by the nodes' `bipartite` attribute, or else by direction or a colouring."""
    import networkx as nx

    flags = nx.get_node_attributes(graph, "bipartite")
    if not flags and graph.is_directed():
        return _pairs(graph.edges())
    return left_first(
        _pairs(graph.edges()), {node: flag not in _LEFT for node, flag in flags.items()}
    )
