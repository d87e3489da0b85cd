"""Each fit recovers what was simulated, and agrees with an independent maximum."""

from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from agents.distributions.shape import classify
from agents.inference.fit import fit_by
from agents.inference.hazard import likeliest_staircase
from agents.inference.observations import Observations
from experiments.study.inputs import Inputs
from experiments.study.values import build_distribution

WAYS = ["plain", "censored", "closing", "censored closing"]


def simulate(frozen, way, rows=4000, zeros=0.0, seed=0):
    rng = np.random.default_rng(seed)
    values = frozen.rvs((rows, 6), random_state=rng) * (rng.random((rows, 6)) >= zeros)
    numbers, bidders, censored = values[:, 0], None, np.zeros(rows, bool)
    if "closing" in way:
        bidders = rng.integers(2, 7, rows)
        numbers = np.sort(values * (np.arange(6) < bidders[:, None]))[:, -2]
    if "censored" in way:
        limits = 1.4 * frozen.rvs(rows, random_state=rng)
        numbers, censored = np.minimum(numbers, limits), limits < numbers
    return Observations.of(numbers, np.ones(rows), censored, bidders)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("expon", {"scale": 3e-7}),
        ("gamma", {"a": 2.5, "scale": 4e8}),
        ("weibull_min", {"c": 1.5, "scale": 100}),
        ("lognorm", {"s": 0.8, "scale": 5}),
        ("fisk", {"c": 3, "scale": 2}),
        ("pareto", {"b": 3, "scale": 7}),
        ("norm", {"loc": 100, "scale": 15}),
        ("uniform", {"loc": 10, "scale": 5}),
    ],
)
def test_known_parameters_are_recovered(family, parameters, way):
    fit = fit_by(family, simulate(getattr(stats, family)(**parameters), way))
    assert fit.parameters == pytest.approx(parameters, rel=0.07, abs=0)
    assert not fit.poor


@pytest.mark.parametrize("way", ["plain", "closing"])
@pytest.mark.parametrize(
    "frozen", [stats.lognorm(0.8), stats.weibull_min(2), stats.uniform(1, 2), stats.pareto(3)]
)
def test_auto_finds_the_family(frozen, way):
    assert fit_by("auto", simulate(frozen, way, 1000)).family == frozen.dist.name


def test_auto_passes_over_a_fit_with_an_infinite_mean():
    fit = fit_by("auto", simulate(stats.pareto(0.8), "plain", 500))
    assert fit.family != "pareto"
    assert "the fit is poor" in " ".join(fit.distribution("bids").notices)


def test_a_censored_fit_agrees_with_scipy():
    data = simulate(stats.gamma(2), "censored", 300)
    theirs = stats.CensoredData.right_censored(data.numbers, data.censored)
    shape, _, scale = stats.gamma.fit(theirs, floc=0)
    fit, frozen = fit_by("gamma", data), stats.gamma(shape, 0, scale)
    assert fit.parameters == pytest.approx({"a": shape, "scale": scale}, rel=1e-4)
    terms = np.where(data.censored, frozen.logsf(data.numbers), frozen.logpdf(data.numbers))
    assert fit.aic == pytest.approx(4 - 2 * terms.sum())
    kaplan_meier = stats.ecdf(theirs).sf.evaluate(data.numbers[:-1])
    assert data.as_points("").survival(data.numbers[:-1]) == pytest.approx(kaplan_meier)


def test_maxima_on_the_edge_of_the_support():
    numbers, censored = np.array([2.0, 3, 5, 6]), np.array([False, False, False, True])
    data = Observations.of(numbers, np.ones(4), censored, None)
    assert fit_by("uniform", data).parameters == pytest.approx({"loc": 2, "scale": 16 / 3}, 1e-5)
    shape = 3 / np.log(numbers / 2).sum()
    assert fit_by("pareto", data).parameters == pytest.approx({"b": shape, "scale": 2}, 1e-5)


