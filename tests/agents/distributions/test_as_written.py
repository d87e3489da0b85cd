"""Distributions as people write them, and SciPy's other objects."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

from agents import InputError, as_distribution, named
from experiments import run
from experiments.study.inputs import Inputs
from experiments.study.values import build_population

Gamma, Pareto = map(stats.make_distribution, (stats.gamma, stats.pareto))
DATA = np.random.default_rng(0).gamma(9, size=3000)


@pytest.mark.parametrize(
    ("name", "keys", "frozen"),
    [
        ("uniform", {"low": 2, "high": 5}, stats.uniform(2, 3)),
        ("Uniform", {"Max": 5}, stats.uniform(0, 5)),
        ("normal", {"mean": 100, "sd": 15}, stats.norm(100, 15)),
        ("normal", {"mean": 5, "std": 2, "low": 1, "high": 6}, stats.truncnorm(-2, 0.5, 5, 2)),
        ("gaussian", {"mu": 0.7, "sigma": 0.3, "low": 0}, stats.truncnorm(-7 / 3, 99, 0.7, 0.3)),
        ("lognormal", {"mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=math.e)),
        ("exponential", {"rate": 4}, stats.expon(scale=0.25)),
        ("exponential", {"mean": 4}, stats.expon(scale=4)),
        ("weibull", {"shape": 2, "scale": 3}, stats.weibull_min(2, scale=3)),
        ("gamma", {"shape": 2, "scale": 3}, stats.gamma(2, scale=3)),
        ("gamma", {"shape": 2, "rate": 4}, stats.gamma(2, scale=0.25)),
        ("pareto", {"shape": 3, "scale": 2}, stats.pareto(3, scale=2)),
        ("lognorm", {"args": [0.5, 0, 2]}, stats.lognorm(0.5, 0, 2)),
        ("expon", {"args": stats.expon.fit(DATA)}, stats.expon(*stats.expon.fit(DATA))),
        ("gamma", {"a": np.array(2.0), "scale": np.float32(3)}, stats.gamma(2, scale=3)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_spellings(name, keys, frozen):
    made, levels = named(name, **keys), np.array([0.99, 0.5, 0.01])
    assert made.survival(frozen.isf(levels)) == pytest.approx(levels)
    assert made.notices == []


@pytest.mark.parametrize("name", ["lognormal", "gamma"])
def test_by_the_mean_and_spread_of_the_values(name):
    made = named(name, mean=50, sd=20)
    assert (made.mean, made.spread) == pytest.approx((50, 20), rel=1e-5)


def test_a_normal_truncated_at_zero_is_mhr_and_keeps_its_bounds():
    made = named("normal", mean=0.7, sd=0.3, low=0, high=1.1)
    assert made.mhr
    assert made.support == (0, 1.1)


def test_the_two_traps_get_the_other_spelling():
    (notice,) = named("truncnorm", a=0, b=200, loc=100, scale=15).notices
    assert "bounds are 100 and 3100" in notice
    assert '"normal" with `mean`, `sd`, `low` and `high`' in notice
    assert '"lognormal" with `mu`' in as_distribution(stats.lognorm(1, 3)).notices[0]
    assert named("truncnorm", a=0, b=2).notices == []


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: named("lognromal"), "Did you mean 'lognormal'"),
        (lambda: named("uniform", hihg=2), "Did you mean 'high'"),
        (lambda: named("uniform", low=1, scale=2), "cannot be made from low, scale"),
        (lambda: named("uniform", low=3, high=2), "`low` must be below"),
        (lambda: named("lognormal", mean=1, sigma=1), "Give mu, sigma; or mean, sd"),
        (lambda: named("lognormal", mu=1000, sigma=1), "mean of the logarithm"),
        (lambda: named("normal", mean=1, sd=0), "`sd` must be above 0"),
        (lambda: named("exponential", rate=1, mean=1), "cannot be made from"),
        (lambda: named("exponential", mean=math.inf), "must be finite"),
        (lambda: named("expon", args=[0, 1, 2]), "list of: loc, scale"),
        (lambda: named("expon", args=[0, 1], scale=2), "given twice"),
        (lambda: as_distribution(stats.Normal), r"Normal is a class"),
        (lambda: as_distribution(stats.gamma([1, 2])), "one bidder for each entry"),
        (lambda: as_distribution(stats.gaussian_kde([DATA, DATA[::-1]])), "2 dimensions"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("variable", "mean", "mhr"),
    [
        (stats.truncate(stats.Normal(mu=100, sigma=15), lb=0), 100, True),
        (stats.truncate(Pareto(b=1), ub=100), math.log(100) / 0.99, False),
        (stats.truncate(Gamma(a=2), lb=1), 2.5, True),
        (stats.truncate(stats.Normal(mu=5, sigma=2), lb=0), 5.035276, True),
        (3 * stats.truncate(stats.Normal(), lb=0) + 1, 1 + 3 * (2 / math.pi) ** 0.5, True),
    ],
)
def test_truncations(variable, mean, mhr):
    made = as_distribution(variable)
    assert (made.mean, made.mhr, made.notices) == (pytest.approx(mean), mhr, [])


@pytest.mark.parametrize("method", [stats.gamma(2).rvs, Gamma(a=2).sample])
def test_a_method_stands_for_its_object(method):
    assert as_distribution(method).same_as(named("gamma", a=2))


@pytest.mark.parametrize("bandwidth", [None, 0.01])
def test_a_kernel_estimate(bandwidth):
    kde = stats.gaussian_kde(DATA, bandwidth, weights=1 + np.arange(len(DATA)) % 3)
    values = np.array([3.0, 9, 14, 20])
    exact = [kde.integrate_box_1d(value, np.inf) for value in values]
    assert as_distribution(kde).curve.survival(values) == pytest.approx(exact, abs=2e-6)


def test_an_ecdf_in_any_of_its_forms():
    result = stats.ecdf([1, 2, 2, 7])
    assert [as_distribution(each).mean for each in (result, result.cdf, result.sf)] == [3, 3, 3]
    censored = stats.ecdf(stats.CensoredData(uncensored=[1, 3], right=[2, 5]))
    assert as_distribution(censored).mean == pytest.approx(1 / 4 + 3 * 3 / 8 + 5 * 3 / 8)


def test_a_subclass_written_for_one_number():
    class Erlang(stats.rv_continuous):
        def _pdf(self, x, k):
            return x ** (k - 1) * math.exp(-x) / math.gamma(k)

    class Ramp(stats.rv_continuous):
        def _cdf(self, x):
            return x * x if x < 1 else 1.0

    assert as_distribution(Erlang(a=0)(3, scale=2)).mean == pytest.approx(6)
    assert as_distribution(Ramp(a=0)).mean == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    "values",
    [
        stats.uniform(scale=[2, 2, 6]),
        stats.uniform(0, np.array([2, 2, 6])).rvs,
        stats.Uniform(a=0, b=[2, 2, 6]),
        {"distribution": "uniform", "low": 0, "high": [2, 2, 6]},
        {"python": stats.poisson([1, 1, 3])},
        [{"distribution": "exponential", "mean": [1, 1]}, {"points": [3]}],
    ],
)
def test_vector_parameters_give_one_bidder_for_each_entry(values, tmp_path):
    groups = build_population(values, 3, Inputs(tmp_path)).groups
    assert [group.stop for group in groups] == [2, 3]
    assert [group.distribution.mean for group in groups] == pytest.approx([1, 3])
    with pytest.raises(InputError, match="4 bidders"):
        build_population(values, 4, Inputs(tmp_path))


@pytest.mark.parametrize(
    "values", [stats.expon(scale=[1, 2]), stats.gaussian_kde(DATA), stats.ecdf(DATA).cdf]
)
def test_these_objects_run_are_recorded_and_reach_workers(values, tmp_path):
    results = run(constraint={"kind": "single-item", "bidders": 2}, values=values, trials=50)
    assert results.record["distributions"]
    population = build_population(values, 2, Inputs(tmp_path))
    assert pickle.loads(pickle.dumps(population)).groups[0].distribution.mean > 0
