"""A market's rounds, against the one-shot study, closed forms and sums made by hand."""

import numpy as np
import pandas as pd
import pytest
from markets import LEARNERS, Follower, history, market

from auctions import sealed_rule, vectorized
from benchmarks.q_loop import q_loop
from environments.plans.repeated import plan
from experiments import InputError, audit, run, trace
from experiments.study.load import load_study

SLOTS = {"kind": "positions", "bidders": 3, "clicks": [200, 100], "quality": [1, 0.5, 2]}
TRIANGLE = {"kind": "graphic", "edges": [[0, 1], [1, 2], [0, 2]]}
MIXED = [LEARNERS["hedge"], LEARNERS["q-learning"], LEARNERS["pacing"]]


@sealed_rule
def lottery(constraint, bids, samples, rng):
    won = np.eye(bids.shape[1])[(bids * rng.random(bids.shape)).argmax(axis=1)]
    return won, won * np.minimum(bids, samples)


@vectorized
def mean_sample(constraint, samples, rng):
    return samples.mean(axis=1)


def test_the_table_and_the_curves_are_sums_of_the_rounds():
    study = market(MIXED, "gsp", constraint=SLOTS, participation=0.8, trials=6)
    study["market"] = {"rounds": 300, "burn_in": 0.29}
    found, results = history(study), run(study)
    row, revenue = results.table.iloc[0], found.payments.sum(axis=2)
    by_run, drift = revenue[87:].mean(axis=0), revenue[193:].mean(0) - revenue[87:193].mean(0)
    assert (row.trials, row.rounds, row.measured_rounds) == (6, 300, 213)
    assert [row.revenue, row.revenue_se] == pytest.approx([by_run.mean(), pd.Series(by_run).sem()])
    assert [row.drift, row.drift_se] == pytest.approx([drift.mean(), pd.Series(drift).sem()])
    assert row.welfare == pytest.approx((found.shares * found.values)[87:].sum(axis=2).mean())
    assert row.winners == pytest.approx((found.shares > 0)[87:].sum(axis=2).mean())

    [point] = results.record["market"]["points"]
    stored, windows = point["rows"]["gsp"], revenue.reshape(100, 3, 6).mean(axis=1)
    assert point["windows"] == list(range(3, 301, 3))
    assert stored["revenue"] == pytest.approx(windows.mean(axis=1), rel=1e-5)
    assert stored["revenue_spread"] == pytest.approx(windows.std(axis=1, ddof=1), rel=1e-5)
    bids = np.ma.masked_where(~found.present, found.bids).reshape(100, 3, 6, 3).mean(axis=(1, 3))
    assert stored["bids"] == pytest.approx(bids.mean(axis=1).data, rel=1e-5)
    [budget] = stored["budgets"]
    spent = found.payments[:, :, 2].cumsum(axis=0)[2::3].mean(axis=1)
    assert budget == {"bidder": 2, "budget": 15, "spent": pytest.approx(spent, rel=1e-5)}


def test_all_rows_see_the_same_fresh_values_and_disturb_no_other():
    study = market("hedge", rounds=600, trials=2, baseline="vcg")
    study["mechanisms"] += [{"policy": "second-price", "bidding": "truthful"}]
    table, found = run(study).table, history(study)
    assert len(np.unique(found.values)) == found.values.size
    assert table.revenue[1] == table.revenue[2]
    assert table.revenue[2] == pytest.approx(found.values[300:].min(axis=2).mean())
    assert table.revenue[0] == run(market("hedge", rounds=600, trials=2)).table.revenue[0]
    assert table.revenue[0] != run(study, seed=1).table.revenue[0]


def test_runs_in_several_chunks_are_all_different_and_all_counted(monkeypatch):
    monkeypatch.setattr(plan, "_MOST_RUNS", 3)
    study = market("q-learning", rounds=1, trials=8, values={"points": [1]})
    study["bidders"]["bidding"] = {"rule": "q-learning", "explore": 1, "grid": 10_000}
    results = run(study)
    paid = [trace(study, draw={"trial": each}).payment[:2].sum() for each in range(8)]
    assert len(set(paid)) == 8
    assert results.table.revenue[0] == pytest.approx(np.mean(paid))
    stored = results.record["market"]["points"][0]["rows"]["first-price"]
    assert stored["revenue"] == pytest.approx([np.mean(paid)], rel=1e-5)
    assert np.isnan(results.table.drift).all()


