"""What the answer and the report say of bids that come from a solver, or that nobody would make."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from instances import item

from auctions import sealed_rule
from experiments import load, run
from experiments.reporting.answer.digest import Digest

FIRST, SECOND = {"policy": "first-price"}, {"policy": "second-price"}


def said(output):
    return " ".join(output.split())


def answer(results):
    return " ".join(f"{each.claim} {each.evidence}" for each in Digest(results).findings)


def test_first_price_bidders_allow_for_rivals_who_come_too_late(auctions):
    Path("study.toml").write_text("""
        trials = 4000
        baseline = "second-price"
        constraint = {kind = "single-item", bidders = 6}
        values = {distribution = "uniform"}
        arrivals = {order = "random", rate = 1, horizon = 2}
        mechanisms = [{policy = "first-price"}, {policy = "second-price"}]
    """)
    output = said(auctions("run", "study.toml", "--out", "out", "--workers", 1))
    assert "lead on revenue, and cannot be told apart" in output
    assert "in doubt" not in output
    row = load("out").table.iloc[0]
    assert row.revenue_lift_low < 0 < row.revenue_lift_high < 0.1
    assert 0 < row.regret < 0.005


def test_a_market_that_hears_everyone_keeps_the_exact_bids():
    study = {"constraint": item(3), "values": "uniform", "mechanisms": [FIRST], "trials": 20}
    arrivals = [{}, {"rate": 1}, {"horizon": 2, "patience": 2}]
    table = run(study, benchmarks=[], sweep={"arrivals": arrivals}).table
    assert list(table.revenue) == pytest.approx([table.welfare[0] * 2 / 3] * 3)


def test_on_a_log_the_doubt_about_first_price_stands_in_the_answer(auctions):
    lots = np.repeat(np.arange(60), 3)
    pd.DataFrame({"lot": lots, "bid": np.random.default_rng(0).random(180)}).to_csv("log.csv")
    Path("study.toml").write_text("""
        trials = 60
        log = {file = "log.csv", auction = "lot", bid = "bid"}
        mechanisms = [{policy = "first-price"}, {policy = "fixed-price", price = 0.1}]
    """)
    output = said(auctions("run", "study.toml", "--out", "out", "--workers", 1))
    assert "first-price (not truthful; bids in doubt) earned most" in output
    assert "pooled bids, which is not the market that was run" in answer(load("out"))
    assert "do not exploit" not in output
    assert "regret" not in load("out").table


def test_given_bids_with_a_large_regret_are_marked():
    mechanisms = [FIRST | {"bidding": "truthful", "name": "naive"}, SECOND]
    results = run(constraint=item(2), values="uniform", mechanisms=mechanisms, trials=2000)
    assert "naive (not truthful; bids in doubt) earned most" in answer(results)
    assert "could gain up to 12.5% of the revenue" in answer(results)
    assert any("could gain 12.5%" in notice for notice in results.notices)


@sealed_rule
def shout(constraint, bids, samples, rng):
    """The highest bid wins at a flat price, so no bid is ever high enough."""
    won = np.arange(constraint.bidders) == bids.argmax(axis=1)[:, None]
    return won, won * 1.0


def test_a_row_that_does_not_settle_wins_no_ranking():
    results = run(
        constraint=item(2),
        values={"distribution": "uniform", "low": 1, "high": 2},
        mechanisms=[
            {"python": shout, "bidding": "equilibrium", "name": "shout"},
            {"policy": "fixed-price", "price": 0.5},
        ],
        baseline="shout",
        trials=500,
    )
    assert results.table.bidding[0] == "unsettled"
    assert results.table.revenue[0] > results.table.revenue[1]
    digest = Digest(results)
    assert [row["rank"] for row in digest.ranking[:2]] == ["1", ""]
    assert digest.ranking[1]["mechanism"] == "shout"
    assert [each.topic for each in digest.findings if "shout" in each.claim] == ["Bids"]
    assert "No equilibrium was found for shout" in answer(results)


@sealed_rule
def subscribe(constraint, bids, samples, rng):
    """Everyone pays, and all are served if that covers a cost of 1. Paying nothing is stable."""
    return (bids.sum(axis=1, keepdims=True) >= 1) & (bids >= 0), bids


def test_starts_that_disagree_show_several_equilibria():
    results = run(
        constraint={"kind": "uniform", "bidders": 2, "rank": 2},
        values={"points": [0.8]},
        mechanisms=[{"python": subscribe, "bidding": "equilibrium", "name": "fund"}],
        trials=500,
    )
    row = results.table.iloc[0]
    assert row.revenue == pytest.approx(1, abs=0.02)
    assert row.revenue_low < 0.05
    assert "another earns 0% as much" in row.note
    assert "fund has several equilibria" in answer(results)


def test_the_solvers_error_enters_the_intervals_however_many_trials():
    study = {"constraint": item(2), "values": "uniform", "baseline": "second-price"}
    results = run(study, mechanisms=[{"policy": "all-pay"}, SECOND], trials=8e6, workers=1)
    solved, exact = results.table.iloc[0], results.table.iloc[1]
    error = solved.revenue_solver_error
    assert error > 4 * solved.revenue_se
    assert solved.revenue_high - solved.revenue > 1.9 * error
    assert exact.revenue_high - exact.revenue < 2.1 * exact.revenue_se
    assert solved.revenue_lift_high - solved.revenue_lift > 1.9 * error / solved.revenue
    assert solved.revenue_ratio_high / solved.revenue_ratio - 1 > 1.9 * error / solved.revenue
    gap = results.pairing.difference(0, 1, "revenue")
    assert gap.margin > 1.9 * error > abs(gap.estimate)


def test_the_report_plots_each_kinds_bids(auctions):
    Path("study.toml").write_text("""
        trials = 50
        constraint = {kind = "single-item", bidders = 3}
        values = {distribution = "uniform", low = [0, 2, 0], high = [1, 3, 1]}
        mechanisms = [{policy = "first-price", name = "<b>"}, {policy = "second-price"}]
    """)
    auctions("run", "study.toml", "--out", "out")
    [game] = json.loads(Path("out/run.json").read_text())["bids"]
    weak, strong = game["curves"]
    assert (weak["bidders"], strong["bidders"]) == ("bidders 0, 2", "bidder 1")
    assert (weak["bids"], set(strong["bids"])) == (weak["values"], {1})
    assert Path("out/bids.png").exists()
    assert "Bid against value: &lt;b&gt;" in Path("out/bids.svg").read_text()
    assert "Bid against value" in Path("out/report.html").read_text()
