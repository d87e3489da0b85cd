"""Sentences that were once false, each on data whose truth is known."""

import re

import numpy as np
import pandas as pd
import pytest
from instances import item, log_of
from scipy import stats

from benchmarks.calibration import cases
from benchmarks.calibration.scoring import score
from experiments import load, paper, run
from experiments.checks import paper as measuring
from experiments.reporting import wording
from experiments.reporting.answer.digest import Digest

BIDS = np.random.default_rng(0).lognormal(np.log(50), 0.6, 30)
RESERVE = {"constraint": item(2), "mechanisms": [cases.reserve(45)], "baseline": "vcg"}


def findings(results):
    return {each.topic: f"{each.claim} {each.evidence}" for each in Digest(results).findings}


def width(results, column="revenue_lift"):
    return results.table[f"{column}_high"][0] - results.table[f"{column}_low"][0]


def test_every_lift_is_over_the_best_setting_of_a_swept_baseline():
    results = run(
        constraint=item(3),
        values={"distribution": "lognormal", "mean": 50, "sd": 40},
        arrivals={"order": "random"},
        mechanisms=[{"policy": "second-price"}, {"policy": "fixed-price", "price": 20}],
        baseline="fixed-price",
        sweep={"mechanisms.price": [10, 30, 50, 70]},
    )
    said = findings(results)["Lift"]
    assert re.search(r"earned 17\.\d% more than the baseline, fixed-price \(price = 50\)", said)
    ranking = Digest(results).ranking
    lifts = [row["revenue"] / ranking[1]["revenue"] - 1 for row in ranking]
    assert [row["revenue_lift"] for row in ranking] == pytest.approx(lifts)
    assert any("gives price = 20, but the sweep" in notice for notice in results.notices)


def test_welfare_ranks_each_mechanism_at_its_best_setting_for_welfare():
    mechanisms = [{"name": "swept", "policy": "second-price"}, cases.reserve(0.3)]
    sweep = {"mechanisms.0.reserve": [0.05, 0.5]}
    said = findings(run(constraint=item(2), values="uniform", mechanisms=mechanisms, sweep=sweep))
    assert said["Revenue"].startswith("swept (reserve = 0.5) earned most")
    assert said["Welfare"].startswith("swept (reserve = 0.05) gave the most welfare")


def test_a_monopoly_reserve_is_that_of_the_seller_s_belief():
    row = run(
        constraint=item(1),
        values="uniform",
        samples={"distribution": "uniform", "high": 1.6},
        mechanisms=[cases.reserve("monopoly")],
    ).table.iloc[0]
    assert row.revenue == pytest.approx(0.8 * 0.2, abs=4 * row.revenue_se)


def test_one_test_decides_the_lead_and_the_lift():
    mechanisms = [cases.reserve(25), {"policy": "second-price"}]
    results = run(log=log_of([[31, 18], [35, 21], [40, 22]]), mechanisms=mechanisms, baseline="vcg")
    said = findings(results)
    assert "cannot be told apart" in said["Revenue"]
    assert "cannot be told apart" in said["Lift"]
    assert results.table.revenue_lift_low[0] < 0 < results.table.revenue_lift[0]


@pytest.mark.parametrize("seed", range(12))
def test_an_interval_leaves_out_zero_just_when_the_difference_is_clear(seed):
    auctions = np.random.default_rng(seed).random((40 + 5 * seed, 2))
    results = run(log=log_of(auctions), mechanisms=[cases.reserve(0.4)], baseline="vcg", trials=1)
    clear = results.pairing.difference(0, 1, "revenue").is_clear
    assert clear == (results.table.revenue_lift_low[0] > 0)
    assert clear == (" more than the baseline" in findings(results)["Lift"])


def test_the_best_of_many_must_lead_by_more():
    results = run(**RESERVE, values="uniform", sweep={"mechanisms.reserve": np.arange(20) / 20})
    contest = Digest(results).contests.featured
    best, baseline = contest.ranked("revenue")[0], next(r for r in contest.rows if not r["policy"])
    alone = results.pairing.difference(best["index"], baseline["index"], "revenue").margin
    wider = stats.t(63).isf(0.05 / 20) / stats.t(63).isf(0.025)
    assert contest.gap(best, baseline, "revenue").margin / alone == pytest.approx(wider, rel=0.03)


def test_a_difference_of_rounding_is_no_lead():
    mechanisms = [cases.price(1) | {"name": "a"}, cases.price(1 + 1e-11) | {"name": "b"}]
    results = run(constraint=item(1), values={"points": [2]}, mechanisms=mechanisms, baseline="a")
    assert "cannot be told apart" in findings(results)["Revenue"]
    assert "earned the same" in findings(results)["Lift"]


