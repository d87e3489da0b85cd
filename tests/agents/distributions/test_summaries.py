"""The spread and range that runs state."""

import math

import numpy as np
import pytest
from scipy import stats

from agents import Mixture, Points, as_distribution, from_cdf, from_density, from_quantile, named


@pytest.mark.parametrize(
    "frozen",
    [
        stats.uniform(2, 3),
        stats.expon(scale=4),
        stats.pareto(3),
        stats.pareto(2),
        stats.gamma(50),
        stats.beta(2, 9),
        stats.lognorm(4),
        stats.fisk(2.3),
        stats.poisson(300),
        stats.binom(10, 0.3),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_they_agree_with_scipy(frozen):
    made = as_distribution(frozen)
    assert made.spread == pytest.approx(frozen.std(), rel=1e-3)
    assert made.support == pytest.approx(frozen.support())


@pytest.mark.parametrize(
    ("make", "spread", "support"),
    [
        (lambda: Points([1, 3, 9], [1, 1, 0]), 1, (1, 3)),
        (lambda: named("norm"), math.sqrt(0.5 - 0.5 / math.pi), (0, math.inf)),
        (lambda: named("fisk", c=1.8), math.inf, (0, math.inf)),
        (lambda: from_quantile(lambda u: 2 + u), 12**-0.5, (2, 3)),
        (lambda: from_cdf(lambda x: 1 - np.exp(-x)), 1, (0, math.inf)),
        (lambda: from_cdf(stats.gamma(50).cdf), 50**0.5, (0, math.inf)),
        (lambda: from_density(lambda x: 2 * x * (x <= 1)), 18**-0.5, (0, 1)),
        (lambda: Mixture([named("uniform"), Points([2.5])], [3, 1]), 0.8125**0.5, (0, 2.5)),
    ],
)
def test_other_forms(make, spread, support):
    made = make()
    assert made.spread == pytest.approx(spread, rel=1e-4)
    assert made.support == pytest.approx(support, abs=1e-6)
