"""The notice that rare values carry the mean."""

import re

import numpy as np
import pytest
from scipy import stats

from agents import Mixture, Points, named
from agents.distributions.rarity import rare_values_notice

BIDS = np.random.default_rng(0).lognormal(4, 0.9, 20_000).round(2)


@pytest.mark.parametrize(
    ("make", "bidders", "trials"),
    [
        (lambda: Points([1, 1e6], [99999, 1]), 2, 5000),
        (lambda: Points([1, 1e4], [99999, 1]), 2, 5000),
        (lambda: Points([1, 1e3], [999, 1]), 1, 5000),
        (lambda: Points([0, 1], [99, 1]), 1, 20),
        (lambda: Points(np.r_[BIDS, 1e7]), 3, 10_000),
        (lambda: Mixture([named("expon"), named("uniform", scale=1e6)], [1, 1e-5]), 5, 10_000),
        (lambda: named("lognorm", s=3), 1, 4000),
        (lambda: named("lognorm", s=3), 50, 4000),
        (lambda: named("pareto", b=1.3), 2, 10_000),
    ],
)
def test_the_notice_comes_and_the_trials_it_asks_for_end_it(make, bidders, trials):
    distribution = make()
    notice = rare_values_notice(distribution, bidders, trials)
    assert notice.startswith(f"{distribution.name}: rare values carry the mean.")
    enough = int(re.search(r"About ([\d,]+) `trials`", notice).group(1).replace(",", ""))
    assert rare_values_notice(distribution, bidders, enough) is None
    assert rare_values_notice(distribution, bidders, enough // 3) is not None


def test_the_share_is_that_of_the_closed_form():
    share = stats.norm.sf(stats.norm.isf(3 / 8000) - 3)
    assert f" {share:.0%} of it" in rare_values_notice(named("lognorm", s=3), 2, 4000)


def test_a_tail_that_no_run_can_reach():
    assert "No feasible number" in rare_values_notice(named("pareto", b=1.05), 2, 10**6)


@pytest.mark.parametrize(
    "make",
    [
        lambda: named("uniform"),
        lambda: named("expon"),
        lambda: named("gamma", a=0.5),
        lambda: named("lognorm", s=1),
        lambda: named("pareto", b=3),
        lambda: named("poisson", mu=0.3),
        lambda: Points(BIDS),
        lambda: Points([0]),
        lambda: Points([1, 10], [9, 1]),
    ],
)
def test_ordinary_distributions_stay_quiet_at_any_length(make):
    distribution = make()
    assert not any(rare_values_notice(distribution, 1, 10**power) for power in range(13))