def test_the_best_of_a_sweep_on_a_log_is_marked_as_hindsight():
    log = log_of(np.random.default_rng(0).random((60, 2)))
    results = run(log=log, mechanisms=[{"policy": "vcg"}], sweep={"mechanisms.reserve": [0.2, 0.5]})
    assert "in hindsight" in findings(results)["Best reserve"]
    assert "in hindsight" in Digest(results).ranking[0]["setting"]


@pytest.mark.parametrize(
    ("case", "data_sets", "found"),
    [
        (cases.log("", cases.NARROW, 50, cases.reserve(55)), 60, 0),
        (cases.log("", cases.FLAT, 200, cases.reserve(0.5)), 40, 0.9),
        (cases.simulation("", cases.NARROW, 50, cases.reserve(55)), 40, 0),
        (cases.from_bids(30, None), 50, 0),
    ],
)
def test_a_small_part_of_the_calibration(case, data_sets, found):
    scored = score(case, range(data_sets))
    assert scored.passes, scored
    assert scored.true_leads >= found


def test_the_calibration_fails_intervals_that_leave_out_the_data():
    case = cases.from_bids(30, None)
    without = case._replace(study=lambda rng: case.study(rng) | {"resamples": 0})
    assert score(without, range(10)).coverage["lift"] < 0.5


@pytest.mark.parametrize(
    "values",
    [
        BIDS,
        {"points": BIDS},
        {"points": BIDS.tolist(), "fit": "lognorm"},
        {"points": BIDS.tolist(), "censored": (BIDS > 90).tolist()},
        {"mixture": [{"weight": 9, "points": BIDS}, {"weight": 1, "distribution": "expon"}]},
        {"file": "bids.csv"},
        BIDS.reshape(15, 2),
    ],
)
def test_values_from_data_widen_the_lifts_and_leave_the_errors(folder, values):
    np.savetxt("bids.csv", BIDS)
    with_data, without = (run(RESERVE, values=values, resamples=each) for each in (15, 0))
    assert width(with_data) > 8 * width(without)
    assert width(with_data, "revenue") > 8 * 4 * with_data.table.revenue_se[0]
    same = without.table.columns.drop(without.table.filter(regex="lift_").columns)
    pd.testing.assert_frame_equal(with_data.table[same], without.table[same])
    assert any("leave out the noise" in notice for notice in without.notices)


def test_the_noise_of_the_data_is_that_of_a_mean():
    """One bidder's welfare is the mean of the data. Student's t has about ten degrees here."""
    results = run(constraint=item(1), values=BIDS, mechanisms=[], resamples=400)
    arm = results.table.welfare[0] - results.table.welfare_low[0]
    assert arm == pytest.approx(2.23 * BIDS.std(ddof=1) / 30**0.5, rel=0.1)


def test_listed_points_are_exact():
    results = run(RESERVE, values={"points": [10, 50, 90]}, resamples=20)
    assert "revenue_low" not in results.table
    assert "does nothing" in results.notices[0]


def test_resamples_are_stored_and_the_same_on_any_workers(folder):
    results = run(RESERVE, values=BIDS, out="out", workers=2)
    pd.testing.assert_frame_equal(results.table, run(RESERVE, values=BIDS, workers=1).table)
    assert findings(load("out")) == findings(results)
    assert "30 observations" in Digest(results).scope


def test_few_trials_raise_no_false_alarm_in_the_paper(auctions):
    printed = auctions("paper", "--trials", 60)
    assert " !" not in printed
    assert re.search(r"\d \(\d[\d.]*–[\d.∞]+\)", printed)


def test_the_mark_is_on_the_policy_that_broke_its_bound(monkeypatch):
    monkeypatch.setattr(measuring, "_SETTINGS", measuring._SETTINGS[:1])
    monkeypatch.setattr(measuring, "_STARS", ())
    half = measuring._COMPETITIVE._replace(loss=lambda _: 0.25)  # 8 for one, and 1.7 for the other
    monkeypatch.setattr(measuring, "_CLAIMS", (half, measuring._MHR_REVENUE))
    row = paper(trials=1500).iloc[0]
    assert (row.violated, row.paper_violated, row.earlier_violated) == (True, False, True)


def test_a_lopsided_interval_shows_both_ends():
    row = {"ratio": 4.83, "ratio_low": 1.95, "ratio_high": 11.97}
    assert wording.with_interval(row, "ratio") == "4.83 (1.95–12.0)"


def test_the_demo_opens_with_the_paper_s_guarantee(auctions):
    auctions("new", "demo")
    printed = " ".join(auctions("run", "demo.toml", "--trials", 2000).split())
    assert "nproved" not in printed
    assert printed.index("Guaranteed: 25% of the best revenue") < printed.index("Ranking")
