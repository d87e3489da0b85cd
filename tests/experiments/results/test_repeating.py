"""What a repeated market's answer, notices and plots say."""

import numpy as np
import pytest
import tomli_w
from markets import market

from experiments import InputError, load, run
from experiments.reporting.answer.contest import Contests
from experiments.reporting.answer.digest import Digest
from experiments.reporting.charts.gallery import Gallery
from experiments.reporting.drawing.chart import Band, Line
from experiments.study.plain import plain


class Sliding:
    """It bids `start`, and `step` more in each later round, give or take `noise`."""

    def __init__(self, rng, start=1.0, step=0.0, noise=0.0):
        self.rng, self.amount, self.step, self.noise = rng, start, step, noise

    def bid(self, values):
        return self.amount + self.noise * self.rng.random(len(values))

    def learn(self, shares, payments):
        self.amount += self.step


def sliding(seed=0, trials=4, **params):
    bidding = {"python": Sliding, "params": params}
    return run(market(bidding, bidders=1, benchmarks=[], seed=seed, trials=trials))


def said(results):
    digest = Digest(results)
    return " ".join([digest.scope, *(each.claim for each in digest.findings), *digest.notices])


@pytest.mark.parametrize(("step", "words"), [(0.01, "rose by 0.1 (7.72%)"), (-0.01, "fell by 0.1")])
def test_a_clear_drift_gets_a_notice(step, words):
    results = sliding(step=step)
    assert results.table.drift[0] == pytest.approx(10 * step)
    assert f"has not settled. Between the halves of the measured rounds, revenue {words}" in said(
        results
    )


def test_rounding_and_noise_are_not_drift():
    assert "settled" not in said(sliding(start=0.1))
    assert "settled" not in said(sliding(step=0.01, noise=1, trials=1))
    alarms = ["settled" in " ".join(sliding(seed, trials=3, noise=1).notices) for seed in range(40)]
    assert sum(alarms) <= 2


def test_many_rows_together_raise_no_more_false_alarms_than_one():
    """Alone, one of 300 settled rows would pass a test at 1% in 19 studies of 20."""
    study = market({"python": Sliding, "params": {"noise": 1}}, bidders=1, rounds=4, benchmarks=[])
    assert "settled" not in " ".join(
        run(study, sweep={"seed": list(range(300))}, workers=1).notices
    )


def test_the_answer_names_its_learners_and_claims_nothing_else_of_them():
    study = market("hedge", rounds=400, trials=32)
    study["mechanisms"] += [{"policy": "second-price", "bidding": ["q-learning", "truthful"]}]
    results = run(study)
    text = said(results)
    assert "32 runs of 400 rounds (the last 200 measured)." in text
    assert "This holds for these learners: hedge and q-learning." in text
    for false in ("do not exploit", "they follow", "rare sale", "budgets", "equilibrium"):
        assert false not in text
    assert "regret" not in results.table
    assert results.table.welfare_guarantee.isna().all()
    assert "learners" not in said(run(market(None, "second-price")))


def test_the_benchmarks_say_that_they_ignore_budgets_and_a_spent_budget_is_noticed():
    ample, tight = (
        run(
            market(
                {"rule": "pacing", "budget": budget, "rate": 1e-9},
                values={"points": [1]},
                bidders=1,
            )
        )
        for budget in (2, 0.25)
    )
    assert ["The bidders' budgets are ignored" in note for note in ample.table.note] == [0, 1, 1]
    assert "ran out" not in said(ample)
    assert "bidder 0 had next to nothing left after 10 of 40 rounds" in said(tight)


def test_past_bids_take_away_guarantees_and_truthfulness_only_where_samples_are_taken():
    mechanisms = [
        {"policy": "max-sample"},
        {"policy": "second-price", "reserve": "monopoly", "eager": True},
    ]
    sweep = {"market.samples_from": ["values", "own-bids", "other-bids"]}
    table = run(market(mechanisms=mechanisms, sweep=sweep, benchmarks=[])).table
    assert table.revenue_guarantee.notna().tolist() == [1, 1, 0, 1, 0, 1]
    assert table.truthful.astype(str).fillna("<NA>").tolist()[::2] == ["True", "False", "<NA>"]
    assert table.truthful[1::2].all()
    assert "samples that are past bids" in table.note[2]


def test_the_plots_show_the_stored_curves(folder):
    bidding = [{"rule": "pacing", "budget": 0.1}, "shading", {"rule": "pacing", "budget": 0.2}]
    run(market(bidding, "second-price", 3, rounds=200), out=folder)
    results = load(folder)
    stored = results.record["market"]["points"][0]["rows"]["second-price"]
    charts = Gallery(results, Contests(results)).overall
    for name in ("revenue", "bids"):
        [chart] = charts[f"{name}_by_round"]
        [band] = [each for each in chart.layers if isinstance(each, Band)]
        line = next(each for each in chart.layers if isinstance(each, Line))
        assert (line.x[0], line.x[-1], list(line.y)) == (0.5, 198.5, stored[name])
        assert band.high == pytest.approx(np.add(stored[name], stored[f"{name}_spread"]))
    [spend] = charts["spend"]
    assert [key.label for key in spend.legend] == ["bidder 0", "bidder 2", "an even pace"]
    assert spend.layers[1].y[-1] == pytest.approx(100 * stored["budgets"][1]["spent"][-1] / 40)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "This holds for these learners: pacing and shading." in page
    assert "The first round of run 0" in page
    for name in ("revenue_by_round", "bids_by_round", "spend"):
        assert (folder / f"{name}.png").exists()
        assert results.plot(name).get_xlabel() == "round"
    with pytest.raises(InputError, match="with budgets"):
        run(market("shading")).plot("spend")


def test_the_command_says_which_round_it_traces(auctions, folder):
    (folder / "study.toml").write_text(tomli_w.dumps(plain(market("hedge", draw={"trial": 2}))))
    assert "Round 39 of run 2" in auctions("trace", "study.toml")
