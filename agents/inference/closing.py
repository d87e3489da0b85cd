"""The likeliest rising hazard rate from closing prices, by support reduction.

The log likelihood is concave in the sizes of the hazard rate's rises, and few of them are above 0.

1. Between each two rises, add the knot at which a new rise would gain most.
2. Take a Newton step in the rises, keeping them at least 0, and drop those that reach 0.
3. Stop when no knot gains, which by concavity is the maximum.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from agents.inference.likelihood import closing_above, closing_factor
from agents.inference.observations import Observations
from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError

_TOLERANCE = 1e-7


class _Derivatives(NamedTuple):
    """By the rise at each knot. Knots s <= t have the curvature `own + (t - s) cross` at t."""

    gain: Floats
    own: Floats
    cross: Floats


def closing_rates(data: Observations, knots: Floats, place: Ints, events: Floats) -> Floats:
    """The rate after each knot but the last. Row i of `data.positive` lies at `knots[place[i]]`."""
    problem = _Problem(data, knots / knots[-1], place, events[:-1])
    rises = np.zeros(len(knots) - 1)
    rises[0] = 1 / np.average(problem.knots[place], weights=data.positive.weights)
    for _ in range(500):
        gain, own, _ = derivatives = problem.derivatives(rises)
        promise = gain / np.sqrt(own * data.weights.sum())
        if np.where(rises > 0, np.abs(promise), promise).max() < _TOLERANCE:
            return np.cumsum(rises) / float(knots[-1])
        used = np.flatnonzero(rises)
        stretches = np.split(np.arange(len(rises)), used)
        best = [each[np.argmax(promise[each])] for each in stretches if len(each)]
        free = np.union1d(used, np.extract(promise[best] > 0, best))
        target = _newton_target(problem.knots, rises, free, derivatives)
        floor = problem.value(rises) - 1e-13 * data.weights.sum()  # less rounding
        for _ in range(60):
            if problem.value(target) >= floor + (gain * (target - rises)).sum() / 4:
                break
            target = (rises + target) / 2
        rises = target
    raise InputError("the search for it did not settle. Fit a family instead.")


def _newton_target(knots: Floats, rises: Floats, free: Ints, derivatives: _Derivatives) -> Floats:
    gain, own, cross = derivatives
    later = np.maximum.outer(free, free)
    curvature = own[later] + np.abs(np.subtract.outer(knots[free], knots[free])) * cross[later]
    scale = np.sqrt(own[free])
    root = linalg.cholesky(curvature / np.outer(scale, scale) + 1e-12 * np.eye(len(free)))
    wanted = root @ (rises[free] * scale)
    wanted += linalg.solve_triangular(root, gain[free] / scale, trans="T")
    target = np.zeros_like(rises)
    target[free] = optimize.nnls(root, wanted, maxiter=100 * len(free))[0] / scale
    return target


class _Problem:
    def __init__(self, data: Observations, knots: Floats, place: Ints, events: Floats) -> None:
        self.knots, self._widths, self._place, self._events = knots, np.diff(knots), place, events
        self._rows, self._at_zero = data.positive, -math.log1p(-data.zero_share)
        assert self._rows.bidders is not None
        self._bidders = self._rows.bidders

    def _hazard(self, rates: Floats) -> Floats:
        hazard: Floats = np.cumsum(rates * self._widths)[self._place - 1] + self._at_zero
        return hazard

    def value(self, rises: Floats) -> float:
        rates, seen, censored = np.cumsum(rises), self._events > 0, self._rows.censored
        hazard = self._hazard(rates)
        terms = closing_factor(hazard, self._bidders) - hazard
        terms[censored] = closing_above(hazard[censored], self._bidders[censored])
        with np.errstate(divide="ignore"):
            of_rates = (self._events[seen] * np.log(rates[seen])).sum()
        return float(of_rates + (self._rows.weights * terms).sum())

    def derivatives(self, rises: Floats) -> _Derivatives:
        rates, censored = np.cumsum(rises), self._rows.censored
        hazard = np.maximum(self._hazard(rates), 1e-100)
        odds = np.exp(-hazard) / -np.expm1(-hazard)
        slope = (self._bidders - 2) * odds - 2
        bend = (self._bidders - 2) * odds * (1 + odds)
        bounds, bidders = hazard[censored], self._bidders[censored]
        rate = np.exp(closing_factor(bounds, bidders) - bounds - closing_above(bounds, bidders))
        bend[censored] = np.maximum(rate * (slope[censored] + rate), 0.0)
        slope[censored] = -rate

        slopes, bends = (
            _from_here(np.bincount(self._place - 1, self._rows.weights * each).astype(np.float64))
            for each in (slope, bend)
        )
        rates, widths = np.where(self._events > 0, rates, 1.0), self._widths
        cross = _from_here(widths * bends)
        squares = _from_here(widths * (2 * np.r_[cross[1:], 0.0] + widths * bends))
        # Past the last price that is not censored the likelihood can be linear in a rise.
        own = np.maximum(_from_here(self._events / rates**2) + squares, 1e-200)
        return _Derivatives(_from_here(self._events / rates + widths * slopes), own, cross)


def _from_here(terms: Floats) -> Floats:
    """The sum of each term and all after it."""
    sums: Floats = np.cumsum(terms[::-1])[::-1]
    return sums
