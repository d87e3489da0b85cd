"""Distributions given by just a CDF or just a quantile function."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agents.distributions.base import Distribution, Support
from agents.distributions.curve import SurvivalCurve
from agents.distributions.shape import NEGLIGIBLE
from agents.distributions.survey import Survival, survey
from agents.support.compiled import Floats
from agents.support.errors import InputError, UserCodeError, blame, name_of

HALF_LINE = (0.0, math.inf)

Function = Callable[[Any], Any]


class FromSurvival(Distribution):
    """A distribution tabulated from its survival function, which may bend at `landmarks`."""

    def __init__(
        self, name: str, survival: Survival, support: tuple[float, float], landmarks: ArrayLike = ()
    ) -> None:
        super().__init__(name)
        self._survival, self._support, self._landmarks = survival, support, landmarks
        self._require_finite_mean()
        if support[0] < 0:
            self._note_negative(1 - float(self.survival(np.array([-1e-300]))[0]))

    def survival(self, values: Floats) -> Floats:
        low, high = self._support
        above = np.where(values < low, 1.0, 0.0)
        inside = (low <= values) & (values < high)
        if inside.any():
            above[inside] = self._survival(values[inside])
        return above

    def _tabulate(self) -> SurvivalCurve:
        return survey(self.survival, *self._support, self._landmarks)

    @cached_property
    def support(self) -> Support:
        """The declared support may be wider than the true one, so see how the curve ends."""
        curve = self.curve
        ends = curve.above[-2] == 0 or curve.tail_index < -0.1
        end = float(curve.values[-1])
        stops = not self.survival(np.array([end * (1 + 1e-6)]))[0]
        low = max(self._support[0], 0.0)
        first, common = curve.value_at(np.array([1 - 1e-13, 1 - 1e-9]))
        # A thin lower tail rounds to nothing long before it ends.
        low = float(first) if common - first < 1e-3 * first else low
        return Support(low, end if ends or stops else self._support[1])


def from_cdf(cdf: Function, support: tuple[float, float] = HALF_LINE) -> Distribution:
    """The distribution with P(V <= x) = cdf(x). It may have atoms and gaps.

    Parameters
    ----------
    cdf
        A function of one number, or of an array.
    support
        The interval on which the formula holds. The CDF is 0 below it and 1 above.

    Examples
    --------
    >>> round(from_cdf(lambda x: x**2, (0, 1)).mean, 4)
    0.6667
    """
    name = f"CDF {name_of(cdf)}"
    low, high = checked_support(support)

    def survival(values: Floats) -> Floats:
        below = evaluate(cdf, values)
        wrong = (below < -1e-9) | (below > 1 + 1e-9)
        if wrong.any():
            raise InputError(
                f"it is {below[wrong][0]:g} at {values[wrong][0]:g}, but a CDF stays between "
                "0 and 1 and never falls. If it holds only on an interval, give that as `support`."
            )
        return 1 - below

    # The survey stops where the CDF first reaches 1, so it would not see a fall after that.
    ladder = max(low, 0.0) + 2.0 ** np.arange(-100, 100)
    heights = evaluate(cdf, ladder[ladder < high])
    if (falls := np.flatnonzero(np.diff(heights) < -1e-9)).size:
        raise InputError(f"{name}: it falls near {ladder[falls[0] + 1]:g}; a CDF must never fall.")
    if math.isfinite(high) and abs((end := evaluate(cdf, np.array([high]))[0]) - 1) > 1e-6:
        raise InputError(
            f"{name}: it is {end:g} at the end of its support, but a CDF never falls and ends at 1."
        )
    distribution = FromSurvival(name, survival, (low, high))
    if low == 0 and (at_zero := evaluate(cdf, np.zeros(1))[0]) > NEGLIGIBLE:
        distribution._notices.append(
            f"{100 * at_zero:.3g}% of draws are 0 or less, and count as 0."
        )
    return distribution


def from_quantile(quantile: Function) -> Distribution:
    """The distribution of quantile(U), with U uniform between 0 and 1.

    Examples
    --------
    >>> round(from_quantile(lambda u: 10 * u).monopoly_price, 4)
    5.0
    """
    name = f"quantile function {name_of(quantile)}"
    tail = 2.0 ** -np.arange(13, 53)
    grid = np.r_[tail[::-1], np.arange(1, 4096) / 4096, 1 - tail]
    values = evaluate(quantile, grid)
    if np.isnan(values).any():
        raise InputError(f"{name}: it is NaN at {grid[np.isnan(values)][0]:g}.")
    falls = values[1:] < values[:-1] - 1e-9 * np.abs(values[:-1])
    if falls.any():
        raise InputError(f"{name}: it falls near {grid[1:][falls][0]:g}; it must never fall.")

    def survival(values: Floats) -> Floats:
        above = np.zeros_like(values)
        for bit in 2.0 ** -np.arange(1, 54):
            above += np.where(evaluate(quantile, 1 - (above + bit)) > values, bit, 0.0)
        return np.where(above >= 1 - 2.0**-53, 1.0, above)

    return FromSurvival(name, survival, (-math.inf, math.inf))


def checked_support(support: tuple[float, float]) -> tuple[float, float]:
    try:
        low, high = (float(end) for end in support)
    except (TypeError, ValueError):
        raise InputError(f"support must be two numbers, not {support!r}.") from None
    if not low < high:
        raise InputError(f"support must run from low to high, not from {low:g} to {high:g}.")
    return low, high


def evaluate(function: Function, points: Floats) -> Floats:
    """The user's function at each point, whether it was written for arrays or for one number."""
    with np.errstate(all="ignore"):
        try:
            result = np.asarray(function(points.copy()), dtype=np.float64)
            if result.shape == points.shape:
                return result
        except Exception:  # written for one number; a real fault shows again below
            pass
        return np.array([_evaluate_one(function, point) for point in points], dtype=np.float64)


def _evaluate_one(function: Function, point: np.float64) -> float:
    try:
        result = function(point)
    except OverflowError:
        return math.nan
    except Exception as error:
        raise blame(error, name_of(function)) from error
    try:
        return float(result)
    except (TypeError, ValueError):
        raise UserCodeError(
            f"{name_of(function)} returned {result!r} at {point:g}; it must return a number."
        ) from None
