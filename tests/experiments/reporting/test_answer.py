"""The sentences and the ranking, on studies whose answer is known."""

import math
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from experiments import load, run
from experiments.reporting import wording
from experiments.reporting.answer import claims
from experiments.reporting.answer.digest import Digest

PAIR = {"constraint": {"kind": "single-item", "bidders": 2}, "values": "uniform", "trials": 4000}
STORED = Path(__file__).parents[2] / "stored"


def sealed(name, reserve):
    return {"name": name, "policy": "second-price", "reserve": reserve}


def findings(results):
    return {each.topic: f"{each.claim} {each.evidence}" for each in Digest(results).findings}


def test_the_leaders_are_mechanisms_and_never_benchmarks():
    results = run(PAIR, mechanisms=[sealed("low", 0.1), sealed("good", 0.45)], baseline="vcg")
    said = findings(results)
    assert said["Revenue"].startswith("good earned most.")
    assert said["Welfare"].startswith("low gave the most welfare.")
    mean, margin = map(float, re.search(r"earned (\S+) ± (\S+)", said["Revenue"]).groups())
    assert abs(mean - (1 / 3 + 0.45**2 - 4 / 3 * 0.45**3)) < margin < 0.01
    lift = results.table.set_index("mechanism").loc["good"]
    assert f"good earned {lift.revenue_lift:.1%} more than the baseline, VCG." in said["Lift"]
    assert f"({lift.revenue_lift_low:+.1%} to {lift.revenue_lift_high:+.1%})" in said["Lift"]
    text = repr(results)
    assert text.index("earned most") < text.index("Ranking")
    assert "good earned most" in results._repr_html_()


def test_pairing_tells_apart_what_overlapping_intervals_cannot():
    results = run(PAIR, mechanisms=[sealed("a", 0.0), sealed("b", 0.08)])
    a, b = results.table.iloc[0], results.table.iloc[1]
    assert b.revenue - a.revenue < 1.96 * (a.revenue_se + b.revenue_se)
    assert findings(results)["Revenue"].startswith("b earned most.")


def test_equal_revenues_cannot_be_told_apart():
    results = run(PAIR, mechanisms=[{"policy": "second-price"}, {"policy": "first-price"}])
    assert "cannot be told apart" in findings(results)["Revenue"]
    assert [row["rank"] for row in Digest(results).ranking] == ["1", "≈2", "", ""]
    assert "Regret: 0% for first-price" in " ".join(repr(results).split())
    assert re.search(r"first-price +nothing +no ", repr(results))


def test_a_long_sweep_gives_the_best_reserve_and_stays_short():
    sweep = {"mechanisms.reserve": {"from": 0, "to": 1, "step": 0.025}}
    results = run(PAIR, mechanisms=[{"policy": "second-price"}], sweep=sweep)
    said = findings(results)["Best reserve"]
    low, high = map(float, re.search(r"noise: reserve = (\S+) to ([\d.]+\d)", said).groups())
    assert 0.35 < low <= 0.5 <= high < 0.65
    lines = repr(results).splitlines()
    assert len(lines) < 30
    assert max(map(len, lines)) <= 80
    assert "earned most at reserve" in " ".join(lines[:6])


def test_only_the_mechanism_that_a_key_acts_on_has_a_best_setting():
    mechanisms = [sealed("auction", 0.5), {"name": "shop", "policy": "fixed-price", "price": 1}]
    said = findings(run(PAIR, mechanisms=mechanisms, sweep={"mechanisms.price": [0.1, 0.2, 0.3]}))
    assert said["Revenue"].startswith("auction earned most.")
    assert said["Best price"].startswith("shop earned most at price = 0.3.")
    assert "may lie beyond" in said["Best price"]


def test_each_market_has_its_own_leader():
    mechanisms = [sealed("low", 0.5), sealed("high", 5)]
    sweep = {"values.scale": [1, 1.1, 1.2, 10]}
    results = run(PAIR, values={"distribution": "uniform"}, mechanisms=mechanisms, sweep=sweep)
    assert findings(results)["Revenue"].endswith(
        "low leads at values.scale = 1 to 1.2; high leads at values.scale = 10."
    )


