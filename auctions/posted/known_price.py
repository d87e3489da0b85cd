"""One item at one price, computed from the distribution of the largest value."""

from collections.abc import Callable

import numpy as np

from agents.sources.population import Population
from agents.support.compiled import Floats
from auctions.constraints.base import Constraint
from auctions.posted.base import Evidence, Policy, Setting
from auctions.posted.max_sample import MaxSample
from auctions.price_list import PriceList, one_price_for_all
from auctions.ties import LOSES_TIES


class _KnownPrice(Policy):
    constraints = "single item"
    bound = "2"
    samples_needed = "the distributions"
    needs_distributions = True
    comparison_based = False
    alpha = 2.0

    @classmethod
    def fits(cls, constraint: Constraint) -> bool:
        return MaxSample.fits(constraint)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        assert setting.population is not None
        self.price, self.tie = self._threshold(setting.population)
        if setting.population.estimated:
            self.caveat = "It holds up to the estimate of the price."

    def _threshold(self, population: Population) -> tuple[float, float]:
        raise NotImplementedError

    def price_list(self, evidence: Evidence) -> PriceList:
        price, tie = (np.full((evidence.trials, 1), each) for each in (self.price, self.tie))
        return one_price_for_all(self.constraint.bidders, price, tie, units=1)


class MedianPrice(_KnownPrice):
    name = "median-price"
    summary = "The price is the median of the largest value."
    source = "Samuel-Cahn (1984)"

    def _threshold(self, population: Population) -> tuple[float, float]:
        """On an atom, the tie-breaker makes the chance of a sale exactly one half."""

        def unsold(price: float, tie: float) -> bool:
            return bool(_none_above(population, np.array([price]), tie)[0] >= 0.5)

        top = max(each.curve.values[-1] for each in population.distributions)
        price = _least(lambda price: unsold(price, 1.0), top)
        return price, _least(lambda tie: unsold(price, tie), 1.0)


class HalfMaxPrice(_KnownPrice):
    name = "half-max-price"
    summary = "The price is half the expected largest value."
    source = "Kleinberg and Weinberg (2012)"

    def _threshold(self, population: Population) -> tuple[float, float]:
        curves = [each.curve for each in population.distributions]
        knots = np.unique(np.concatenate([[0.0], *(curve.values for curve in curves)]))
        # Two-point Gauss quadrature of P(largest > x), whose nodes never sit on an atom.
        nodes = knots[:-1] + np.diff(knots) * (0.5 + np.array([[-1], [1]]) / np.sqrt(12))
        with np.errstate(divide="ignore"):
            log_below = sum(
                (stop - start) * np.log1p(-each.curve.survival(nodes))
                for each, start, stop in population.groups
            )
        largest = np.sum(-np.expm1(log_below).mean(axis=0) * np.diff(knots))
        tails = sum(
            (stop - start) * each.curve.lost_mean for each, start, stop in population.groups
        )
        return float(largest + tails) / 2, LOSES_TIES


def _none_above(population: Population, prices: Floats, tie: float) -> Floats:
    """The chance that no value beats the pair (price, tie)."""
    chance = np.ones_like(prices)
    for each, start, stop in population.groups:
        above = each.curve.survival(prices)
        at_least = each.curve.survival(np.nextafter(prices, -np.inf))
        chance *= (1 - tie * above - (1 - tie) * at_least) ** (stop - start)
    return chance


def _least(holds: Callable[[float], bool], top: float) -> float:
    """The least float from 0 to `top` for which `holds`, by bisecting bit patterns."""
    low, high = -1, int(np.float64(top).view(np.int64))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(np.int64(middle).view(np.float64)) else (middle, high)
    return float(np.int64(high).view(np.float64))
