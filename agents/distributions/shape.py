"""Numerical checks of the two shapes on which revenue guarantees rest.

Both are meant in the continuous sense. Between the points of a discrete distribution the hazard
rate is 0 and the revenue curve drops, and the guarantees do fail there: with values of 1 and,
rarely, a million, a sample reserve is nearly always 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from agents.distributions.curve import NOISE, Pieces, SurvivalCurve
from agents.distributions.virtual import revenue_slopes

NEGLIGIBLE = 1e-6
_TOLERANCE = 1e-7


class Shape(NamedTuple):
    regular: bool
    mhr: bool


def classify(curve: SurvivalCurve) -> Shape:
    low, high, mass, above = curve.pieces
    atom = low == high
    if np.any(atom & (mass > NEGLIGIBLE) & (above > 0)):
        return Shape(regular=False, mhr=False)
    kept = ~(atom & (low == 0) & (above > 0))
    pieces = Pieces(low[kept], high[kept], mass[kept], above[kept])
    mhr = _hazard_never_falls(pieces)
    return Shape(regular=mhr or _revenue_is_concave(pieces), mhr=mhr)


def _revenue_is_concave(pieces: Pieces) -> bool:
    slopes = revenue_slopes(pieces)
    ironed = isotonic_regression(slopes, weights=pieces.mass).x
    below_hull = np.cumsum(((ironed - slopes) * pieces.mass)[::-1])[::-1]
    revenue = np.minimum(pieces.above + pieces.mass, 1.0) * pieces.low
    # Near a price of 0 the revenue vanishes but the rounding of the running sum does not.
    carried = 1e-12 * np.maximum.accumulate(revenue[::-1])[::-1]
    rounding = 10 * NOISE * (pieces.low + np.abs(ironed))
    return bool(np.all(below_hull <= _TOLERANCE * revenue + rounding + carried))


def _hazard_never_falls(pieces: Pieces) -> bool:
    """The hazard rate never falls if -log P(V >= x) is convex."""
    values, first = np.unique(pieces.low, return_index=True)
    if len(values) < 3:
        return len(values) == 1
    at_least = (pieces.above + pieces.mass)[first]
    widths = np.diff(values)
    height = -np.log(at_least)
    # At the top of a bounded support, one float to the next is a long way.
    one_float = np.r_[0.0, np.diff(height) / widths * np.spacing(values[1:])]
    allowed = _TOLERANCE + 10 * (NOISE / at_least + one_float)
    # Some convex curve lies within `allowed` if the lower hull of the upper edge does.
    rates = np.diff(height + allowed) / widths
    above_hull = np.cumsum((rates - isotonic_regression(rates, weights=widths).x) * widths)
    return bool(np.all(above_hull <= 2 * allowed[1:]))
