"""Unit-demand buyers. Each (buyer, item) pair is a bidder, and a buyer takes at most one."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError
from auctions.constraints.base import MOST_BIDDERS, whole_number
from auctions.constraints.edges import Edges, number_sides
from auctions.constraints.matching import Matching
from auctions.sales import Sales, no_sales
from auctions.solvers.bipartite import bipartite_optimum


class UnitDemand(Matching):
    """Vertices are the buyers and then the items."""

    kind = "unit-demand"
    summary = "Buyers choose one item each from a menu; a bidder is a (buyer, item) pair."
    has_menus = True

    def __init__(
        self, buyers: int | None = None, items: int | None = None, edges: Edges = None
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

    def spec(self, kept: Sequence[int]) -> dict[str, Any]:
        return {"edges": (self.ends[list(kept)] - [0, self.buyers]).tolist()}
