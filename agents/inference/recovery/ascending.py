"""Ascending auctions, in which losers show their values and the winner only a lower bound.

The winner's value is drawn above its bid, from Nelson and Aalen's estimate of the hazard.
"""

from typing import NamedTuple

import numpy as np

from agents.inference.recovery.base import FEWEST_BIDS, Bidding, Reading, Values, taken
from agents.inference.recovery.lot_factor import logarithms, spread_of
from agents.inference.recovery.rivals import members_of
from agents.support.compiled import Floats, Ints

_LARGEST_STEP, _TAIL = 0.05, 0.1
_CLEAR, _MUCH = 0.001, 0.3


class _Hazard(NamedTuple):
    """The cumulative hazard at each of `values`, and its rate beyond the last."""

    values: Floats
    totals: Floats
    last_rate: float

    def above(self, bounds: Floats, exponentials: Floats) -> Floats:
        past = np.maximum(bounds - self.values[-1], 0) * self.last_rate
        totals = np.interp(bounds, self.values, self.totals) + past + exponentials
        beyond = np.maximum(totals - self.totals[-1], 0) / self.last_rate
        values: Floats = np.interp(totals, self.totals, self.values) + beyond
        return values


class Ascending(Reading):
    def __init__(self, bidding: Bidding) -> None:
        super().__init__(bidding)
        self._kind = self._kinds(2 * FEWEST_BIDS).of_auction
        self._winner = np.zeros(len(bidding.sizes), np.int64)
        gaps, self._opening = np.zeros(len(bidding.sizes)), bidding.floors.copy()
        for auctions in bidding.by_size():
            bids = bidding.rows(auctions)
            self._winner[auctions] = bidding.start[auctions] + bids.argmax(axis=1)
            top = np.sort(bids, axis=1)[:, -2:]
            gaps[auctions], self._opening[auctions] = top[:, -1] - top[:, 0], top[:, -1]
        # A winner pays a step over the last loser, and would have won without it.
        for auctions in members_of(self._kind):
            usual = np.median(gaps[auctions][bidding.contested[auctions]])
            largest = np.minimum(_LARGEST_STEP * np.abs(self._opening[auctions]), usual)
            self._opening[auctions] -= np.minimum(gaps[auctions], largest)
        self.common_share = self._common_share()
        self._estimate(np.ones(len(bidding.sizes), np.int64))

    def values(self, auctions: Ints, rng: np.random.Generator) -> Values:
        values, opening = self.bidding.rows(auctions), self._opening[auctions]
        winners, exponentials = values.argmax(axis=1), rng.exponential(size=len(auctions))
        for rows in members_of(self._kind[auctions]):
            hazard = self._hazards[self._kind[auctions[rows[0]]]]
            drawn = hazard.above(opening[rows], exponentials[rows])
            drawn = np.minimum(drawn, 0) if self.bidding.sign < 0 else drawn
            values[rows, winners[rows]] = np.maximum(drawn, values[rows, winners[rows]])
        return Values(values, opening, np.ones(len(auctions)))

    def _losers(self, auctions: Ints) -> Floats:
        places = self.bidding.places(auctions)
        lost = places != np.repeat(self._winner[auctions], self.bidding.sizes[auctions])
        losers: Floats = self.bidding.bids[places[lost]]
        return losers

    def _common_share(self) -> float:
        """The largest that is clear in any kind. Leaving out each winner makes a little of it."""
        shares = [0.0]
        for members in members_of(self._kind):
            auctions = members[self.bidding.sizes[members] > 2]
            if len(auctions):
                logs = logarithms(np.abs(self._losers(auctions)))
                sizes = self.bidding.sizes[auctions]
                spread = spread_of(logs, sizes - 1, np.zeros(len(auctions), np.int64))
                if spread.by_chance < _CLEAR and spread.common_share > _MUCH:
                    shares.append(spread.common_share)
        return max(shares)

    def _estimate(self, counts: Ints) -> None:
        self._hazards = []
        for members in members_of(self._kind):
            members = members[self.bidding.sizes[members] > 0]
            auctions = taken(members, counts)
            self._hazards.append(
                self._hazard(auctions if self.bidding.contested[auctions].any() else members)
            )

    def _hazard(self, auctions: Ints) -> _Hazard:
        """A bidder is at risk from its auction's floor until it stops, or wins."""
        bidding, losers = self.bidding, self._losers(auctions)
        values, stops = np.unique(losers, return_counts=True)
        entered = np.sort(np.repeat(bidding.floors[auctions], bidding.sizes[auctions]))
        left = np.sort(np.r_[losers, self._opening[auctions]])
        at_risk = np.searchsorted(entered, values, side="right") - np.searchsorted(left, values)
        totals = np.cumsum(stops / np.maximum(at_risk, stops))
        start = int(len(values) * (1 - _TAIL)) - 1 if len(values) > 20 else 0
        span = values[-1] - values[start]
        rate = (totals[-1] - totals[start]) / span if span else np.inf
        return _Hazard(values, totals, float(min(rate, 1e300)))
