"""Advice from first-price and ascending logs, which are simulated from known values."""

import numpy as np
import pandas as pd
import pytest
from instances import item, log_of
from scipy import stats

from benchmarks.calibration import sold_logs
from benchmarks.calibration.cases import FLAT, SKEWED, reserve
from benchmarks.calibration.scoring import score
from benchmarks.calibration.truth import Market
from experiments import InputError, describe, fit, run, trace
from experiments.reporting.answer.digest import Digest


def rng(seed=0):
    return np.random.default_rng(seed)


def log(frame, **keys):
    given = {"file": frame[["lot", "bid"]], "auction": "lot", "bid": "bid", "warmup": 0}
    return given | {"sold_by": "first-price"} | keys


def replay(log, *mechanisms, **keys):
    return run({"log": log, "mechanisms": mechanisms, "resamples": 0, "trials": 1} | keys)


def said(results):
    return {each.topic: f"{each.claim} {each.evidence}" for each in Digest(results).findings}


def both_formats(amount):
    return reserve(amount, "first-price"), reserve(amount)


def test_four_uniform_bidders():
    values = rng().random((5000, 4))
    results = replay(
        log_of(0.75 * values, sold_by="first-price"),
        *both_formats(0.5),
        reserve("logged", "first-price"),
    )
    first, second, same, logged, vcg, _ = results.table.revenue
    assert logged == pytest.approx(0.75 * values.max(axis=1).mean())
    assert same == pytest.approx(logged, rel=1e-12)
    assert vcg == pytest.approx(0.6, abs=0.006)
    assert [first - logged, second - logged] == pytest.approx([0.0125] * 2, abs=0.003)
    assert results.table.reserve.iloc[-1] == pytest.approx(0.5, abs=0.08)
    assert results.table.welfare[3] == pytest.approx(0.8, abs=0.01)
    assert list(results.table.standing) == ["recovered"] * 3 + ["", "recovered", "hindsight"]
    assert "passes its check" in said(results)["Model"]
    assert any("leave out the noise" in notice for notice in results.notices)


@pytest.mark.parametrize(
    ("market", "amount", "known"),
    [
        (FLAT, 0.5, True),
        (Market(stats.lognorm(0.6, scale=50), [2, 3, 5]), 45, True),
        (Market(stats.expon(), [1, 2, 4]), 1, False),
        (Market(stats.uniform(), [1, 1, 3]), 0.5, True),
    ],
)
def test_a_reserve_s_lift_is_the_true_one(market, amount, known):
    frame = sold_logs.first_price_log(market, 30_000, rng(), known=known)
    table = replay(log(frame, rivals_known=known), *both_formats(amount)).table
    truth = market.auction(amount)
    assert list(table.revenue[:2]) == pytest.approx([truth["revenue"]] * 2, rel=0.025)
    assert list(table.welfare[:2]) == pytest.approx([truth["welfare"]] * 2, rel=0.04)


def test_two_units_by_first_price():
    """With two U[0, 1] rivals, v bids the mean of the lower one, given that it is below v."""
    values = rng().random((20_000, 3))
    bids = values * (3 - 2 * values) / (3 * (2 - values))
    constraint = {"kind": "uniform", "rank": 2}
    table = replay(
        log_of(bids, sold_by="first-price"), *both_formats(0.5), constraint=constraint
    ).table
    lowest, *winners = np.sort(values, axis=1).T
    truth = sum(np.mean(np.maximum(lowest, 0.5) * (each >= 0.5)) for each in winners)
    assert list(table.revenue[:2]) == pytest.approx([truth] * 2, rel=0.03)


def test_a_log_kept_under_a_reserve():
    market = Market(stats.uniform(), [3])
    frame = sold_logs.first_price_log(market, 20_000, rng(), floor=0.5)
    mechanisms = (
        *both_formats(0.7),
        reserve(0.3, "first-price"),
        reserve("learned", "first-price"),
    )
    results = replay(log(frame, reserve=0.5, rivals_known=False), *mechanisms)
    lift = market.auction(0.7)["revenue"] / market.auction(0.5)["revenue"] - 1
    assert list(results.table.revenue_lift[:2]) == pytest.approx([lift] * 2, abs=0.02)
    assert results.table.standing[2] == "lower bound"
    assert results.table.revenue[2] < market.auction(0.3)["revenue"]
    assert results.table["next"][3] >= 0.5
    assert said(results)["Advice"].startswith("Keep things as they are.")


