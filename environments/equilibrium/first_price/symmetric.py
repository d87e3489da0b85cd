"""The exact equilibrium of identical bidders: bid the mean second price, given that you win.

With G the chance of winning, G * bid is the integral of value dG from the reserve up. A survival
curve is a polyline, and on each of its segments that integral is a binomial sum.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.distributions.curve import SurvivalCurve
from agents.distributions.lookup import Lookup, locate, make_lookup
from agents.support.compiled import Floats, Ints, kernel, routine, step
from environments.equilibrium.first_price.quantiles import knots_from, standing

_NEARLY_LEVEL = 1e-6
"""If G rises by a smaller share, the closed form cancels, and a trapezoid is more accurate."""


class _Contest(NamedTuple):
    bidders: int
    units: int
    log_choose: float
    """The log of (bidders - 1) choose (units - 1)."""


class _Table(NamedTuple):
    """At each knot: its place on the curve, its `_prospects`, and its bid."""

    values: Floats
    above: Floats
    log_chance: Floats
    lead: Floats
    bids: Floats


class Symmetric(Equilibrium):
    """For fewer units than bidders."""

    symmetric = True
    regret = None

    def __init__(self, curve: SurvivalCurve, bidders: int, units: int, reserve: float) -> None:
        log_choose = math.lgamma(bidders) - math.lgamma(units) - math.lgamma(bidders - units + 1)
        self._contest = _Contest(bidders, units, log_choose if units > 1 else 0.0)
        values, above = knots_from(curve, reserve)
        self._table = _Table(values, above, *np.empty((3, len(values))))
        _tabulate(self._contest, self._table)
        common = values[np.argmax(above <= 0.01 * above[0] * units / bidders)]
        self._lookup = make_lookup(values, reserve, common)

    def _shade(self, bidders: Ints, values: Floats, ties: Floats) -> None:
        _shade(self._contest, self._table, self._lookup, values, ties)


@kernel
def _tabulate(contest: _Contest, table: _Table) -> None:
    values, above, log_chance, lead, bids = table
    bids[0] = values[0]
    for knot in range(len(values)):
        log_chance[knot], lead[knot] = _prospects(contest, above[knot])
        if knot:
            bids[knot] = _bid(table, knot - 1, values[knot], log_chance[knot], lead[knot])


@kernel
def _shade(contest: _Contest, table: _Table, lookup: Lookup, values: Floats, ties: Floats) -> None:
    for index, value in enumerate(values):
        if value >= table.values[0]:
            last = locate(lookup, value)
            knot, above = standing(table.values, table.above, last, value, ties[index])
            log_chance, lead = _prospects(contest, above)
            values[index] = _bid(table, knot, value, log_chance, lead)


@step
def _bid(table: _Table, knot: int, value: float, log_chance: float, lead: float) -> float:
    """The bid of a value on the segment that starts at `knot`."""
    if log_chance == -math.inf:
        return value
    low, low_bid = table.values[knot], table.bids[knot]
    # Given a win: the chance that the best loser is on this segment, and its mean excess over low.
    here = -math.expm1(min(table.log_chance[knot] - log_chance, 0.0))
    excess = (value - low) * here / 2
    if here > _NEARLY_LEVEL:
        slope = (table.values[knot + 1] - low) / (table.above[knot] - table.above[knot + 1])
        excess = value - low - slope * (lead - table.lead[knot] * (1 - here))
    return min(low_bid + here * (low - low_bid) + max(excess, 0.0), value)


@routine
def _prospects(contest: _Contest, above: float) -> tuple[float, float]:
    """For a bidder whom each rival beats with chance `above`: log G, and its mean lead.

    The lead is over the best loser, in quantiles and given a win. G itself would underflow.
    """
    bidders, units, log_choose = contest
    if above >= 1:
        return -math.inf, 0.0
    if units == 1:
        return (bidders - 1) * math.log1p(-above), (1 - above) / bidders
    if above <= 0:
        return 0.0, units / bidders
    # Sum over the number of rivals ahead, from units - 1 away from the mode, so that terms fall.
    log_first = log_choose + (units - 1) * math.log(above) + (bidders - units) * math.log1p(-above)
    odds, term = above / (1 - above), 1.0
    if units <= bidders * above:
        chance, lead = 1.0, 1 - above
        for ahead in range(units - 2, -1, -1):
            term *= (ahead + 1) / ((bidders - 1 - ahead) * odds)
            chance += term
            lead += term * (units - ahead - above)
            if term < 1e-17:
                break
        return log_first + math.log(chance), lead / (bidders * chance)
    losing = deficit = 0.0
    for ahead in range(units, bidders):
        term *= (bidders - ahead) * odds / ahead
        losing += term
        deficit += term * (ahead - units + above)
        if term < 1e-17:
            break
    first = math.exp(log_first)
    lead = (units - bidders * above + first * deficit) / (bidders * (1 - first * losing))
    return math.log1p(-first * losing), lead
