"""Uniform matroids: identical units, or a single item. Their optimum needs no sorting."""

from collections.abc import Iterable, Sequence

import numpy as np

from agents.support.compiled import Floats, Ints, kernel
from auctions.constraints.base import MOST_BIDDERS, whole_number
from auctions.constraints.laminar import Laminar
from auctions.constraints.matroid import Matroid
from auctions.sales import NOBODY, Sales, no_sales
from auctions.sorting import kth_largest
from auctions.ties import beats

NO_NEGATIVE_INDICES = True


class Uniform(Laminar):
    """Identical units: any `rank` bidders can be served.

    Parameters
    ----------
    bidders : int
        How many bidders there are.
    rank : int
        How many units there are.

    Attributes
    ----------
    units : int
        How many units there are, which may be more than the bidders.
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    >>> Uniform(bidders=10, rank=3).is_feasible([1, 4, 7])
    True
    """

    kind = "uniform"
    summary = "Any `rank` bidders can be served."

    def __init__(self, bidders: int, rank: int) -> None:
        Matroid.__init__(self, bidders)
        self.units = whole_number(rank, "rank", 1, MOST_BIDDERS)
        self._nest([], self.units)

    @property
    def rank(self) -> int:
        return min(self.units, self.bidders)

    def is_feasible(self, bidders: Iterable[int]) -> bool:
        return len(set(bidders)) <= self.units

    def optimum(self, weights: Floats, ties: Floats, plateau: float | None = None) -> Sales:
        if self.units == 1:
            sales = Sales(np.empty((len(weights), 1), np.int64), np.empty((len(weights), 1)))
            _highest(weights, ties, plateau is not None, sales)
        else:
            sales = no_sales(len(weights), self.rank)
            best_loser = kth_largest(weights, ties, self.units + 1)
            _all_above(best_loser, weights, ties, plateau is not None, sales)
        return sales

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        return {"bidders": len(kept), "rank": self.units}


class SingleItem(Uniform):
    """One item: one bidder can be served.

    Parameters
    ----------
    bidders : int
        How many bidders there are.

    Attributes
    ----------
    rank : int
        Always 1.

    Examples
    --------
    >>> SingleItem(3).is_feasible([0, 1])
    False
    """

    kind = "single-item"
    summary = "One bidder can be served."

    def __init__(self, bidders: int) -> None:
        super().__init__(bidders, 1)

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        return {"bidders": len(kept)}


@kernel
def _highest(weights: Floats, ties: Floats, exact_ties: bool, sales: Sales) -> None:
    for trial in range(len(weights)):
        row = weights[trial]
        winner, best, second = 0, row[0], -np.inf
        for bidder in range(1, len(row)):
            weight = row[bidder]
            lower = weight if weight < best else best
            second = lower if lower > second else second
            winner = bidder if weight > best else winner
            best = weight if weight > best else best
        critical = max(second, 0.0)
        if second >= 0 and (second == best or exact_ties):
            for bidder in range(len(row)):
                if row[bidder] == best and ties[trial, bidder] > ties[trial, winner]:
                    winner = bidder
            for bidder in range(len(row) if exact_ties else 0):
                if row[bidder] == second and ties[trial, bidder] > ties[trial, winner]:
                    critical = np.nextafter(second, np.inf)
        sales.winners[trial, 0] = winner if best >= 0 else NOBODY
        sales.payments[trial, 0] = critical


@kernel
def _all_above(
    best_loser: Ints, weights: Floats, ties: Floats, exact_ties: bool, sales: Sales
) -> None:
    for trial in range(len(weights)):
        loser, cut, cut_tie, place = best_loser[trial], 0.0, -np.inf, 0
        if loser >= 0 and weights[trial, loser] >= 0:
            cut, cut_tie = weights[trial, loser], ties[trial, loser]
        for bidder in range(weights.shape[1]):
            weight = weights[trial, bidder]
            if weight >= cut and beats(weight, ties[trial, bidder], cut, cut_tie):
                loses_tie = exact_ties and ties[trial, bidder] < cut_tie
                sales.winners[trial, place] = bidder
                sales.payments[trial, place] = np.nextafter(cut, np.inf) if loses_tie else cut
                place += 1
