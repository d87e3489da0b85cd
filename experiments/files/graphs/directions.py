"""Edges that stand in both directions."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import TypeVar

from agents.support.errors import counted

AnyEdge = TypeVar("AnyEdge", bound=tuple[Hashable, ...])
"""Its first two items are its ends."""


def stands_both_ways(edges: Sequence[tuple[Hashable, ...]]) -> bool:
    counts = Counter((edge[0], edge[1]) for edge in edges if edge[0] != edge[1])
    return bool(counts) and all(counts[v, u] == count for (u, v), count in counts.items())


def merge_directions(edges: list[AnyEdge], notices: list[str]) -> list[AnyEdge]:
    """If every edge stands in both directions, the first of each two. Otherwise all of them."""
    if not stands_both_ways(edges):
        return edges
    kept = without_returns(edges)
    notices.append(
        f"every edge stands in both directions, so {len(edges):,} were merged into "
        f'{counted(len(kept), "edge")}. To keep them all, set both_directions = "keep".'
    )
    return kept


def without_returns(edges: list[AnyEdge]) -> list[AnyEdge]:
    """Each edge cancels one later edge in the opposite direction."""
    awaited: Counter[tuple[Hashable, Hashable]] = Counter()
    kept = []
    for edge in edges:
        one, other = edge[:2]
        if awaited[one, other]:
            awaited[one, other] -= 1
            continue
        kept.append(edge)
        if one != other:
            awaited[other, one] += 1
    return kept