def test_three_uniform_costs():
    costs = rng().random((20_000, 3))
    tenders = log_of(costs + (1 - costs) / 3, sold_by="first-price", lowest_wins=True, unsold=1)
    results = replay(tenders, *both_formats(0.5), reserve("learned", "first-price"))
    table = results.table.set_index("mechanism")
    assert list(table.cost[["as-logged", "vcg"]]) == pytest.approx([0.5] * 2, abs=0.005)
    assert list(table.cost[:2]) == pytest.approx([0.46875] * 2, abs=0.005)
    assert list(table.cost + table.revenue) == pytest.approx([1] * len(table))
    assert table["next"].iloc[2] == pytest.approx(0.5, abs=0.06)
    assert said(results)["Advice"].startswith("Set a ceiling of 0.")


def test_the_winner_of_an_ascending_auction_is_worth_more_than_its_bid():
    frame = sold_logs.ascending_log(SKEWED, 30_000, rng(), 1.0)
    table = replay(log(frame, sold_by="ascending"), reserve(45), reserve("logged")).table
    assert (
        table.revenue[2] == table.revenue[1] == pytest.approx(frame.groupby("lot").bid.max().mean())
    )
    assert table.revenue_lift[0] == pytest.approx(0.061, abs=0.01)
    assert replay(log(frame, sold_by="second-price"), reserve(45)).table.revenue_lift[0] < -0.4


def test_unlike_lots_in_ascending_auctions_get_no_advice():
    frame = sold_logs.ascending_log(Market(stats.lognorm(0.2), [4]), 500, rng(), 0.001)
    frame["bid"] *= rng(1).lognormal(0, 0.8, 500)[frame["lot"]]
    results = replay(log(frame, sold_by="ascending"), reserve("learned"))
    assert np.isnan(results.table.revenue_lift[0])
    assert "does not fit" in said(results)["Model"]
    assert "cannot tell" in said(results)["Advice"]


@pytest.mark.parametrize("lowest_wins", [False, True])
def test_what_bidders_know_of_a_lot_is_allowed_for(lowest_wins):
    frame = sold_logs.first_price_log(Market(stats.lognorm(0.3), [4]), 4000, rng(), lot_spread=0.5)
    if lowest_wins:
        costs, factors = rng().uniform(1, 2, (4000, 3)), rng(1).lognormal(0, 0.5, (4000, 1))
        frame = log_of((costs + (2 - costs) / 3) * factors)["file"]
    results = replay(log(frame, lowest_wins=lowest_wins), benchmarks=["vcg"], trials=20_000)
    logged, vcg = results.table["cost" if lowest_wins else "revenue"]
    assert vcg == pytest.approx(logged, rel=0.015)
    assert "allows for what bidders knew of each lot" in said(results)["Model"]
    assert any("Welfare hangs" in notice for notice in results.notices)


def test_a_ring_fails_the_check_and_no_lift_between_formats_is_claimed():
    """One serious bid in each auction, and two that only pretend to compete."""
    bids = np.column_stack([rng().uniform(1, 1.2, 2000), rng(1).uniform(0.5, 0.6, (2000, 2))])
    mechanisms = (*both_formats(0.8), {"policy": "fixed-price", "price": 1})
    results = replay(log_of(bids, sold_by="first-price"), *mechanisms)
    assert "does not fit" in said(results)["Model"]
    assert "vcg (benchmark; model does not fit)" in results._repr_html_()
    assert list(results.table.revenue_lift.notna()) == [True, False, False, True, False, True]
    assert [row["mechanism"] for row in Digest(results).ranking if row["rank"]][-1] == "as-logged"


def test_no_segment_has_a_lift_over_a_baseline_that_the_model_misses():
    bids = np.column_stack([rng().uniform(1, 1.2, 2000), rng(1).uniform(0.5, 0.6, (2000, 2))])
    frame = log_of(bids)["file"]
    frame["kind"] = frame.lot % 2
    sold = log(frame, segment="kind") | {"file": frame}
    results = replay(sold, *both_formats(0.8), baseline="second-price")
    lifts = {row["mechanism"]: row["lift"] for row in Digest(results).segments}
    assert list(lifts.values()) == [None, 0, None]
    assert list(results.table.revenue_lift.notna()[:3]) == [False, True, False]


def test_a_check_that_one_stray_bid_swamps_is_not_called_passed():
    bids = 0.5 * rng().random((300, 2))
    bids[7, 0] = 1000
    assert "too noisy to check" in said(replay(log_of(bids, sold_by="first-price")))["Model"]


def test_a_ring_in_the_small_lots_is_not_hidden_by_the_large_ones():
    ring = np.column_stack([rng().uniform(1, 1.2, 500), rng(1).uniform(0.5, 0.6, (500, 2))])
    bids = np.concatenate([ring, 2 / 3 * 1e4 * rng(2).random((40, 3))])
    lots = np.repeat(np.arange(540), 3)
    frame = pd.DataFrame({"lot": lots, "bid": bids.ravel(), "worth": np.where(lots < 500, 1, 1e4)})
    results = replay(log(frame, scale="worth", segment="worth") | {"file": frame})
    assert "does not fit" in said(results)["Model"]
    assert "if all lots count alike" in said(results)["Model"]


