"""Finitely many values: listed points and observed bids."""

import numpy as np
from numpy.typing import ArrayLike

from agents.distributions.base import Distribution
from agents.distributions.curve import SurvivalCurve
from agents.distributions.resampling import MOST_ROWS, redrawn, resampling_stream
from agents.support.compiled import Floats
from agents.support.errors import InputError
from agents.support.parameters import LARGEST_AMOUNT


class Points(Distribution):
    """Each of `points` with probability in proportion to its weight, or all equally likely.

    Parameters
    ----------
    points
        The values, in any order. Repeats add up, and negative ones count as 0.
    weights
        One number of at least 0 for each point. They need not sum to 1.
    name
        What tables and plots call it.

    Examples
    --------
    >>> Points([1, 5], weights=[3, 1]).monopoly_price
    5.0
    """

    def __init__(
        self, points: ArrayLike, weights: ArrayLike | None = None, *, name: str | None = None
    ) -> None:
        values = as_numbers(points, "points")
        shares = checked_weights(np.ones(len(values)) if weights is None else weights, len(values))
        if np.abs(values).max() > LARGEST_AMOUNT:
            raise InputError(f"points must be at most {LARGEST_AMOUNT:g}; use a larger unit.")
        listed = "{" + ", ".join(f"{value:g}" for value in values[:6]) + "}"
        super().__init__(name or (listed if len(values) <= 6 else f"{len(values):,} points"))
        self._note_negative(float(shares[values < 0].sum()))
        self._values, which = np.unique(np.maximum(values, 0.0), return_inverse=True)
        self._shares = np.bincount(which, shares).astype(np.float64)

    def observed_in(self, rows: float) -> "Points":
        """Mark these points as the empirical distribution of so many observations."""
        self.origin = _Sample(self._values, self._shares * rows)
        return self

    def _tabulate(self) -> SurvivalCurve:
        # Summing from the top keeps the small probabilities of large values accurate.
        at_least = np.cumsum(self._shares[::-1])[::-1]
        at_least /= at_least[0]
        above = np.column_stack([at_least, np.r_[at_least[1:], 0.0]])
        return SurvivalCurve(np.repeat(self._values, 2), above.ravel())


class _Sample:
    """Distinct `values` in ascending order, and how often each was seen."""

    def __init__(self, values: Floats, counts: Floats) -> None:
        self.rows = round(counts.sum())
        if len(values) > MOST_ROWS:
            # The highest stay as they are, since they can carry much of a mean.
            kept, total = MOST_ROWS // 10, np.cumsum(counts)
            marks = np.linspace(0, total[-kept - 1], MOST_ROWS - kept, endpoint=False)
            starts = np.union1d(np.searchsorted(total, marks), np.arange(-kept, 0) + len(values))
            sums, counts = np.add.reduceat(values * counts, starts), np.add.reduceat(counts, starts)
            values = sums[counts > 0] / counts[counts > 0]
            counts = counts[counts > 0]
        self._values, self._counts = values, counts

    def resampled(self, seed: int, number: int) -> Points:
        counts = self._counts
        if number:
            counts = redrawn(counts, resampling_stream(self._values, seed, number))
        return Points(self._values[counts > 0], counts[counts > 0])


def observed(observations: ArrayLike, name: str | None = None) -> Points:
    """The empirical distribution of an array or Series, less its missing entries."""
    values = as_numbers(observations, "observations", missing_allowed=True)
    missing = np.isnan(values)
    points = Points(values[~missing], name=name or f"{np.sum(~missing):,} observations")
    if missing.any():
        points._notices.append(f"skipped {missing.sum():,} missing observations.")
    return points.observed_in(int(np.sum(~missing)))


def checked_weights(weights: ArrayLike, count: int) -> Floats:
    """The weights, scaled to sum to 1."""
    shares = as_numbers(weights, "weights")
    if len(shares) != count:
        raise InputError(f"there are {len(shares)} weights for {count} entries; give one for each.")
    if shares.min() < 0:
        raise InputError(f"weights must not be negative, but one is {shares.min():g}.")
    if shares.max() == 0:
        raise InputError("weights are all 0; at least one must be positive.")
    scaled: Floats = shares / shares.max()
    return scaled / float(scaled.sum())


def as_numbers(given: ArrayLike, what: str, *, missing_allowed: bool = False) -> Floats:
    if hasattr(given, "to_numpy") and hasattr(given, "isna"):
        given = given.to_numpy(dtype=object, na_value=np.nan)
    try:
        numbers: Floats = np.ma.filled(np.ma.asarray(given, dtype=np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}.") from None
    if numbers.ndim != 1 or not len(numbers):
        raise InputError(f"{what} must be a flat list of at least one number.")
    wrong = np.isinf(numbers) if missing_allowed else ~np.isfinite(numbers)
    if wrong.any():
        raise InputError(f"{what} must be finite, but one is {numbers[wrong][0]}.")
    return numbers