@pytest.mark.parametrize("samples_from", ["values", "own-bids", "other-bids"])
def test_truthful_bidders_give_the_numbers_of_the_one_shot_study(samples_from):
    mechanisms = [
        {"policy": "max-sample"},
        {"policy": "max-sample", "reserve": "reuse"},
        {"policy": "second-price", "reserve": "eager"},
        {"policy": "second-price", "reserve": "empirical", "samples": 4},
        {"policy": "empirical-myerson", "samples": 3},
    ]
    study = market(bidders=3, mechanisms=mechanisms, samples_from=samples_from, trials=200)
    study["market"] |= {"rounds": 150, "burn_in": 0}
    repeated, once = run(study).table, run(study | {"market": None}, trials=100_000).table
    for measure in ("revenue", "welfare"):
        error = np.hypot(repeated[f"{measure}_se"], once[f"{measure}_se"])
        assert (abs(repeated[measure] - once[measure]) < 3.5 * error).all()
    assert repeated.welfare_guarantee.notna().any() == (samples_from == "values")


def test_a_sample_is_the_last_bid_that_its_bidder_made():
    study = market("hedge", "max-sample", 3, samples_from="own-bids", participation=0.6)
    found = history(study)
    last = found.samples[0]
    for samples, bids, present in zip(found.samples, found.bids, found.present, strict=True):
        assert (samples == last).all()
        last = np.where(present, bids, last)


def test_rivals_take_turns_to_give_the_sample():
    found = history(market("shading", "max-sample", 3, samples_from="other-bids"))
    given = found.samples[1:, 0, :, None] == found.bids[:-1, 0, None, :]
    assert (given.sum(axis=1) == 1).all()
    assert abs(given.mean(axis=0) - (1 - np.eye(3)) / 2).max() < 0.02


def test_a_rule_gets_the_newest_bids_and_its_reserve_the_next():
    policy = {"policy": "empirical-myerson", "samples": 3, "reserve": "lazy"}
    study = market("shading", policy, 1, samples_from="own-bids", trials=1)
    bids = history(study).bids[:, 0, 0]
    for round in range(20, 30):
        row = trace(study, draw={"round": round}).iloc[0]
        assert row.reserve == bids[round - 4]
        newest = np.sort(bids[round - 3 : round])
        price = max(newest[(newest * [3, 2, 1]).argmax()], row.reserve)
        assert row.payment == pytest.approx(price * (row.bid >= price))


def test_each_sample_vector_of_a_rule_is_a_bid_of_another_age():
    path = {"kind": "matching", "edges": [[0, 1], [1, 2], [2, 3]]}
    study = market("shading", "degree-d", constraint=path, samples_from="own-bids")
    point = load_study(study).points[0]
    draws, bids = point.plan.round_of(point.rows[0], 1, 30, {}), history(study).bids[:, 1]
    assert point.rows[0].rule.knows.samples > 1
    for age in range(1, point.rows[0].rule.knows.samples):
        assert (draws.numbers(f"samples {age}") == bids[29 - age]).all()


@pytest.mark.parametrize(("samples_from", "revenue"), [("values", 1 / 6), ("own-bids", 1 / 30)])
def test_a_patient_bidder_bends_its_own_sample(samples_from, revenue):
    bidding = {"rule": "shading", "factors": [0.2, 0.6, 1], "epoch": 20}
    policy = {"policy": "max-sample", "reserve": "none"}
    study = market(bidding, policy, 1, 6000, samples_from, trials=32)
    assert run(study).table.revenue[0] == pytest.approx(revenue, rel=0.06)


def test_two_pacers_halve_their_bids():
    bidding = {"rule": "pacing", "budget": 1 / 12, "rate": 0.05}
    found = history(market(bidding, "second-price", rounds=4000, trials=32))
    settled = slice(2000, 3600)
    assert (found.values[settled] / found.bids[settled]).mean() - 1 == pytest.approx(1, abs=0.03)
    assert found.payments[settled].sum(axis=2).mean() == pytest.approx(1 / 6, abs=0.002)
    assert (found.values * found.shares)[settled].sum(2).mean() == pytest.approx(2 / 3, abs=0.005)