def test_a_buyer_s_check_misses_in_cost():
    offers = np.column_stack([rng().uniform(1, 1.2, 1000), rng(1).uniform(1.6, 1.7, (1000, 2))])
    results = replay(log_of(offers, sold_by="first-price", lowest_wins=True, unsold=2))
    cost = results.table.set_index("mechanism").cost
    miss = results.record["replay"]["logs"][0]["check"]["miss"]
    assert abs(miss) > 0.02
    assert miss == pytest.approx(cost["vcg"] / cost["as-logged"] - 1, rel=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_the_format_is_kept_unless_another_is_clearly_better(seed):
    sold = log_of(0.5 * rng(seed).random((1000, 2)), sold_by="first-price")
    results = replay(sold, *both_formats(0.5), resamples=15)
    assert said(results)["Advice"].startswith("Set a reserve of 0.5.")
    alone = replay(sold, reserve(0.5))
    assert said(alone)["Advice"].startswith("Switch to second-price, and set a reserve of 0.5.")


def test_each_segment_has_its_own_values():
    parts = [sold_logs.first_price_log(FLAT, 4000, rng(seed)) for seed in (0, 1)]
    dear = parts[1].assign(lot=parts[1].lot + 4000, bid=10 * parts[1].bid, kind="dear")
    frame = pd.concat([parts[0].assign(kind="cheap"), dear])
    results = run(
        log=log(frame, warmup=10, segment="kind") | {"file": frame}, resamples=0, trials=1
    )
    learned = [row for row in Digest(results).segments if row["next"]]
    assert [row["next"] for row in learned] == pytest.approx([0.5, 5], rel=0.2)
    assert "a reserve for each segment: 0." in said(results)["Advice"]


def test_the_interval_of_a_lift_holds_the_noise_of_recovery():
    """From log to log, this lift has a spread of 2.2 points."""
    frame = sold_logs.first_price_log(FLAT, 5000, rng())
    widths = [
        np.ptp(
            replay(log(frame), reserve(0.5), resamples=count)
            .table.filter(like="revenue_lift_")
            .iloc[0]
            .to_numpy()
        )
        for count in (100, 0)
    ]
    assert widths[0] / 4 == pytest.approx(0.022, rel=0.35)
    assert widths[0] > 1.3 * widths[1]


def test_a_small_part_of_the_calibration():
    assert score(sold_logs.first_price("", FLAT, 200, 0.5), range(25)).passes


def test_too_few_auctions_leave_only_the_logged_row():
    results = run(log=log_of([[3, 4], [5, 2]], sold_by="first-price"))
    assert (list(results.table.mechanism), results.table.revenue[0]) == (["as-logged"], 4.5)
    assert any("too few to recover values" in notice for notice in results.notices)
    assert "cannot tell" in said(results)["Advice"]


def test_a_trace_shows_the_bid_beside_the_recovered_value():
    bids = rng().random((3000, 2)) / 2
    rows = trace(
        log=log_of([[0.4, 0.1], *bids], sold_by="first-price"),
        mechanisms=[reserve(0.5, "first-price")],
    )
    raised, logged = rows.iloc[0], rows[rows.mechanism == "as-logged"]
    assert (list(logged.bid), list(logged.payment)) == ([0.4, 0.1], [0.4, 0])
    assert raised.value == pytest.approx(0.8, abs=0.06)
    assert raised.payment == pytest.approx(0.4 + 0.25 / 1.6, abs=0.02)


def test_first_price_on_a_second_price_log_earns_what_theory_says():
    values = rng().random((20_000, 3))
    table = replay(
        log_of(values, sold_by="second-price"),
        *both_formats(0.5),
        reserve("learned", "first-price"),
    ).table
    assert list(table.revenue_lift[:3]) == pytest.approx([0.0625] * 3, abs=0.008)


def test_a_study_can_draw_from_recovered_values():
    frame = sold_logs.first_price_log(FLAT, 4000, rng())
    values = {"file": frame, "auction": "lot", "column": "bid", "sold_by": "first-price"}
    assert describe(constraint=item(2), values=values)["mean"][0] == pytest.approx(0.5, abs=0.02)
    fits = fit(values=values).set_index("family")
    assert fits["mean"]["mhr"] == pytest.approx(0.5, abs=0.02)
    row = run(
        constraint=item(2), values=values, mechanisms=[reserve(0.5)], baseline="vcg"
    ).table.iloc[0]
    assert row.revenue_lift_low < 0.25 < row.revenue_lift_high < row.revenue_lift_low + 0.2
    with pytest.raises(InputError, match="too few to recover"):
        describe(constraint=item(2), values=values | {"file": frame[:6]})
