"""How like bidders play a first-price auction: from their bids to their values, and back.

A bidder who wins with chance x by bidding b pays x·b on average, and at its best bid its value is
the slope of that curve (Guerre, Perrigne and Vuong, 2000). The slope of the curve's convex hull
rises and needs no bandwidth. Amounts may be negative: a supplier's offer is minus a bid.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from agents.inference.recovery.rivals import Layers, winning_chance
from agents.support.compiled import Floats, Ints

_TAIL = 0.05
"""Over this top share of the bids, values rise no faster than a Pareto tail with a variance."""

_KNOTS = 1024


class BidCurve:
    """From all the `bids` made in auctions of these `sizes`."""

    def __init__(self, bids: Floats, sizes: Ints, layers: Layers) -> None:
        bids = np.sort(bids)
        chances = winning_chance(np.linspace(0, 1, len(bids) + 1), sizes, layers)
        values = np.maximum(_tamed(_hull_slopes(bids, chances)), bids)
        # The last bid of each step is a corner of the hull.
        corners = np.flatnonzero(np.diff(values, append=np.inf))
        self.lowest, self.alone = float(bids[0]), float(chances[0])
        self._corners, self._values = bids[corners], values[corners]
        self._options = np.r_[self.lowest, self._corners]
        self._option_chances = np.r_[self.alone, chances[corners + 1]]
        knots = np.union1d(corners, np.linspace(0, len(bids) - 1, _KNOTS).astype(np.int64))
        self._bids, self._chances = bids[knots], chances[knots + 1]

    def value_of(self, bids: Floats) -> Floats:
        """A bid beyond all of its own keeps the margin of the nearest."""
        steps = np.minimum(np.searchsorted(self._corners, bids), len(self._corners) - 1)
        values: Floats = self._values[steps] + (
            bids - np.clip(bids, self.lowest, self._corners[-1])
        )
        return values

    def chance_of(self, bids: Floats) -> Floats:
        chances: Floats = np.maximum(np.interp(bids, self._bids, self._chances), 1e-150)
        return chances

    def surplus(self, values: Floats) -> Floats:
        """What a value gains on average. A reserve equal to it takes that from the others."""
        below = np.searchsorted(self._values, values)
        surplus: Floats = np.maximum(values - self._options[below], 0) * self._option_chances[below]
        return surplus


def _hull_slopes(bids: Floats, chances: Floats) -> Floats:
    gained = np.diff(chances)
    known = gained > 1e-280
    steps = chances[:-1] * np.diff(bids, prepend=bids[0])
    slopes = bids + np.divide(steps, gained, out=np.zeros(len(bids)), where=known)
    hull: Floats = isotonic_regression(slopes, weights=np.where(known, gained, 1e-280)).x
    return hull


def _tamed(values: Floats) -> Floats:
    """A few stray bids at the top would otherwise pass for values that are worth any reserve."""
    start = int(len(values) * (1 - _TAIL))
    above = np.arange(len(values) - start, 0, -1)
    most = values[0] + (values[start] - values[0]) * np.sqrt(above[0] / above)
    return np.concatenate([values[:start], np.minimum(values[start:], most)])


class ValueCurve:
    """From all the `values` seen in auctions of these `sizes`."""

    def __init__(self, values: Floats, sizes: Ints, layers: Layers) -> None:
        self._values, counts = np.unique(values, return_counts=True)
        below = np.r_[0, np.cumsum(counts)] / len(values)
        between = winning_chance(below, sizes, layers)
        # Equal values share their chances evenly: Simpson's rule, across each step.
        middle = winning_chance((below[:-1] + below[1:]) / 2, sizes, layers)
        self._chances = (between[:-1] + 4 * middle + between[1:]) / 6
        self._surpluses = np.r_[0, np.cumsum(between[1:-1] * np.diff(self._values))]
        self._alone, self._best = between[0], between[-1]

    def bid_of(self, values: Floats, reserves: Floats) -> Floats:
        """A bidder keeps the surplus that its value has over one equal to the reserve."""
        chances = np.maximum(np.interp(values, self._values, self._chances), 1e-300)
        kept = np.maximum(self._surplus(values) - self._surplus(reserves), 0)
        bids: Floats = values - kept / chances
        return bids

    def _surplus(self, values: Floats) -> Floats:
        under = np.minimum(values - self._values[0], 0) * self._alone
        over = np.maximum(values - self._values[-1], 0) * self._best
        surplus: Floats = np.interp(values, self._values, self._surpluses) + under + over
        return surplus