def test_two_q_learners_earn_what_a_loop_written_for_them_does():
    grid = np.arange(1, 20) / 20
    keys = {"rate": 0.2, "discount": 0.9, "explore": 0.3, "decay": 0.002, "start": 10.0}
    bidding = {"rule": "q-learning", "grid": grid, **keys}
    row = run(market(bidding, values={"points": [1]}, rounds=3000, trials=400)).table.iloc[0]
    loop = pd.Series(q_loop(400, 3000, grid, **keys, rng=np.random.default_rng(0)))
    assert abs(row.revenue - loop.mean()) < 3 * np.hypot(row.revenue_se, loop.sem())
    assert row.revenue_se == pytest.approx(loop.sem(), rel=0.2)


def test_a_rule_tosses_new_coins_in_every_round():
    found = history(market({"rule": "q-learning", "grid": [0.5]}, {"python": lottery}, rounds=200))
    assert found.shares[..., 0].mean(axis=0) == pytest.approx([0.5] * 4, abs=0.12)


def test_the_curves_add_up_over_chunks(monkeypatch):
    monkeypatch.setattr(plan, "_MOST_RUNS", 3)
    study = market({"rule": "pacing", "budget": 0.2}, trials=8)
    results = run(study, market={"rounds": 10, "burn_in": 0})
    stored = results.record["market"]["points"][0]["rows"]["first-price"]
    spent = sum(each["spent"][-1] for each in stored["budgets"])
    assert [spent, sum(stored["revenue"])] == pytest.approx(
        [10 * results.table.revenue[0]] * 2, 1e-5
    )


def test_tied_bids_are_settled_afresh_in_every_round():
    found = history(market({"rule": "q-learning", "grid": [0.1]}, rounds=1024, trials=2))
    won = found.shares[:, 0, 0].reshape(4, 256)
    assert abs(np.corrcoef(won) - np.eye(4)).max() < 0.25


@pytest.mark.parametrize(
    ("policy", "constraint"),
    [
        ("gsp", SLOTS),
        ("first-price", SLOTS),
        ("myerson", SLOTS | {"clicks": [0.7, 0.3]}),
        ("first-price", TRIANGLE),
    ]
    + [(each, {"kind": "single-item", "bidders": 3}) for each in ("all-pay", "max-sample")],
)
@pytest.mark.parametrize("target", [None, 0.2])
def test_nobody_spends_more_than_its_budget(policy, constraint, target):
    budgets = [0.0, 0.011, 0.03]
    bidding = [
        {"rule": "pacing", "budget": each, "rate": 1e-6, "target": target} for each in budgets
    ]
    found = history(market(bidding, policy, constraint=constraint, rounds=100, trials=30))
    spent = found.payments.sum(axis=0)
    assert (spent <= 100 * np.array(budgets)).all()
    assert spent[:, 2].max() > 1.5
    assert len(found.learners) == 1, "bidders who differ only in budget share one learner"


def test_a_rule_that_charges_past_the_bid_cannot_break_a_budget():
    @sealed_rule
    def entry_fee(constraint, bids, samples, rng):
        return 0 * bids, 0 * bids + 0.3

    with pytest.raises(InputError, match=r"round 3: bidder 1 was charged more than it bid"):
        run(market({"rule": "pacing", "budget": [1, 0.1]}, {"python": entry_fee}, rounds=10))