def test_a_baseline_that_earns_nothing_gives_no_lift():
    alone = {"kind": "single-item", "bidders": 1}
    results = run(PAIR, constraint=alone, mechanisms=[sealed("a", 0.5)], baseline="vcg")
    assert "the baseline earned nothing" in findings(results)["Lift"]


def test_an_unproved_bound_is_called_unproved_everywhere(folder):
    results = run(PAIR, mechanisms=[{"policy": "max-sample", "reserve": "lazy"}], out="out")
    assert results.table.standing[0] == "unproved"
    text = repr(results)
    assert text.index("unproved") < text.index("Ranking")
    assert "Unproved bound: 25% of the best revenue" in text
    assert "Guaranteed" not in text
    assert "4 unproved" in Path("out/report.html").read_text(encoding="utf-8")
    for name in ("report.html", "revenue_ratio.svg"):
        content = Path("out", name).read_text(encoding="utf-8")
        assert ">unproved bound<" in content
        assert ">proved bound<" not in content


def test_an_old_folder_has_an_answer(folder):
    shutil.copytree(STORED / "format-1", "old")
    assert "per auction" in findings(load("old"))["Revenue"]


@pytest.mark.parametrize(
    ("value", "margin", "text"),
    [
        (0.41693, 0.00112, "0.4169 ± 0.0011"),
        (12345.6, 230.0, "12,346 ± 230"),
        (2.0, 1e-7, "2.000 ± 0.001"),
        (2.0, 0.0, "2.000"),
        (2.0, float("nan"), "2.000"),
        (3e-9, 2e-10, "3.00e-09 ± 2.0e-10"),
    ],
)
def test_a_mean_has_the_digits_that_its_margin_allows(value, margin, text):
    assert wording.plus_minus(value, margin) == text


@pytest.mark.parametrize("name", ["demo", "ladder", "replay", "samples"])
def test_the_summary_fits_a_screen_and_says_each_thing_once(auctions, name):
    auctions("new", name)
    printed = auctions("run", f"{name}.toml", "--trials", 5000)
    assert len(printed.splitlines()) <= 45
    for row in pd.read_csv(f"results/{name}/results.csv").mechanism:
        ranking = printed.partition("──")[2].split()
        assert set(row.split()) <= set(ranking), "a word is broken"
    assert printed.count("No guarantee") <= 1
    assert sum(line.startswith("──") for line in printed.splitlines()) == 1


@pytest.mark.parametrize(
    ("factor", "said"), [(1, "50%"), (3.164, "15%"), (16, "3.1%"), (30, "1.6%")]
)
def test_a_guarantee_is_never_rounded_up(factor, said):
    row = {"mechanism": "it", "standing": "proved", "revenue_guarantee": math.nan}
    [finding] = claims.guaranteed([row | {"welfare_guarantee": 2 * factor}])
    assert finding.claim == f"Guaranteed: {said} of the best welfare for it."


def test_a_lone_mechanism_is_quoted_at_each_point_of_a_short_sweep():
    sweep = {"constraint.bidders": [2, 3, 4]}
    results = run(constraint={"kind": "single-item"}, values="uniform", sweep=sweep, trials=500)
    [revenue] = [each for each in Digest(results).findings if each.topic == "Revenue"]
    assert re.findall(r"bidders = (\d)", revenue.claim + revenue.evidence) == ["4", "2", "3"]


def test_large_numbers_are_grouped_and_nothing_has_a_sign():
    assert [wording.number(each, 4) for each in (1234.4, 16663183.2)] == ["1234", "16,663,183"]
    assert wording.percent(-3e-8, "+") == "0.00%"
    row = {"revenue_lift": -1e-5, "revenue_lift_low": -0.002, "revenue_lift_high": 0.002}
    assert wording.brief_lift(row, "revenue") == "0.0% ± 0.2"
