"""Baselines, lifts and paired differences, against closed forms and their coverage."""

import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from environments.mechanisms.base import Mechanism
from experiments import InputError, load, run

ITEM = {"constraint": {"kind": "single-item", "bidders": 2}, "values": "uniform"}
RESERVE = ITEM | {"mechanisms": [{"policy": "second-price", "reserve": 0.5}], "baseline": "vcg"}


def test_the_interval_of_a_lift_is_that_of_the_paired_draws():
    low, high = np.sort(np.random.default_rng(0).random((2, 2_000_000)), axis=0)
    ours = np.maximum(low, 0.5) * (high >= 0.5)
    error = 1.25 * np.std(ours / (5 / 12) - low / (1 / 3)) / math.sqrt(100_000)
    table = run(RESERVE).table.set_index("mechanism")
    row = table.iloc[0]
    assert row.revenue_lift == pytest.approx(row.revenue / table.revenue["vcg"] - 1)
    assert row.revenue_lift == pytest.approx(1 / 4, abs=4 * error)
    assert row.welfare_lift == pytest.approx(-1 / 8, abs=0.005)
    assert row.revenue_lift_high - row.revenue_lift_low == pytest.approx(3.92 * error, rel=0.02)
    assert table.loc["vcg"].filter(like="_lift").tolist() == [0] * 6


def test_lifts_and_differences_cover_the_truth_95_times_in_100():
    sweep = {"seed": range(400), "mechanisms.reserve": [0.5, 0.4]}
    results = run(RESERVE, benchmarks=["vcg"], trials=1000, sweep=sweep, workers=1)
    rows = results.table.iloc[::4]
    lifts = (rows.revenue_lift_low <= 1 / 4) & (rows.revenue_lift_high >= 1 / 4)
    truth = (0.5**2 - 4 * 0.5**3 / 3) - (0.4**2 - 4 * 0.4**3 / 3)
    found = [results.pairing.difference(row, row + 2, "revenue") for row in rows.index]
    differences = [abs(each.estimate - truth) <= each.margin for each in found]
    for covered in (lifts, differences):
        assert abs(np.mean(covered) - 0.95) < 3 * math.sqrt(0.95 * 0.05 / 400)
    assert np.mean([each.margin for each in found]) < 1.96 * math.sqrt(2) * rows.revenue_se.mean()


def test_equal_rows_do_not_differ_and_pairings_are_stored(folder):
    results = run(RESERVE, trials=500, out="out")
    stored = load("out")
    assert not stored.pairing.difference(0, 2, "revenue").is_clear
    assert stored.pairing.difference(0, 1, "revenue").is_clear
    assert stored.pairing.difference(0, 1, "welfare") == results.pairing.difference(0, 1, "welfare")
    assert stored.extras["baseline"] == "vcg"


def test_a_baseline_is_a_name_or_a_policy_and_one_that_earns_nothing_gives_no_lift():
    by_policy = run(RESERVE, baseline="Second Price", trials=500).table
    assert by_policy.revenue_lift[0] == 0 > by_policy.revenue_lift[1]
    alone = run(RESERVE, constraint={"kind": "single-item", "bidders": 1}, trials=500).table
    assert alone.revenue_lift.isna().all()
    assert alone.welfare_lift.notna().all()
    with pytest.raises(InputError, match=r"baseline: unknown row 'vgc'.*Choose from: second-price"):
        run(RESERVE, baseline="vgc")
    assert "revenue_lift" not in run(ITEM, trials=5).table


def test_a_swept_key_shares_the_draws_and_plays_other_rows_once(monkeypatch):
    def counting(mechanism, draws):
        played[mechanism.name] += draws.trials
        return play(mechanism, draws)

    play, played = Mechanism.play, Counter()
    monkeypatch.setattr(Mechanism, "play", counting)
    study = ITEM | {"mechanisms": [{"policy": "fixed-price"}, {}], "trials": 700, "workers": 1}
    table = run(**study, sweep={"mechanisms.price": [0.2, 0.5, 0.8]}).table
    assert played == {"fixed-price": 2100, "max-sample + lazy": 700, "vcg": 700, "myerson": 700}
    study["mechanisms"][0] |= {"price": 0.8, "name": "fixed-price"}
    alone = run(**study).table
    pd.testing.assert_frame_equal(
        table.iloc[8:, 1:].reset_index(drop=True), alone, check_exact=True
    )


def test_points_that_share_draws_stop_at_their_own_precision():
    study = RESERVE | {"precision": 0.02, "trials": 10**6}
    table = run(study, sweep={"mechanisms.reserve": [0.1, 0.8]}).table
    assert table.trials[0] < table.trials[3]
    alone = run(study, mechanisms=[{"policy": "second-price", "reserve": 0.1}]).table
    assert (table.trials[0], table.revenue[0]) == (alone.trials[0], alone.revenue[0])
