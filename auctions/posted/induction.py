"""Backward induction for identical units: what keeping a unit for later arrivals is worth.

A bidder's worth W to the seller is its value, or for revenue its ironed virtual value. With D the
worth of keeping a unit, the bidder is served if W reaches D, which gains E[max(W - D, 0)].
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from agents.distributions.base import Distribution
from agents.distributions.virtual import iron
from agents.support.compiled import Floats, Ints, kernel, step

_ROUNDING = 1e-12


class Gains(NamedTuple):
    """At each knot `worth`: P(W > worth), and E[max(W - worth, 0)]."""

    worth: Floats
    above: Floats
    gain: Floats


def worth_of_keeping(
    distributions: list[Distribution],
    arriving: Ints,
    units: int,
    comes: Floats,
    *,
    for_revenue: bool,
) -> Floats:
    """A row for each arrival, whose distribution `arriving` gives, and a `column` for each stock.

    There must be no more units than arrivals. Each `comes` with that chance if the last one came.
    """
    each = [_gains(distribution, for_revenue) for distribution in distributions]
    start = np.cumsum([0, *(len(gains.worth) for gains in each)])
    joined = each[0] if len(each) == 1 else Gains(*map(np.concatenate, zip(*each, strict=True)))
    table = np.zeros((len(arriving), columns(len(arriving), units)))
    _induct(joined, start, arriving, comes, units, table)
    return table


def columns(arrivals: int, units: int) -> int:
    """How many stocks an arrival can meet, when all that cover everyone to come count as one."""
    return min(units, arrivals - units + 1)


@step
def column(arrivals: int, units: int, place: int, stock: int) -> int:
    """Where the table keeps this stock, for the arrival in this place."""
    return max(min(stock, arrivals - place) - max(units - place, 1), 0)


@lru_cache(maxsize=4)  # a replay asks again for each number of bidders
def _gains(distribution: Distribution, for_revenue: bool) -> Gains:
    curve = distribution.curve
    low, high, mass, above = curve.pieces
    ends, beyond = np.column_stack([low, high]), curve.lost_mean
    if for_revenue:
        just_inside = np.nextafter(ends, ends[:, ::-1])
        ends, beyond = iron(curve)(just_inside), 0.0
    worth = np.maximum.accumulate(ends.ravel())
    heights = np.column_stack([above + mass, above]).ravel()
    areas = np.r_[np.diff(worth) * (heights[1:] + heights[:-1]) / 2, beyond]
    return Gains(worth, heights, np.cumsum(areas[::-1])[::-1].copy())


@kernel
def _induct(
    gains: Gains, start: Ints, arriving: Ints, comes: Floats, units: int, table: Floats
) -> None:
    """`keeping[s]` is what the s-th unit adds to the arrivals after the present one."""
    arrivals, keeping = len(arriving), np.zeros(units + 1)
    for place in range(arrivals - 1, -1, -1):
        first, last = start[arriving[place]], start[arriving[place] + 1] - 1
        gain_with_fewer = 0.0
        for stock in range(max(units - place, 1), min(units, arrivals - place) + 1):
            worth = keeping[stock]
            knot = _knot_below(gains.worth, first, last, worth)
            # Rounding must not lift the threshold just past an atom.
            on_knot = 0 <= worth - gains.worth[knot] <= _ROUNDING * worth
            threshold = gains.worth[knot] if on_knot else worth
            table[place, column(arrivals, units, place, stock)] = threshold
            gain = _gain(gains, knot, last, worth)
            keeping[stock] = comes[place] * max(worth + (gain - gain_with_fewer), 0.0)
            gain_with_fewer = gain


@step
def _knot_below(knots: Floats, first: int, last: int, worth: float) -> int:
    """The last knot that is at most `worth`, or else the first."""
    while first < last:
        middle = (first + last + 1) >> 1
        if knots[middle] <= worth:
            first = middle
        else:
            last = middle - 1
    return first


@step
def _gain(gains: Gains, knot: int, last: int, worth: float) -> float:
    if worth <= gains.worth[knot]:
        return float(gains.gain[knot] + (gains.worth[knot] - worth))
    if knot == last:
        return float(gains.gain[last])
    rest, height = gains.worth[knot + 1] - worth, gains.above[knot + 1]
    rise = (gains.above[knot] - height) * rest / (gains.worth[knot + 1] - gains.worth[knot])
    return float(gains.gain[knot + 1] + rest * (height + rise / 2))