@pytest.mark.parametrize(
    "frozen", [stats.truncnorm(-1, 2, 10, 2), stats.truncexpon(2), stats.beta(2, 3, 1, 4)]
)
def test_bounded_families_end_at_least_as_likely_as_the_truth(frozen):
    data = simulate(frozen, "plain", 1000)
    assert fit_by(frozen.dist.name, data).log_likelihood > frozen.logpdf(data.numbers).sum()


def test_the_distance_is_kolmogorovs():
    data = simulate(stats.gamma(3), "plain", 500)
    fit = fit_by("expon", data)
    assert fit.parameters["scale"] == pytest.approx(data.numbers.mean(), rel=1e-9)
    test = stats.kstest(data.numbers, stats.expon(**fit.parameters).cdf)
    assert (fit.distance, fit.poor) == (pytest.approx(test.statistic), True)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("frozen", [stats.expon(), stats.gamma(3), stats.uniform(100, 50)])
def test_the_mhr_fit_is_mhr_and_near_the_truth(frozen, way):
    made = fit_by("mhr", simulate(frozen, way)).distribution("bids")
    assert (made.mhr, made.fitted, made.notices) == (True, True, [])
    assert classify(made.curve).mhr
    levels = np.array([0.8, 0.5, 0.2, 0.05])
    assert made.survival(frozen.isf(levels)) == pytest.approx(levels, abs=0.03)


def test_the_mhr_fit_of_a_falling_hazard_is_mhr_and_says_that_it_is_poor():
    made = fit_by("mhr", simulate(stats.lognorm(1.5), "plain")).distribution("bids")
    assert classify(made.curve).mhr
    assert "the fit is poor" in made.notices[0]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(3))
def test_no_rising_hazard_rate_is_likelier(way, seed):
    data = simulate(stats.gamma(2), way, 12, seed=seed)
    numbers, censored, bidders = data.numbers, data.censored, data.bidders

    def cost(rates, hazard):
        """The largest number, unless it is censored, has an infinite rate in every candidate."""
        above, exact = np.exp(-hazard), np.log(np.r_[rates[:-1], 1.0]) - hazard
        if bidders is not None:
            exact += stats.beta.logpdf(above, 2, bidders - 1)
            above = stats.binom.sf(1, bidders, above)
        return -np.where(censored, np.log(above), exact).sum()

    def of_rises(rises):
        rates = np.cumsum(rises)
        return cost(np.r_[rates[1:], 1.0], np.cumsum(rates * np.diff(numbers, prepend=0)))

    best = optimize.minimize(of_rises, np.full(12, 0.05), bounds=[(1e-9, None)] * 12, tol=1e-11)
    stairs = likeliest_staircase(data)
    ours = cost(stairs.rate(numbers), stairs.cumulative(numbers))
    assert best.fun - 1e-3 < ours < best.fun + 1e-7


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("method", ["gamma", "mhr"])
def test_zeros_are_an_atom_beside_the_fit(method, way):
    made = fit_by(method, simulate(stats.gamma(3), way, zeros=0.3)).distribution("bids")
    values = np.array([0.0, 2, 4])
    assert made.survival(values) == pytest.approx(0.7 * stats.gamma.sf(values, 3), abs=0.025)
    assert (made.fitted, made.mhr) == (True, False)
    assert ["kept as an atom" in notice for notice in made.notices] == [True]


def test_closing_prices_with_no_fit_give_back_the_values():
    made = simulate(stats.uniform(), "closing").as_points("")
    assert made.survival(np.array([0.2, 0.5, 0.8])) == pytest.approx([0.8, 0.5, 0.2], abs=0.02)


@pytest.mark.parametrize("method", ["gamma", "mhr"])
def test_a_weight_is_as_good_as_repeated_rows(method):
    points, weights = [1.0, 2.5, 3, 7, 50], np.array([2, 5, 3, 1, 0])
    repeated, weighted, shares = (
        build_distribution(keys | {"fit": method}, Inputs(Path()))
        for keys in (
            {"points": np.repeat(points, weights)},
            {"points": points, "weights": weights},
            {"points": points, "weights": weights / 11},
        )
    )
    assert weighted.same_as(repeated)
    assert shares.mean == pytest.approx(repeated.mean)
