"""Unit-demand buyers. Each (buyer, item) pair is a bidder, and a buyer takes at most one."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError
from agents.support.parameters import whole_number
from auctions.batch.sales import Sales, no_sales
from auctions.constraints.base import MOST_BIDDERS
from auctions.constraints.edges import Edges, number_sides
from auctions.constraints.matching import Matching
from auctions.solvers.bipartite import bipartite_optimum


class UnitDemand(Matching):
    """Buyers who each take at most one item. Each (buyer, item) pair is a bidder.

    Parameters
    ----------
    buyers, items : int, optional
        Every buyer may take any item. Buyer b and item i are then bidder `b * items + i`.
    edges : list of (buyer, item) pairs, or a bipartite networkx graph, optional
        Only these pairs, in this order. Give either this or both counts.

    Attributes
    ----------
    buyers : int
        How many buyers there are.
    ends : array of int, bidders × 2
        Each bidder's buyer and item, with the items numbered after the buyers.

    Examples
    --------
    >>> market = UnitDemand(buyers=2, items=3)
    >>> market.menu(1)
    [3, 4, 5]
    >>> market.is_feasible([0, 4]), market.is_feasible([0, 3])
    (True, False)
    """

    kind = "unit-demand"
    summary = "Buyers choose one item each from a menu; a bidder is a (buyer, item) pair."
    has_menus = True

    def __init__(
        self, buyers: int | None = None, items: int | None = None, edges: Edges | None = None
    ) -> None:
        if edges is not None and buyers is None and items is None:
            buyer, item = number_sides(edges)
        elif edges is None and buyers is not None and items is not None:
            pairs = whole_number(buyers, "buyers", 1, MOST_BIDDERS)
            pairs *= whole_number(items, "items", 1, MOST_BIDDERS)
            whole_number(pairs, "buyers × items", 1, MOST_BIDDERS)
            buyer, item = np.divmod(np.arange(pairs), int(items))
        else:
            raise InputError("give `buyers` and `items`, or one of `edges`, `file` and `graph`.")
        self._buyers = int(buyer.max()) + 1
        self._set_ends(np.column_stack([buyer, item + self._buyers]))

    @property
    def buyers(self) -> int:
        return self._buyers

    @cached_property
    def left(self) -> Ints:
        return np.arange(self.buyers)

    def menu(self, buyer: int) -> Sequence[int]:
        return list(self.graph.edge[self.graph.start[buyer] : self.graph.start[buyer + 1]].tolist())

    def externalities(self, bids: Floats, ties: Floats) -> Sales:
        sales = no_sales(len(bids), self.most_winners)
        bipartite_optimum(self.graph, self.left, bids, ties, -1.0, True, *sales)
        return sales

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        return {"edges": (self.ends[list(kept)] - [0, self.buyers]).tolist()}
