"""Replaying logs, against a plain loop over the auctions."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from instances import SEEDS

from auctions import vectorized
from environments.plans.replay import calendar
from experiments import InputError, audit, describe, load, run, trace
from experiments.running import workers
from experiments.running.workers import LocalWorkers
from experiments.study.load import load_study

WARMUP = 4


def generated(auctions=30, seed=0):
    """Whole bids, so that they tie, and from one to five in an auction."""
    rng = np.random.default_rng(seed)
    return [rng.integers(1, 30, rng.integers(1, 6)).astype(float).tolist() for _ in range(auctions)]


def log_of(auctions, **keys):
    rows = [
        (f"lot {number}", bid) for number, bids in enumerate(auctions) for bid in bids or [None]
    ]
    frame = pd.DataFrame(rows, columns=["lot", "bid"])
    return {"file": frame, "auction": "lot", "bid": "bid", "warmup": WARMUP} | keys


def second_price(bids, reserve=0, units=1):
    ranked = [*sorted(bids, reverse=True), *[-1] * (units + 1)]
    winners = [bid for bid in ranked[:units] if bid >= reserve]
    return sum(winners), len(winners) * max(ranked[units], reserve)


def monopoly(history):
    bids = sorted(bid for each in history for bid in each)
    return max(bids, key=lambda price: price * sum(bid >= price for bid in bids))


@pytest.mark.parametrize(("window", "refit"), [(None, 1), (3, 1), (None, 7), (5, 4)])
@pytest.mark.parametrize("units", [1, 2])
@pytest.mark.parametrize("short_log", [2000, 10])
def test_each_row_against_a_plain_loop(monkeypatch, window, refit, units, short_log):
    def learned(number):
        stop = WARMUP + (number - WARMUP) // refit * refit
        return monopoly(auctions[0 if window is None else max(0, stop - window) : stop])

    def posted(bids, price):
        buyers = [bid for bid in bids if bid >= price][:units]
        return sum(buyers), price * len(buyers)

    monkeypatch.setattr(calendar, "SHORT_LOG", short_log)
    monkeypatch.setattr(calendar, "STEPS", 6)
    auctions = generated()
    auctions[11] = []
    replayed = list(enumerate(auctions))[WARMUP:]
    best = max(range(31), key=lambda r: sum(second_price(b, r, units)[1] for _, b in replayed))
    expected = [
        [second_price(bids, 12, units) for _, bids in replayed],
        [second_price(bids, learned(number), units) for number, bids in replayed],
        [posted(bids, 15) for _, bids in replayed],
        [second_price(bids, 0, units) for _, bids in replayed],
        [second_price(bids, best, units) for _, bids in replayed],
    ]
    results = run(
        log=log_of(auctions, window=window, refit=refit),
        constraint={"kind": "uniform", "rank": units},
        mechanisms=[
            {"policy": "second-price", "reserve": 12},
            {"policy": "second-price", "reserve": "monopoly"},
            {"policy": "fixed-price", "price": 15},
        ],
        baseline="vcg",
        trials=60,
        workers=1,
    )
    table, means = results.table, np.mean(expected, axis=1)
    assert table[["welfare", "revenue"]].to_numpy() == pytest.approx(means)
    errors = np.std(expected, axis=1, ddof=1) / math.sqrt(26)
    assert table[["welfare_se", "revenue_se"]].to_numpy() == pytest.approx(errors)
    assert list(table.revenue_ratio) == pytest.approx(means[4, 1] / means[:, 1])
    assert list(table.revenue_lift) == pytest.approx(means[:, 1] / means[3, 1] - 1)
    assert (table.reserve[4], table.auctions[0], table.trials[0]) == (best, 26, 52)
    assert table.filter(like="guarantee").isna().all(axis=None)
    stored = results.record["replay"]
    running = np.cumsum(np.array(expected)[1, :, 1])[
        np.subtract(stored["points"][0]["auctions"], 1)
    ]
    assert stored["points"][0]["cumulative"]["second-price + monopoly"] == pytest.approx(running)
    curve = [
        np.mean([second_price(b, r, units)[1] for _, b in replayed])
        for r in stored["logs"][0]["reserves"]
    ]
    assert stored["logs"][0]["revenues"] == pytest.approx(curve)


def test_samples_come_from_earlier_bids_and_passes_do_not_narrow_the_interval():
    auctions = generated(12)
    expected = []
    for number, bids in list(enumerate(auctions))[WARMUP:]:
        history = np.concatenate(auctions[:number])
        top, second = [*sorted(bids, reverse=True), 0][:2]
        expected.append(np.mean(np.maximum(history, second) * (history <= top)))
    mechanisms = [{"policy": "second-price", "reserve": "lazy"}]
    row = run(log=log_of(auctions), mechanisms=mechanisms, trials=1_500_000).table.iloc[0]
    assert row.revenue == pytest.approx(np.mean(expected), abs=0.03)
    assert row.revenue_se == pytest.approx(np.std(expected, ddof=1) / math.sqrt(8), rel=0.02)


@vectorized
def a_random_sample(constraint, samples, rng):
    return samples[np.arange(len(samples)), rng.integers(samples.shape[1], size=len(samples))]


LEARNERS = [
    {"policy": "max-sample"},
    {"policy": "refresh"},
    {"policy": "median-price", "reserve": "monopoly"},
    {"policy": "second-price", "reserve": "empirical", "samples": 5, "pool": True},
    {"policy": "empirical-myerson", "samples": 3},
    {"policy": "myerson"},
    {"policy": "first-price", "reserve": "monopoly"},
    {"python": lambda constraint, samples, rng: samples[0] * rng.random()},
    {"python": a_random_sample},
]


def revenue_by_auction(auctions, **keys):
    study = {"mechanisms": LEARNERS, "arrivals": {"order": "random"}, "trials": 3 * len(auctions)}
    point = load_study(study | {"log": log_of(auctions, **keys)}).points[0]
    chunks = (point.plan.measure(chunk, point.mechanisms) for chunk in range(point.plan.chunks))
    return np.hstack([[each.totals[1] for each in chunk] for chunk in chunks])


@pytest.mark.parametrize("short_log", [2000, 10])
@settings(max_examples=4)
@given(seed=SEEDS)
def test_changing_later_auctions_never_changes_an_earlier_sale(monkeypatch, short_log, seed):
    monkeypatch.setattr(calendar, "SHORT_LOG", short_log)
    monkeypatch.setattr(calendar, "STEPS", 2)
    auctions, kept = generated(20, seed), 6 + seed % 10
    changed = auctions[:kept] + [
        [100 * bid for bid in each] for each in generated(20 - kept, seed + 1)
    ]
    before, after = revenue_by_auction(auctions), revenue_by_auction(changed)
    assert (before[:, : kept - WARMUP] == after[:, : kept - WARMUP]).all()
    assert before[:, : kept - WARMUP].any()
    assert (before != after).any()


@pytest.mark.parametrize("order", ["given", "almighty", "decreasing"])
def test_both_engines_and_any_workers_agree(monkeypatch, order):
    study = {
        "log": log_of(generated(12)),
        "mechanisms": LEARNERS,
        "arrivals": {"order": order},
        "trials": 24,
    }
    table = run(study, workers=1).table
    pd.testing.assert_frame_equal(
        table, run(study, engine="simpy", workers=1).table, check_exact=True
    )
    if order == "given":
        monkeypatch.setattr(LocalWorkers, "_WORTH_PROCESSES", -1)
        pd.testing.assert_frame_equal(table, run(study, workers=2).table, check_exact=True)


def test_a_broken_replay_resumes(folder, monkeypatch):
    def breaking(job, chunk):
        if chunk == 9:
            raise KeyboardInterrupt
        return simulate(job, chunk)

    study, simulate = {"log": log_of(generated()), "trials": 100, "workers": 1}, workers.simulate
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(workers, "simulate", breaking)
        run(**study, out="out")
    with pytest.raises(InputError, match="changed"):
        run(**study | {"log": log_of(generated(seed=1))}, out="out", resume=True)
    run(**study, out="out", resume=True)
    resumed, unbroken = load("out"), run(**study)
    pd.testing.assert_frame_equal(resumed.table, unbroken.table, check_exact=True)
    assert resumed.record["replay"] == unbroken.record["replay"]


def test_a_long_log_chooses_its_refit_and_says_so():
    results = run(log=log_of(generated(2500)), trials=1)
    assert any("renewed every 50 of them" in each for each in results.notices)
    assert (results.table.auctions[0], results.table.trials[0]) == (2496, 2496)


def test_trace_replays_the_named_auction_as_the_run_did():
    auctions = generated(9)
    study = {"log": log_of(auctions), "trials": 5, "mechanisms": [{"reserve": "none"}]}
    traces = [trace(study, draw={"auction": f"lot {number}"}) for number in range(WARMUP, 9)]
    assert list(traces[2].value) == auctions[6] * 3
    paid = pd.concat(traces).groupby("mechanism", sort=False).payment.sum() / 5
    assert list(paid) == pytest.approx(list(run(study).table.revenue))
    assert describe(study)["mean"][0] == pytest.approx(np.concatenate(auctions).mean())


def test_the_audit_takes_a_log():
    mechanisms = [
        {"policy": each, "reserve": "monopoly"} for each in ("second-price", "first-price")
    ]
    found = audit(log=log_of(generated()), mechanisms=mechanisms)
    assert list(found.truthful) == [True, False, True, True]
    assert trace(found.study[1]).won.any()


def test_the_example_is_labelled_synthetic_and_runs(auctions):
    auctions("new", "replay")
    assert "synthetic" in Path("replay.csv").read_text().splitlines()[0]
    assert "taken as" in auctions("run", "replay.toml", "--trials", 200)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"log": log_of(generated(4))}, "4 auctions, and with the first 4 as `warmup`"),
        ({"log": log_of(generated(), warmup=0)}, "auction lot 0: there are no earlier bids"),
        ({"log": log_of(generated(), bid="price")}, "price"),
        ({"log": log_of(generated(), refit=0)}, "log: refit"),
        ({"values": "uniform"}, r"takes no \[values\]"),
        ({"precision": 0.1}, "takes no `precision`"),
        ({"constraint": {"kind": "single-item", "bidders": 3}}, "its own bidders"),
        ({"constraint": {"kind": "graphic"}}, "cannot be replayed on a graphic"),
        ({"constraint": {"kind": "uniform"}}, "rank = 2"),
        ({"mechanisms": [{"reserve": [1, 2]}]}, "`reserve` cannot be a list"),
        ({"benchmarks": ["myerson"]}, "not for a .log.. Use vcg or best-reserve"),
        ({"draw": {"auction": "lot 1"}}, "only history"),
        ({"draw": {"auction": "lot 99"}}, "unknown auction"),
    ],
)
def test_what_cannot_be_replayed_names_the_cause(keys, message):
    with pytest.raises(InputError, match=message):
        run({"log": log_of(generated()), "trials": 1} | keys)


def test_mechanisms_that_learn_nothing_need_no_warmup():
    auctions, mechanisms = generated(5), [{"policy": "second-price", "reserve": 3}]
    row = run(log=log_of(auctions, warmup=0), mechanisms=mechanisms).table.iloc[0]
    assert row.revenue == pytest.approx(np.mean([second_price(bids, 3)[1] for bids in auctions]))


@pytest.mark.parametrize(
    ("times", "keys", "notice"),
    [
        (["03 10:00", "03 10:01", "01 10:00", "01 10:01"], {}, "Give that column as `date` too"),
        (["03 10:00", "03 10:01", "01 10:00", "01 10:01"], {"date": "at"}, None),
        (["01 10:00", "04 10:00", "03 10:00", "03 10:01"], {}, "began before an earlier one had"),
        (["01 10:00", "01 10:01", "03 10:00", None], {}, "1 of those lacked only a time"),
    ],
)
def test_times_that_would_mislead_a_replay_get_a_notice(times, keys, notice):
    at = [each and f"2024-01-{each}" for each in times]
    frame = pd.DataFrame({"lot": list("AABB"), "bid": [1, 2, 3, 4], "at": at})
    log = {"file": frame, "auction": "lot", "bid": "bid", "time": "at", "warmup": 1} | keys
    found = [each for each in load_study({"log": log}).notices if each.startswith("The log: ")]
    assert notice in found[-1] if notice else found == []


def test_the_log_s_times_are_not_taken_for_the_market_s_clock_in_silence():
    study = {"log": log_of(generated(), time="bid"), "arrivals": {"horizon": 50}}
    assert any("sets only the order" in each for each in load_study(study).notices)


def test_a_log_whose_index_changed_is_not_resumed(folder):
    def replay(auctions, **keys):
        frame = pd.DataFrame({"bid": [1, 2, 3, 4, 5, 6]}, index=pd.Index(auctions, name="lot"))
        log = {"file": frame, "auction": "lot", "bid": "bid", "warmup": 0}
        return run(log=log, mechanisms=[], out="out", **keys)

    replay([1, 1, 2, 2, 3, 3])
    replay([1, 1, 2, 2, 3, 3], resume=True)
    with pytest.raises(InputError, match="changed"):
        replay([1, 2, 1, 2, 3, 3], resume=True)


def test_a_learned_reserve_needs_only_the_earlier_bids():
    frame = pd.DataFrame({"lot": [1, 1, 2, 2, 3, 3], "bid": [1, 2, 3, 4, 5, 6]})
    log = {"file": frame, "auction": "lot", "bid": "bid", "warmup": 1}
    table = run(log=log, mechanisms=[{"policy": "second-price", "reserve": "monopoly"}]).table
    assert list(table.knows) == ["earlier bids", "nothing", "the future"]
