"""Numerical distributions against closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from oracles import discrete_virtual_values
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

from agents import (
    InputError,
    Mixture,
    Points,
    as_distribution,
    from_cdf,
    from_density,
    from_quantile,
    from_sampler,
    named,
)
from agents.distributions.from_scipy import scipy_names
from experiments import describe, run

FORMS = {
    "frozen": as_distribution,
    "density": lambda frozen: from_density(frozen.pdf, frozen.support()),
    "cdf": lambda frozen: from_cdf(frozen.cdf, frozen.support()),
    "quantile": lambda frozen: from_quantile(frozen.ppf),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize(
    ("family", "shapes", "mhr"),
    [
        (stats.uniform, (), True),
        (stats.expon, (), True),
        (stats.weibull_min, (2.5,), True),
        (stats.triang, (0.3,), True),
        (stats.powerlaw, (2,), True),
        (stats.lognorm, (1,), False),
        (stats.pareto, (1.3,), False),
        (stats.fisk, (2.5,), False),
    ],
)
def test_regular_distributions(family, shapes, mhr, scale, form):
    frozen = family(*shapes, scale=scale)
    made = FORMS[form](frozen)
    values = frozen.isf([0.9, 0.5, 0.1, 1e-3, 1e-6])
    exact = values - frozen.sf(values) / frozen.pdf(values)
    assert np.abs((made.virtual_values(values) - exact) / values).max() < 1e-4
    assert made.virtual_values.lowest_value(exact) == pytest.approx(values, rel=2e-4)
    assert made.mean == pytest.approx(frozen.mean(), rel=2e-5)
    assert (made.regular, made.mhr) == (True, mhr)
    prices = frozen.ppf(np.linspace(0, 1, 200_001)[:-1])
    assert made.monopoly_price == pytest.approx(
        prices[np.argmax(prices * frozen.sf(prices))], rel=1e-4
    )
    assert stats.kstest(made.draw(np.random.default_rng(1), 20_000), frozen.cdf).pvalue > 1e-3


def irregular_density(x):
    return 0.25 if x < 3 else 0.05 if x < 8 else 0


@pytest.mark.parametrize(
    "make",
    [
        lambda: Mixture([named("uniform", scale=3), named("uniform", loc=3, scale=5)], [3, 1]),
        lambda: from_density(irregular_density),
        lambda: from_cdf(lambda x: np.interp(x, [0, 3, 8], [0, 0.75, 1])),
        lambda: as_distribution(stats.rv_histogram(([3, 1], [0, 3, 8]), density=False)),
        lambda: as_distribution(
            stats.Mixture([stats.Uniform(a=0, b=3), stats.Uniform(a=3, b=8)], weights=[0.75, 0.25])
        ),
    ],
)
def test_the_irregular_mixture_is_ironed(make):
    made, root = make(), math.sqrt(5)
    low, high = (7 - root) / 2, (11 - root) / 2
    assert made.monopoly_price == pytest.approx(2, rel=1e-6)
    assert made.virtual_values(np.linspace(low + 0.01, high - 0.01, 9)) == pytest.approx(
        3 - root, rel=1e-5
    )
    assert made.virtual_values([1, 2.3, 4.5, 7]) == pytest.approx([-2, 0.6, 1, 6], abs=1e-6)
    assert not made.regular
    assert not made.mhr


@pytest.mark.parametrize(
    "make",
    [
        lambda: Mixture([named("uniform"), Points([3])], [0.5, 0.5]),
        lambda: from_cdf(lambda x: np.minimum(x, 1) / 2 + (x >= 3) / 2),
        lambda: from_quantile(lambda u: np.where(u < 0.5, 2 * u, 3)),
    ],
)
def test_a_gap_and_an_atom(make):
    """The hull runs straight from (1/2, 3/2) to (1, 0)."""
    made = make()
    assert made.virtual_values([0.2, 0.9, 2, 3]) == pytest.approx([-3, -3, -3, 3], abs=1e-3)
    assert made.monopoly_price == pytest.approx(3, rel=1e-15)
    draws = made.draw(np.random.default_rng(0), 10_000)
    assert np.mean(draws == made.monopoly_price) == pytest.approx(0.5, abs=0.02)
    assert not np.any((draws > 1 + 1e-12) & (draws < made.monopoly_price))


@pytest.mark.parametrize("seed", range(10))
def test_discrete_ironing_matches_exact_hulls(seed):
    rng = np.random.default_rng(seed)
    points, weights = (
        sorted(rng.choice(30, 7, replace=False).tolist()),
        rng.integers(1, 20, 7).tolist(),
    )
    exact = discrete_virtual_values(points, weights)
    assert Points(points, weights).virtual_values(points) == pytest.approx(
        list(map(float, exact.values()))
    )


@pytest.mark.parametrize(
    ("source", "regular", "mhr"),
    [
        (Points([3]), True, True),
        (Points([1, 1e6], [1, 1e-9]), False, False),
        (stats.geom(0.3), False, False),
        (stats.gamma(0.5), False, False),
        (stats.gamma(0.999), False, False),
        (stats.lognorm(0.1), True, False),
        (stats.lognorm(2), False, False),
        (stats.invgamma(300), True, False),
        (stats.norm(10, 1), True, True),
        (stats.norm(1, 1), False, False),
        (stats.truncate(stats.Normal(mu=1, sigma=1), 0, 5), True, True),
        (stats.make_distribution(stats.gamma)(a=2), True, True),
        (from_cdf(lambda x: np.where(x < 2, 1 - np.exp(-x), 1)), True, True),
    ],
)
def test_shapes(source, regular, mhr):
    made = as_distribution(source)
    assert (made.regular, made.mhr) == (regular, mhr)


CATALOGUE = dict(each for each in distcont + distdiscrete if isinstance(each[0], str))
CATALOGUE |= {"ksone": (20,), "trapz": CATALOGUE["trapezoid"]}  # an alias in SciPy 1.15
REFUSED = {"levy_stable", "studentized_range", "vonmises"}
NO_MEAN = {"alpha", "cauchy", "foldcauchy", "halfcauchy", "kappa3", "landau", "levy", "skewcauchy"}


@pytest.mark.parametrize("name", scipy_names())
def test_every_scipy_name_works_or_is_refused_with_a_reason(name):
    frozen = getattr(stats, name)(*CATALOGUE[name])
    if name in REFUSED | NO_MEAN:
        with pytest.raises(
            InputError, match="mean is infinite" if name in NO_MEAN else "; (use|give)"
        ):
            as_distribution(frozen)
        return
    made = as_distribution(frozen)
    values = made.curve.value_at(np.array([0.8, 0.5, 0.2, 0.01]))
    assert made.curve.survival(values) == pytest.approx(frozen.sf(values), abs=1e-6)
    assert np.all(np.diff(made.virtual_values(values)) >= 0)
    best = made.monopoly_price * frozen.sf(made.monopoly_price * (1 - 1e-12))
    assert best >= (values * frozen.sf(values)).max() * (1 - 1e-6)


def test_a_density_and_nothing_else():
    for made in (from_density(lambda x: 2 * x, (0, 1)), from_density(lambda x: 2 * x * (x <= 1))):
        assert made.mean == pytest.approx(2 / 3)
        assert made.monopoly_price == pytest.approx(3**-0.5)
        assert made.mhr
        assert not made.notices


def test_densities_with_poles_overflow_and_negative_mass():
    assert from_density(lambda x: 0.5 / math.sqrt(x), (0, 1)).mean == pytest.approx(1 / 3)
    assert from_density(lambda x: x**20 * np.exp(-x)).mean == pytest.approx(21)
    assert from_density(stats.norm(1000, 1).pdf).mean == pytest.approx(1000)
    whole_line = from_density(stats.norm.pdf, (-math.inf, math.inf))
    assert whole_line.mean == pytest.approx((2 * math.pi) ** -0.5)
    assert "50% of draws are negative" in whole_line.notices[0]
    assert "integrates to 2 and" in from_density(lambda x: 1, (0, 2)).notices[0]


def exploding(x):
    return np.exp(x**2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: from_density(exploding), "density exploding: it does not integrate"),
        (lambda: from_density(lambda x: math.exp(x * x)), "does not integrate"),
        (lambda: from_density(lambda x: 1 / x, (0, 1)), "does not integrate"),
        (lambda: from_density(lambda x: 1 / (1 + x)), "does not integrate"),
        (lambda: from_density(lambda x: 2 * x), "does not integrate"),
        (lambda: from_density(lambda x: (x - 0.3) ** -2, (0, 1)), "does not integrate"),
        (lambda: from_density(lambda x: 1 - x, (0, 2)), "negative at"),
        (lambda: from_density(lambda x: 0 * x), "0 wherever"),
        (lambda: from_density(lambda x: (1 + x) ** -2), "mean is infinite"),
        (lambda: from_cdf(lambda x: x + np.sin(8 * np.pi * x) / 9, (0, 1)), "falls"),
        (lambda: from_cdf(lambda x: np.exp(-x)), "falls"),
        (lambda: from_cdf(lambda x: x / (1 + x)), "mean is infinite"),
        (lambda: from_cdf(lambda x: x / 2, (0, 1)), "ends at 1"),
        (lambda: from_quantile(lambda u: 1 - u), "falls"),
        (lambda: from_sampler(lambda rng, size: np.full(size, np.nan)), "returned NaN"),
        (lambda: from_sampler(lambda rng, size: rng.random((size, 2))), "shape"),
        (lambda: from_sampler(lambda rng, size: np.random.default_rng().random(size)), "same seed"),
        (lambda: from_sampler(lambda rng, size: rng.pareto(1, size)), "mean is infinite"),
        (lambda: from_sampler(lambda rng, size: rng.zipf(1.9, size)), "mean is infinite"),
        (lambda: Mixture([named("uniform"), Points([1e15])], [1, 1e-13]).curve, "too rare"),
        (lambda: named("pareto", b=1), "mean is infinite"),
        (lambda: named("zipf", a=2), "mean is infinite"),
        (lambda: named("gama", a=2), "Did you mean 'gamma'"),
        (lambda: named("gamma"), "needs parameters. Give shape .* SciPy's a"),
        (lambda: named("beta", a=1), "needs the parameter b"),
        (lambda: named("gamma", a=-1), "does not allow"),
        (lambda: named("expon", scael=2), "Did you mean 'scale'"),
        (lambda: named("randint", low=0, high=10**10), "spread over"),
        (lambda: Points([1, 2], [1, -1]), "negative"),
        (lambda: Points([]), "at least one"),
        (lambda: as_distribution(object()), "not a distribution"),
    ],
)
def test_refusals_name_the_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("source", "warned"),
    [
        (stats.pareto(2), True),
        (stats.pareto(2.2), False),
        (stats.fisk(1.8), True),
        (stats.zipf(2.8), True),
        (stats.lognorm(2), False),
        (lambda rng, size: rng.pareto(1.7, size), True),
    ],
)
def test_infinite_variance_gets_a_warning(source, warned):
    assert any("variance is infinite" in each for each in as_distribution(source).notices) == warned


ITEM = {"kind": "single-item", "bidders": 2}


def test_a_sampler_gets_a_myerson_benchmark_that_says_it_is_estimated():
    results = run(constraint=ITEM, values=lambda rng, size: rng.random(size), workers=1)
    myerson = results.table.iloc[-1]
    assert abs(myerson.revenue - 5 / 12) < 4 * myerson.revenue_se
    assert "estimate" in myerson.note
    assert results.table.welfare_guarantee.isna().all()


def test_observations_from_a_series_skip_what_is_missing():
    series = pd.Series([1, None, 3, 3], dtype="Int64")
    assert describe(constraint=ITEM, values=series).iloc[0][
        ["mean", "monopoly_price"]
    ].tolist() == pytest.approx([7 / 3, 3])
    assert "skipped 1 missing" in run(constraint=ITEM, values=series, trials=5).notices[0]
