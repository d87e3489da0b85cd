"""Compare any two rows of a table, at the same sweep point or not, by their paired draws.

Every sentence of an answer rests on the one test here. Its margin has four parts:

1. The noise of the trials or auctions, from the rows' sums in blocks (batch means).
2. The noise of estimating values from data, from resamples.
3. Room for an outcome that is too rare to have come up, such as the loss of a whole sale. A kind
   of event that was never seen may still be expected 3.7 times, as by the exact Poisson bound.
4. The error of a solver that found the bids.
"""

import base64
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri, stdtrit

from agents.support.compiled import Floats
from experiments.running import moments

_ROUNDING = 1e-9
"""Equal sales that were worked out in another way must not count as a difference."""

_TOLERATED = 1.25
"""A large-sample interval that should be this much wider still covers 88 times in 100."""

_UNSEEN = -math.log(0.025)
_LARGEST_RATIO = 1e9


class Interval(NamedTuple):
    middle: float
    low: float
    high: float


class Difference(NamedTuple):
    """One row's mean less another's, and half the width of its 95% interval.

    Without `paired` draws on record, `margin` is the widest that any pairing could give.
    """

    estimate: float
    margin: float
    paired: bool

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out 0."""
        return abs(self.estimate) > self.margin


class _Mean(NamedTuple):
    """The lengths of `noise` and `resampled` are standard errors, and they add across rows."""

    mean: float
    error: float
    noise: Floats
    resampled: Floats
    observations: int
    one_sale: float
    solver: float = 0.0


_NOTHING = _Mean(0.0, 0.0, np.zeros(1), np.zeros(1), 1 << 62, 0.0)


class Pairing:
    """Rows are places in the table. `tried` is how many the one asked about was picked from."""

    def __init__(self, table: pd.DataFrame, stored: Mapping[str, Any] | None) -> None:
        stored = stored or {}
        self.measures: list[str] = stored.get("measures", list(moments.MEASURES))
        self.resamples: int = stored.get("resamples", 0)
        self._data_rows: int = stored.get("data_rows", 0)
        self._means = table[self.measures].to_numpy(float)
        self._errors = table[[f"{name}_se" for name in self.measures]].to_numpy(float)
        solved = ["revenue" if name == "cost" else name for name in self.measures]
        solver = table.reindex(columns=[f"{name}_solver_error" for name in solved])
        self._solver = solver.fillna(0).to_numpy(float)
        self._replayed = "auctions" in table
        self._observations = table["auctions" if self._replayed else "trials"].to_numpy()
        self._rounds = np.array(table.get("measured_rounds", np.ones(len(table))))
        self._winners = table["winners"].to_numpy(float)
        self._no_reserve = table["reserve"].fillna("").isin(["", "none", "logged", 0]).to_numpy()
        self._sealed = (table["kind"] != "posted").to_numpy()
        self._most_welfare = (table["mechanism"] == "vcg").to_numpy()
        self._noise = self._unpacked(stored.get("noise"), "<f4", math.nan)
        self._resampled = self._unpacked(stored.get("resampled"), "<f8", 0.0)

    def difference(self, one: int, other: int, measure: str, tried: int = 1) -> Difference:
        first, second = self._mean(one, measure), self._mean(other, measure)
        paired = not np.isnan(first.noise + second.noise).any()
        margin = 0.0 if self.twins(one, other, measure) else self._margin(first, second, tried)(1)
        rounding = _ROUNDING * max(abs(first.mean), abs(second.mean))
        return Difference(first.mean - second.mean, margin + rounding, paired)

    def mean(self, row: int, measure: str) -> Interval:
        own = self._mean(row, measure)._replace(one_sale=self._large_sale(row, measure))
        margin, usual = self._margin(own, _NOTHING, 1)(0), moments.Z_95 * own.error
        if not (self.resamples or own.solver or margin > _TOLERATED * usual):
            margin = usual
        low = max(own.mean - margin, 0.0) if own.mean >= 0 else own.mean - margin
        if self.resamples and own.mean > 0 and not self._replayed:
            # Data may lack their own tail, and then understate both their mean and their spread.
            margin += margin**2 / own.mean + _UNSEEN * own.mean / self._data_rows
        return Interval(own.mean, low, own.mean + margin)

    def ratio(
        self, top: int, bottom: int, measure: str, usual: Interval | None = None, tried: int = 1
    ) -> Interval:
        """Fieller's interval: every r for which top cannot be told from r times bottom.

        So it leaves out 1 just when `difference` is clear. The `usual` large-sample interval is
        returned in its place where that says much the same.
        """
        above, below = self._mean(top, measure), self._mean(bottom, measure)
        if below.mean <= 0:
            return usual or Interval(math.nan, math.nan, math.nan)
        if self.twins(top, bottom, measure):
            return Interval(1.0, 1.0, 1.0)
        middle, margin = above.mean / below.mean, self._margin(above, below, tried)

        def clearness(ratio: float) -> float:
            rounding = _ROUNDING * max(abs(above.mean), below.mean)
            return abs(above.mean - ratio * below.mean) - margin(ratio) - rounding

        if math.isnan(clearness(middle)):
            return Interval(middle, math.nan, math.nan)
        floor, ceiling = (0.0 if middle >= 0 else -_LARGEST_RATIO), middle + _LARGEST_RATIO
        low = floor if clearness(floor) <= 0 else brentq(clearness, floor, middle)
        high = math.inf if clearness(ceiling) <= 0 else brentq(clearness, middle, ceiling)
        if measure == "welfare" and self._most_welfare[top] and middle >= 1:
            low = max(low, 1.0)
        if measure == "welfare" and self._most_welfare[bottom] and middle <= 1:
            high = min(high, 1.0)
        found = Interval(middle, low, high)
        only_chance = not (self.resamples or above.solver or below.solver)
        return usual if usual and only_chance and _will_do(usual, found) else found

    def lift(
        self, row: int, base: int, measure: str, usual: Interval | None = None, tried: int = 1
    ) -> Interval:
        """The ratio less 1."""
        as_ratio = usual and Interval(*(each + 1 for each in usual))
        found = self.ratio(row, base, measure, as_ratio, tried)
        return usual if usual and found is as_ratio else Interval(*(each - 1 for each in found))

    def is_solved(self, row: int) -> bool:
        """Whether its bids come from a solver, and have that solver's error."""
        return bool(self._solver[row].any())

    def one_sale(self, row: int, measure: str) -> float:
        """How far a sale of the usual size moves the mean."""
        # A lot that is not awarded adds to a buyer's cost only the saving that is lost.
        measure = "revenue" if measure == "cost" else measure
        total = abs(float(self._means[row, self.measures.index(measure)]))
        sales = float(self._winners[row] * self._observations[row] * self._rounds[row])
        return min(total / sales if sales else math.inf, self._large_sale(row, measure))

    def _large_sale(self, row: int, measure: str) -> float:
        """Likewise, if sales count by their size, so that a heavy tail shows."""
        place = (row, self.measures.index(measure))
        mean, error = float(self._means[place]), float(self._errors[place])
        auctions = int(self._observations[row]) * int(self._rounds[row])
        return abs(mean / auctions + error**2 / mean) if mean else 0.0

    def _margin(self, first: _Mean, second: _Mean, tried: int) -> Callable[[float], float]:
        """Of the first mean less some multiple of the second."""
        # Only a false lead misleads, so one side of the test can have all of the 5%.
        tail = 0.05 / max(tried, 2)
        blocks = min(len(first.noise), first.observations, second.observations)
        t_of_blocks = float(stdtrit(blocks - 1, 1 - tail))
        t_of_resamples = 0.0
        if self.resamples:
            # Skewed data tell their own spread about as well as a third as many normal ones.
            freedom = 1 / (1 / self.resamples + 3 / self._data_rows)
            t_of_resamples = float(stdtrit(max(freedom, 1), 1 - tail)) * (1 + 0.5 / self._data_rows)
        unseen, z_of_solver = -math.log(tail) - 1, float(ndtri(1 - tail))

        of_blocks = _lengths(first.noise, second.noise)
        of_resamples = _lengths(first.resampled, second.resampled)

        def margin(multiple: float) -> float:
            chance = t_of_blocks * of_blocks(multiple)
            if math.isnan(chance):
                chance = moments.Z_95 * (first.error + abs(multiple) * second.error)
            data = t_of_resamples * of_resamples(multiple)
            # Resampling a log's auctions already holds their own noise.
            seen = max(chance, data) if self._replayed else math.hypot(chance, data)
            sale = max(first.one_sale, second.one_sale) * max(abs(multiple), 1)
            solver = z_of_solver * math.hypot(first.solver, multiple * second.solver)
            return sale + math.hypot(seen, unseen * sale, solver)

        return margin

    def twins(self, one: int, other: int, measure: str) -> bool:
        """Whether the rows agreed throughout, with no price that a rare outcome could fail."""
        rows = [one, other]
        if one == other:
            return True
        if not (self._sealed[rows].all() and self._no_reserve[rows].all()):
            return False
        first, second = self._mean(one, measure), self._mean(other, measure)
        apart = abs(first.mean - second.mean) + _lengths(first.noise, second.noise)(1)
        return apart <= _ROUNDING * abs(first.mean)

    def _mean(self, row: int, measure: str) -> _Mean:
        place = (row, self.measures.index(measure))
        mean, error = float(self._means[place]), float(self._errors[place])
        noise = self._noise[place].astype(np.float64) * error
        rest = (self._resampled[place], int(self._observations[row]), self.one_sale(row, measure))
        return _Mean(mean, error, noise, *rest, float(self._solver[place]))

    def _unpacked(self, text: str | None, kind: str, otherwise: float) -> Floats:
        if text is None:
            return np.full((*self._means.shape, 1), otherwise)
        return np.frombuffer(base64.b64decode(text), kind).reshape(*self._means.shape, -1)


def _lengths(first: Floats, second: Floats) -> Callable[[float], float]:
    """Of the first vector less a multiple of the second. It is exact where they nearly cancel."""
    gap, second = np.broadcast_arrays(first - second, second)
    apart, across, own = float(gap @ gap), float(gap @ second), float(second @ second)

    def length(multiple: float) -> float:
        rest = 1 - multiple
        squared = apart + 2 * rest * across + rest * rest * own
        return 0.0 if squared < 0 else math.sqrt(squared)

    return length


def _will_do(usual: Interval, careful: Interval) -> bool:
    """Whether it is nearly as wide, and takes the same side on whether the rows differ."""
    wide_enough = careful.high - careful.low <= _TOLERATED * (usual.high - usual.low)
    return wide_enough and (usual.low <= 1 <= usual.high) == (careful.low <= 1 <= careful.high)
