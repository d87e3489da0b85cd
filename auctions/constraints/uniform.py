"""Uniform matroids: identical units, or a single item. Their optimum needs no sorting."""

from collections.abc import Iterable, Sequence

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, routine, step
from agents.support.parameters import whole_number
from auctions.batch.sales import NOBODY, Sales, no_sales
from auctions.batch.sorting import kth_largest
from auctions.batch.ties import beats
from auctions.constraints.base import MOST_BIDDERS, SHARE_ROUNDING
from auctions.constraints.laminar import Laminar
from auctions.constraints.matroid import Matroid

NO_NEGATIVE_INDICES = True

_WIDEST_FOR_ONE_PASS = 12
"""Beyond this two passes are quicker, since each can take several bidders at once."""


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

    def overfilled(self, shares: Floats, rounds: int = 0) -> Flags:
        found = np.empty(len(shares), np.bool_)
        _overfilled(shares, 1 + SHARE_ROUNDING, self.units, found)
        return found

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


@routine
def _overfilled(shares: Floats, unit: float, units: int, found: Flags) -> None:
    for trial in range(len(shares)):
        total, too_much = 0.0, False
        for bidder in range(shares.shape[1]):
            total += shares[trial, bidder]
            too_much |= shares[trial, bidder] > unit
        found[trial] = too_much or total > unit * units


@step
def _key(weight: float) -> int:
    """An integer in the order of weights from 0 up. Of negative weights, -inf has the largest."""
    return int(np.float64(weight + 0.0).view(np.int64))  # adding 0 turns -0 into 0


@step
def _top_two(row: Floats) -> tuple[float, float, int]:
    """The two largest weights, and who has the first if it is alone. Negatives are all alike."""
    if len(row) <= _WIDEST_FOR_ONE_PASS:
        best, second, winner = row[0], -np.inf, 0
        for bidder in range(1, len(row)):
            weight = row[bidder]
            lower = weight if weight < best else best
            second = lower if lower > second else second
            winner = bidder if weight > best else winner
            best = weight if weight > best else best
        return best, second, winner
    top = below = lowest = _key(-np.inf)
    for bidder in range(len(row)):
        top = max(top, _key(row[bidder]))
    tally = 0
    for bidder in range(len(row)):
        key = _key(row[bidder])
        below = max(below, lowest if key == top else key)
        tally += len(row) + bidder if key == top else 0
    below = top if tally >= 2 * len(row) else below
    highest, runner_up = np.int64(top).view(np.float64), np.int64(below).view(np.float64)
    return float(highest), float(runner_up), tally - len(row)


@routine
def _highest(weights: Floats, ties: Floats, exact_ties: bool, sales: Sales) -> None:
    for trial in range(len(weights)):
        row = weights[trial]
        best, second, winner = _top_two(row)
        critical = 0.0 if second < 0 else second
        if (exact_ties or second == best) and second >= 0:
            highest_tie, loses_tie = -np.inf, False
            for bidder in range(len(row) if second == best else 0):
                tie = ties[trial, bidder] if row[bidder] == best else -np.inf
                winner, highest_tie = bidder if tie > highest_tie else winner, max(highest_tie, tie)
            for bidder in range(len(row) if exact_ties else 0):
                loses_tie |= (row[bidder] == second) & (ties[trial, bidder] > ties[trial, winner])
            critical = np.nextafter(second, np.inf) if loses_tie else critical
        sales.winners[trial, 0] = winner if best >= 0 else NOBODY
        sales.payments[trial, 0] = critical


@routine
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
