"""Where a bidder stands in its distribution, atoms included."""

from typing import NamedTuple

import numpy as np

from agents.distributions.curve import SurvivalCurve
from agents.support.compiled import Floats, step


class Knots(NamedTuple):
    """A survival curve from a reserve upward. An atom is exactly two knots of one value."""

    values: Floats
    above: Floats


def knots_from(curve: SurvivalCurve, reserve: float) -> Knots:
    values, above = curve.values, curve.above
    kept = values >= reserve
    kept[1:-1] &= values[:-2] < values[2:]
    if reserve in values:
        return Knots(values[kept], above[kept])
    at_reserve = np.array([reserve], dtype=np.float64)
    return Knots(np.r_[at_reserve, values[kept]], np.r_[curve.survival(at_reserve), above[kept]])


@step
def standing(
    values: Floats, above: Floats, knot: int, value: float, tie: float
) -> tuple[int, float]:
    """The knot that starts a bidder's segment, and the chance that a draw beats (value, tie).

    `knot` is the last one that is at most `value`.
    """
    if knot > 0 and values[knot - 1] == value:
        return knot - 1, above[knot] + (1 - tie) * (above[knot - 1] - above[knot])
    if knot == len(values) - 1:
        return knot, 0.0
    rest = (values[knot + 1] - value) / (values[knot + 1] - values[knot])
    return knot, min(above[knot + 1] + rest * (above[knot] - above[knot + 1]), above[knot])
