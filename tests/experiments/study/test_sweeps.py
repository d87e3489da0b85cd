"""Ranges, keys that only some mechanisms take, and the labels of swept rows."""

import pandas as pd
import pytest

from experiments import InputError, run
from experiments.study.load import load_study

ITEM = {"constraint": {"kind": "single-item", "bidders": 2}, "values": "uniform", "trials": 40}
LEARNED = {"policy": "second-price", "reserve": "empirical"}


def swept(path, given):
    study = load_study(ITEM | {"mechanisms": [LEARNED], "sweep": {path: given}})
    return [point.swept[path] for point in study.points]


@pytest.mark.parametrize(
    ("path", "given", "expected"),
    [
        ("mechanisms.reserve", {"from": 0, "to": 0.4, "step": 0.1}, [0.0, 0.1, 0.2, 0.3, 0.4]),
        ("mechanisms.reserve", {"from": 0, "to": 1, "count": 21}, [n / 20 for n in range(21)]),
        ("mechanisms.reserve", {"from": 1, "to": 0, "step": 0.4}, [1.0, 0.6, 0.2, 0.0]),
        ("mechanisms.reserve", {"from": 0, "to": 1, "step": 1 / 3}, [0.0, 1 / 3, 2 / 3, 1.0]),
        ("mechanisms.reserve", {"from": 0, "to": 100, "step": 50}, [0, 50, 100]),
        ("mechanisms.reserve", {"from": 0.5, "to": 0.5, "step": 1}, [0.5]),
        (
            "mechanisms.samples",
            {"from": 1, "to": 1000, "count": 4, "log": True},
            [1, 10, 100, 1000],
        ),
        ("mechanisms.0.samples", {"from": 1, "to": 4, "count": 9, "log": True}, [1, 2, 3, 4]),
        ("constraint.bidders", {"from": 1, "to": 10, "count": 3}, [1, 6, 10]),
        ("trials", {"from": 1e1, "to": 1e3, "count": 3, "log": True}, [10, 100, 1000]),
        ("arrivals.rate", {"from": 1, "to": 2, "count": 3}, [1.0, 1.5, 2.0]),
        ("arrivals.rate", {"from": 0.01, "to": 1, "count": 3, "log": True}, [0.01, 0.1, 1.0]),
    ],
)
def test_ranges(path, given, expected):
    assert repr(swept(path, given)) == repr(expected)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"from": 0, "to": 1}, "exactly one of `step` and `count`"),
        ({"from": 0, "step": 1}, "needs `to`"),
        ({"from": 0, "to": 1, "stpe": 1}, "Did you mean 'step'"),
        ({"from": 0, "to": 1, "step": 0}, "must not be 0"),
        ({"from": 0, "to": 1, "step": 1e-200}, "limit is 10,000 sweep points"),
        ({"from": 0, "to": 1, "count": 1}, "at least 2"),
        ({"from": 0, "to": 1, "count": 3, "log": True}, "above 0"),
        ({"from": 1, "to": 9, "step": 2, "log": True}, "give `count`"),
        ({"from": "a", "to": 1, "count": 3}, "`from` must be a number"),
        ({"from": 0, "to": float("nan"), "count": 3}, "`to` must be a number"),
    ],
)
def test_a_bad_range_names_its_key(given, message):
    with pytest.raises(InputError, match=f"sweep: mechanisms.reserve: .*{message}"):
        swept("mechanisms.reserve", given)


def test_a_key_goes_to_the_entries_that_take_it_and_each_stays_one_curve():
    mechanisms = [LEARNED, {"policy": "empirical-myerson"}, {"policy": "vcg", "reserve": 0.5}, {}]
    table = run(
        ITEM, mechanisms=mechanisms, benchmarks=[], sweep={"mechanisms.samples": [1, 5]}
    ).table
    labels = ["second-price + empirical", "empirical-myerson", "second-price + reserve 0.5"]
    assert list(table.mechanism) == [*labels, "max-sample + lazy"] * 2
    assert list(table.knows[4:]) == ["5 samples", "5 samples", "nothing", "2 samples"]
    assert list(table.reserve[:4]) == ["empirical", "none", 0.5, "lazy"]


def test_a_key_may_suit_only_some_points_but_not_none():
    sweep = {"mechanisms.samples": [3], "mechanisms.reserve": ["empirical", "monopoly"]}
    table = run(ITEM, benchmarks=[], sweep=sweep).table
    assert list(table.knows) == ["4 samples", "the distributions"]
    with pytest.raises(InputError, match=r"no entry of \[\[mechanisms\]\] takes `price`"):
        run(ITEM, sweep={"mechanisms.price": [1]})
    with pytest.raises(InputError, match="Did you mean 'price'"):
        run(ITEM, sweep={"mechanisms.prise": [1]})


def test_the_stored_study_runs_again_when_default_reserves_differ():
    results = run(ITEM, sweep={"mechanisms.policy": ["max-sample", "second-price"]})
    assert list(results.table.reserve[::3]) == ["lazy", "none"]
    pd.testing.assert_frame_equal(run(results.record["study"]).table, results.table)
