"""Matchings: bidders are edges, and no two winners may share a vertex."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from agents.support.compiled import Flags, Floats, Ints
from auctions.batch.sales import Sales, no_sales
from auctions.constraints.base import SHARE_ROUNDING, Constraint
from auctions.constraints.edges import Edges, number_vertices
from auctions.offers.price_list import MATCHING, Resources, unit_resources
from auctions.solvers.adjacency import adjacency
from auctions.solvers.bipartite import bipartite_optimum
from auctions.solvers.blossom import general_optimum


class Matching(Constraint):
    """Bidders are the edges of any graph, and no two winners may share a vertex.

    Parameters
    ----------
    edges : list of pairs, or a networkx graph
        Bidder i is the i-th edge. Vertices may have any labels. Edges may be parallel, or loops.

    Attributes
    ----------
    ends : array of int, bidders × 2
        Each edge's vertices, numbered from 0 as they first appear.
    vertices : int
        How many vertices have an edge.

    Examples
    --------
    >>> path = Matching([(0, 1), (1, 2), (2, 3)])
    >>> path.is_feasible([0, 2]), path.is_feasible([0, 1])
    (True, False)
    """

    kind = "matching"
    summary = "Bidders are edges of any graph, and winners may not share a vertex."

    def __init__(self, edges: Edges) -> None:
        self._set_ends(number_vertices(edges))

    def _set_ends(self, ends: Ints) -> None:
        super().__init__(len(ends))
        self.ends, self.vertices = ends, int(ends.max()) + 1
        self.graph = adjacency(ends)

    @cached_property
    def left(self) -> Ints | None:
        """One side of the graph, or None if it is not bipartite."""
        # A vertex and its twin are joined in the double cover exactly by a walk of odd length.
        one, other = self.ends[self.ends[:, 0] != self.ends[:, 1]].T
        count = self.vertices
        joins = (np.r_[one, other], np.r_[other, one] + count)
        cover = coo_array((np.ones(2 * len(one)), joins), shape=(2 * count, 2 * count))
        _, component = connected_components(cover, directed=False)
        if np.any(component[:count] == component[count:]):
            return None
        return np.flatnonzero(component[:count] < component[count:])

    @property
    def most_winners(self) -> int:
        return self.vertices // 2

    @cached_property
    def resources(self) -> Resources:
        return unit_resources(MATCHING, self.ends)

    def overfilled(self, shares: Floats, rounds: int = 2) -> Flags:
        # The search can miss a vertex that is only a little too full.
        vertices, edges = self.ends.ravel(), np.repeat(np.arange(self.bidders), 2)
        incidence = coo_array((np.ones(len(edges)), (vertices, edges)))
        too_full = (incidence @ (shares - SHARE_ROUNDING).T > 1).any(axis=0)
        return np.asarray(too_full | super().overfilled(shares, rounds))

    def is_feasible(self, bidders: Iterable[int]) -> bool:
        used = self.ends[list(set(bidders))].ravel().tolist()
        return len(set(used)) == len(used)

    def optimum(self, weights: Floats, ties: Floats, plateau: float | None = None) -> Sales:
        sales = no_sales(len(weights), self.most_winners)
        return self._solve(weights, ties, -1.0 if plateau is None else plateau, sales)

    def best_matchings(self, weights: Floats, ties: Floats) -> Sales:
        """The optimum without its payments, which on a large graph are most of the work."""
        sales = no_sales(len(weights), self.most_winners)
        return self._solve(weights, ties, -1.0, sales._replace(payments=np.empty((0, 0))))

    def _solve(self, weights: Floats, ties: Floats, level: float, sales: Sales) -> Sales:
        if self.left is None:
            general_optimum(self.graph, weights, ties, level, sales)
        else:
            bipartite_optimum(self.graph, self.left, weights, ties, level, False, *sales)
        return sales

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        return {"edges": self.ends[list(kept)].tolist()}
