"""The likeliest distribution whose hazard rate never falls.

Its hazard rate is a staircase that rises only at observed numbers, and is infinite at the largest
if that is not censored. For bids, the heights are an isotonic regression of events over exposure.
For closing prices, `closing_rates` finds them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from agents.distributions.base import Distribution, Support
from agents.distributions.functions import FromSurvival
from agents.distributions.shape import Shape
from agents.inference.closing import closing_rates
from agents.inference.likelihood import log_likelihood
from agents.inference.observations import Observations
from agents.support.compiled import Floats


@dataclass(frozen=True, eq=False)
class Staircase:
    """A hazard rate: 0 at first, `rates[i]` from `starts[i]` on, and infinite at `top`."""

    starts: Floats
    rates: Floats
    top: float

    def rate(self, values: Floats) -> Floats:
        rates: Floats = np.r_[0.0, self.rates]
        return rates[np.searchsorted(self.starts, values, side="right")]

    def cumulative(self, values: Floats) -> Floats:
        at_starts = np.r_[0.0, np.cumsum(self.rates[:-1] * np.diff(self.starts))]
        beyond = self.rates[-1] * np.maximum(values - self.starts[-1], 0.0)
        total: Floats = np.interp(values, self.starts, at_starts) + beyond
        return total

    def survival(self, values: Floats) -> Floats:
        return np.where(values < self.top, np.exp(-self.cumulative(values)), 0.0)

    def log_likelihood(self, data: Observations) -> float:
        """The atom at the top has no density, so it is scored at the last finite rate."""
        numbers, reserves = data.positive.numbers, data.positive.reserves
        hazard = self.cumulative(numbers)
        at_reserves = None if reserves is None else self.cumulative(reserves)
        with np.errstate(divide="ignore"):
            return log_likelihood(data, np.log(self.rate(numbers)) - hazard, hazard, at_reserves)

    def distribution(self, name: str) -> Distribution:
        support = Support(float(self.starts[0]), self.top)
        made = FromSurvival(name, self.survival, support, landmarks=self.starts)
        made.shape, made.support = Shape(regular=True, mhr=True), support
        return made


def likeliest_staircase(data: Observations) -> Staircase:
    rows = data.positive
    knots = np.unique(np.r_[0.0, rows.numbers])
    place = np.searchsorted(knots, rows.numbers)
    events = np.bincount(place, rows.weights * ~rows.censored).astype(np.float64)
    if rows.bidders is None:
        beyond = np.cumsum(np.bincount(place, rows.weights)[::-1])[::-1][1:]
        exposure = beyond * np.diff(knots)
        if rows.reserves is not None:
            hidden = _exposure_below(rows.reserves, rows.weights, knots)
            exposure = np.maximum(exposure - hidden, 1e-12 * exposure)  # a gap joins the next step
        rates = isotonic_regression(events[:-1] / exposure, weights=exposure).x
    else:
        rates = closing_rates(data, knots, place, events)
        # Below the lowest price only the total hazard matters, so it keeps the rate of that price.
        if events[1]:
            knots[0] = knots[1] * (1 - rates[0] / rates[1])
            rates[0] = rates[1] * (knots[0] < knots[1])
    rises = np.diff(rates, prepend=0.0) > 0
    top = float(knots[-1]) if events[-1] else math.inf
    return Staircase(knots[:-1][rises], rates[rises], top)


def _exposure_below(reserves: Floats, weights: Floats, knots: Floats) -> Floats:
    """Between each two knots, how much of the rows' way lay below their reserves, unseen."""
    step = np.minimum(np.searchsorted(knots, reserves, side="right"), len(knots) - 1) - 1
    partly = np.bincount(step, weights * (reserves - knots[step]), len(knots) - 1)
    wholly = np.cumsum(np.bincount(step, weights, len(knots))[::-1])[::-1][1:]
    exposure: Floats = partly + wholly * np.diff(knots)
    return exposure