CASES = {
    "slots": {"policy": "gsp", "constraint": SLOTS},
    "posted": {"policy": "max-sample", "samples_from": "own-bids", "participation": 0.8},
    "graph": {"policy": "partition", "constraint": TRIANGLE, "samples_from": "other-bids"},
    "sealed": {"policy": {"policy": "second-price", "reserve": "lazy"}, "samples_from": "own-bids"},
    "a user's rule": {"policy": {"python": lottery}, "samples_from": "own-bids"},
    "a user's prices": {"policy": {"python": mean_sample}, "arrivals": {"order": "random"}},
}
TIMED = {
    "sealed in time": {"arrivals": {"rate": 1, "horizon": 2.5, "order": "random"}},
    "posted in time": {
        "policy": "max-sample",
        "arrivals": {"rate": 1, "horizon": 2.5},
        "samples_from": "own-bids",
    },
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_simpy_gives_the_same_sales(case):
    study = market(MIXED, bidders=3, rounds=12, trials=3, **case)
    batch, simpy = history(study), history(study | {"engine": "simpy"})
    assert batch.payments.any()
    for name in ("bids", "shares", "payments"):
        assert (getattr(batch, name) == getattr(simpy, name)).all()


@pytest.mark.parametrize("case", (CASES | TIMED).values(), ids=CASES | TIMED)
def test_trace_shows_any_round_as_it_was_played(case):
    bidding = [LEARNERS["hedge"], {"python": Follower}, {"shading": 0.7}]
    study = market(bidding, bidders=3, rounds=9, trials=3, **case)
    found = history(study)
    assert found.bids[..., 2] == pytest.approx(0.7 * found.values[..., 2])
    for round, run_ in ((0, 0), (5, 2), (None, 1)):
        rows = trace(study, draw={"round": round, "trial": run_})
        own, place = rows[:3].sort_values("bidder"), (-1 if round is None else round, run_)
        assert own.value.tolist() == found.values[place].tolist()
        assert own.payment.tolist() == found.payments[place].tolist()
        bid = own.bid.notna().to_numpy()
        assert own.bid[bid].tolist() == found.bids[place][bid].tolist()
        assert rows[3:6].value.tolist() == own.value.tolist()


@pytest.mark.parametrize("case", (CASES | TIMED).values(), ids=CASES | TIMED)
def test_the_bid_that_was_made_would_have_got_what_it_got(case):
    """So a what-if meets the same samples, coins, ties, order and times."""
    point = load_study(market(LEARNERS["hedge"], bidders=3, rounds=8, **case)).points[0]
    runs = point.plan.runs(0, point.rows[0])
    [hedge] = runs.bidders.learners
    bid, made, checked = hedge.bid, [], []
    hedge.bid = lambda *given: made.append(bid(*given)) or made[-1]

    def learn(round, lesson):
        cells = np.tile(np.arange(12)[::-1], 2)
        shares, payments = lesson.what_if(cells, made[-1].ravel()[cells])
        assert (shares == lesson.shares.ravel()[cells]).all()
        assert (payments == lesson.payments.ravel()[cells]).all()
        checked.append(shares.any())

    hedge.learn = learn
    runs.play(until=8)
    assert any(checked)


def test_what_ifs_are_the_same_in_small_batches(monkeypatch):
    study = market(["truthful", "hedge", "hedge"], bidders=3)
    whole = history(study).learners[0].weights
    monkeypatch.setattr("environments.plans.repeated.bidders._NUMBERS_AT_ONCE", 20)
    assert (history(study).learners[0].weights == whole).all()


def test_listed_values_meet_the_learners_of_that_round():
    study = market({"rule": "pacing", "budget": 0.1}, "second-price")
    found = history(study)
    rows = trace(study, draw={"round": 7, "values": [0.5, 0.25]})
    assert rows.bid[:2].sum() == pytest.approx((found.bids / found.values)[7, 0] @ [0.5, 0.25])


def test_time_and_orders_are_measured_as_in_one_shot():
    arrivals = {"times": [0, 1, 5], "horizon": 2}
    late = run(market("shading", "max-sample", 3, rounds=6, arrivals=arrivals)).table
    assert late.late_share[0] == pytest.approx(1 / 3)
    assert run(market("shading", "max-sample", 3)).table.exact_order_share[0] == 1


def test_bidders_who_do_not_learn_bid_as_they_do_once():
    mechanisms = [
        {"policy": "first-price"},
        {
            "policy": "first-price",
            "bidding": lambda bidder, value, price: value / 2,
            "name": "half",
        },
    ]
    results = run(market(mechanisms=mechanisms, rounds=10))
    assert results.table.revenue[0] == pytest.approx(results.table.revenue[1])
    rows = results.record["market"]["points"][0]["rows"]
    assert set(rows["half"]["bids"]) == {None}


def test_audit_tests_the_rule_in_one_round():
    assert audit(market("hedge", "second-price", rounds=10**9), trials=5).truthful.all()
