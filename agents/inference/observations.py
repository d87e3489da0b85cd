"""What was observed, and what it says with no model assumed."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from agents.distributions.points import Points
from agents.support.compiled import Flags, Floats, Ints


class Empirical(NamedTuple):
    """The Kaplan–Meier estimate at each distinct number, and a 95% band around all of it."""

    numbers: Floats
    above: Floats
    band: Floats


@dataclass(frozen=True, eq=False)
class Observations:
    """Rows in ascending order, with equal rows merged. Make them with `of`.

    A row is a bidder's value or, with `bidders`, the second-highest value among that many.
    A `censored` row says only that the truth is above its number. With `reserves`, a row
    was seen only because its value met its reserve.
    """

    numbers: Floats
    weights: Floats
    censored: Flags
    bidders: Ints | None
    reserves: Floats | None = None

    @classmethod
    def of(
        cls,
        numbers: Floats,
        weights: Floats,
        censored: Flags,
        bidders: Ints | None,
        reserves: Floats | None = None,
    ) -> "Observations":
        """Whole weights count rows. Others are shares, and are scaled to the number of rows."""
        if (weights != np.round(weights)).any():
            weights = weights * (np.count_nonzero(weights) / weights.sum())
        keys = np.array(
            [each for each in (reserves, bidders, censored, numbers) if each is not None]
        )
        order = np.lexsort(keys)
        order = order[weights[order] > 0]
        starts = np.flatnonzero(np.r_[True, np.diff(keys[:, order]).any(axis=0)])
        rows = cls(numbers, weights, censored, bidders, reserves)
        return rows.subset(order[starts], np.add.reduceat(weights[order], starts))

    def subset(self, rows: Ints, weights: Floats | None = None) -> "Observations":
        return Observations(
            self.numbers[rows],
            self.weights[rows] if weights is None else weights,
            self.censored[rows],
            None if self.bidders is None else self.bidders[rows],
            None if self.reserves is None else self.reserves[rows],
        )

    def thinned(self, most: int) -> "Observations":
        """Rows spaced evenly by weight, and the two ends, to stand for all in a first search."""
        if len(self.numbers) <= most:
            return self
        total = np.cumsum(self.weights)
        picks = np.searchsorted(total, (np.arange(most) + 0.5) * total[-1] / most)
        ends = np.r_[0, np.argmin(self.censored), len(total) - 1]
        weights = np.r_[np.full(most, total[-1] / most), self.weights[ends]]
        rows, which = np.unique(np.r_[picks, ends], return_inverse=True)
        return self.subset(rows, np.bincount(which, weights).astype(np.float64))

    @property
    def digest(self) -> bytes:
        columns = [
            each
            for each in (self.numbers, self.weights, self.censored, self.bidders, self.reserves)
            if each is not None
        ]
        return hashlib.sha256(b"".join(each.tobytes() for each in columns)).digest()

    @cached_property
    def positive(self) -> "Observations":
        return self.subset(np.flatnonzero(self.numbers > 0))

    @cached_property
    def lowest_reserve(self) -> float:
        """Nothing is known of values below it."""
        return 0.0 if self.reserves is None else float(self.reserves.min())

    @cached_property
    def empirical(self) -> Empirical:
        """Of the values that meet the lowest reserve. A row counts from its own reserve up.

        The band is Hall and Wellner's, which is Kolmogorov's when nothing is censored.
        """
        numbers, events, at_risk = self._risks
        left = np.maximum(at_risk - events, 0.0)
        # Across a gap the product would fall to 0 for good. Nelson and Aalen's step stands in.
        left[self._gaps] = at_risk[self._gaps] / math.e
        above = np.cumprod(left / at_risk, dtype=np.float64)
        rows = at_risk[0] if self.reserves is None else self.weights.sum()
        greenwood = np.cumsum(events / (at_risk * np.where(left > 0, left, np.inf)))
        band = 1.36 / np.sqrt(rows) * np.maximum(above * (1 + rows * greenwood), 1.0)
        return Empirical(numbers, above, band)

    @property
    def first_gap(self) -> float | None:
        """A number above which all rows had a higher reserve, so that none links the two sides."""
        return float(self._risks[0][self._gaps[0]]) if len(self._gaps) else None

    @cached_property
    def _risks(self) -> tuple[Floats, Floats, Floats]:
        """Each distinct number, the weight of exact rows at it, and of all that could have been."""
        numbers, which = np.unique(self.numbers, return_inverse=True)
        events = np.bincount(which, self.weights * ~self.censored).astype(np.float64)
        at_risk = np.cumsum(np.bincount(which, self.weights)[::-1])[::-1]
        if self.reserves is not None:
            entering = np.bincount(
                np.searchsorted(numbers, self.reserves), self.weights, len(numbers)
            )
            at_risk = at_risk - np.append(np.cumsum(entering[::-1])[::-1][1:], 0.0)
        return numbers, events, at_risk.astype(np.float64)

    @cached_property
    def _gaps(self) -> Ints:
        if self.reserves is None:
            return np.zeros(0, np.int64)
        _, events, at_risk = self._risks
        return np.flatnonzero(events[:-1] > at_risk[:-1] * (1 - 1e-9))

    def row_survival(self, above: Floats) -> Floats:
        """The chance that a row exceeds a number which one value exceeds with chance `above`."""
        if self.bidders is None:
            return above
        counts, which = np.unique(self.bidders, return_inverse=True)
        shares = np.bincount(which, self.weights) / self.weights.sum()
        total = np.zeros_like(above)
        for count, share in zip(counts, shares, strict=True):
            total += share * special.betainc(2, count - 1, np.clip(above, 0.0, 1.0))
        return total

    def value_survival(self, above: Floats) -> Floats:
        """The inverse of `row_survival`."""
        if self.bidders is None:
            return above
        grid = special.expit(np.linspace(-25, 20, 9001))
        rows = self.row_survival(grid)
        inverted = np.interp(above, rows[rows < 1 - 1e-14], grid[rows < 1 - 1e-14], left=0.0)
        return np.where(above < 1, inverted, 1.0)

    @cached_property
    def zero_share(self) -> float:
        """The chance that a value is 0."""
        if self.numbers[0] > 0:
            return 0.0
        return 1 - float(self.value_survival(self.empirical.above[:1])[0])

    def as_points(self, name: str) -> Points:
        """The empirical distribution of values, with what is left over on the largest number."""
        numbers, above, _ = self.empirical
        masses = -np.diff(np.r_[1.0, self.value_survival(above[:-1]), 0.0])
        return Points(numbers[masses > 0], masses[masses > 0], name=name)
