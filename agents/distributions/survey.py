"""Turn a survival function into a curve, at any scale and without hints about its shape.

1. Climb a ladder of powers of two until the tail is negligible.
2. Halve each interval that is curved or holds much probability. Halving pins down the ends of
   gaps, and squeezes an atom between neighbouring floats.
3. Cut off the far tail, and measure how fast it was falling.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from agents.distributions.curve import NOISE, SurvivalCurve
from agents.support.compiled import Floats
from agents.support.errors import InputError

_TOLERANCE = 1e-7
_FLOOR = 1e-12
"""Rarer values are cut off. Below this, 1 - CDF is mostly rounding."""
_LARGEST_PIECE = 1 / 1024
_MOST_KNOTS = 4_000_000
_OCTAVES = 330

Survival = Callable[[Floats], Floats]


def survey(survival: Survival, low: float, high: float, landmarks: ArrayLike = ()) -> SurvivalCurve:
    """The curve of max(V, 0). `landmarks` are values at which it may jump or bend."""
    if high <= 0:
        return SurvivalCurve(np.zeros(2), np.array([1.0, 0.0]))
    values, above = _climb(survival, max(low, 0.0), high, np.asarray(landmarks, float))
    unsettled = np.ones(len(values) - 1, dtype=np.bool_)
    for _ in range(80):
        left, right = values[:-1], values[1:]
        middle = left + (right - left) / 2
        unsettled &= (left < middle) & (middle < right)
        unsettled &= (above[:-1] > above[1:]) & (above[:-1] > _FLOOR)
        split = np.flatnonzero(unsettled)
        if not len(split):
            break
        if len(values) + len(split) > _MOST_KNOTS:
            raise InputError("its CDF is too rough to tabulate; give it as points or a sampler.")
        top, bottom = above[split], above[split + 1]
        found = _between(survival(middle[split]), top, bottom, middle[split])
        share = (middle[split] - left[split]) / (right[split] - left[split])
        bend = np.abs(found - (top + share * (bottom - top)))
        unsettled[split] = (
            (bend > 4 * _TOLERANCE * top**0.75 + 4 * NOISE)
            | (top - bottom > _LARGEST_PIECE)
            | (bottom < top / 2)
        )
        unsettled = np.insert(unsettled, split + 1, unsettled[split])
        values = np.insert(values, split + 1, middle[split])
        above = np.insert(above, split + 1, found)
    return _finish(values, above, bounded=high < math.inf)


def _climb(survival: Survival, low: float, high: float, landmarks: Floats) -> tuple[Floats, Floats]:
    rungs = low + 2.0 ** np.arange(-_OCTAVES, _OCTAVES)
    ladder = np.unique(np.r_[low, high, rungs, landmarks, np.nextafter(landmarks, -np.inf)])
    ladder = ladder[(ladder >= low) & (ladder <= high) & np.isfinite(ladder)]
    above = np.empty(0)
    # Few rungs at a time: many functions overflow or crawl far beyond their tail.
    for rungs in np.array_split(ladder, min(len(ladder), 160)):
        above = np.r_[above, np.where(rungs < high, survival(rungs), 0.0)]
        ended = np.flatnonzero(above <= _FLOOR)
        if len(ended):
            above = above[: ended[0] + 1]
            break
    values = ladder[: len(above)]
    ceiling = np.minimum.accumulate(np.r_[1.0, np.maximum(above[:-1], 0.0)])
    above = _between(above, ceiling, np.zeros_like(above), values)
    if not len(ended):
        raise InputError(
            f"its CDF is still {above[-1]:.3g} short of 1 at {values[-1]:.0e}, so its mean is "
            "infinite. Give a distribution with a finite mean."
        )
    return values, above


def _between(found: Floats, top: Floats, bottom: Floats, values: Floats) -> Floats:
    if np.isnan(found).any():
        raise InputError(f"its CDF is NaN at {values[np.isnan(found)][0]:g}.")
    wrong = (found > top + 1e-9) | (found < bottom - 1e-9)
    if wrong.any():
        raise InputError(f"its CDF falls near {values[wrong][0]:g}; a CDF must never fall.")
    return np.clip(found, bottom, top)


def _finish(values: Floats, above: Floats, *, bounded: bool) -> SurvivalCurve:
    end = int(np.argmax(above <= _FLOOR)) + 1
    values, above = np.r_[values[0], values[:end]], np.r_[1.0, above[:end]]
    jumps = np.flatnonzero((np.nextafter(values[:-1], np.inf) == values[1:]) & (np.diff(above) < 0))
    values[jumps] = values[jumps + 1]
    tail_index = lost_mean = 0.0
    if not bounded and above[-1] > 0:
        tail_index = _tail_index(values, above)
        if 0 < tail_index < 1:
            lost_mean = above[-1] * values[-1] * tail_index / (1 - tail_index)
    return SurvivalCurve(np.r_[values, values[-1]], np.r_[above, 0.0], tail_index, lost_mean)


def _tail_index(values: Floats, above: Floats) -> float:
    """Pickands' estimate, from three far quantiles that are a factor of 30 apart."""
    near, middle, far = np.interp(_FLOOR * np.array([9000, 300, 10]), above[::-1], values[::-1])
    return math.log((far - middle) / (middle - near), 30) if near < middle < far else 0.0
