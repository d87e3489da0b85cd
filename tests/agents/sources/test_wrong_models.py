"""Correlation, joint distributions, wrong beliefs and absent bidders, against closed forms."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from instances import point_of
from scipy import stats

from experiments import InputError, audit, describe, load, run, trace

TWO = {"kind": "single-item", "bidders": 2}
BASE = {"constraint": TWO, "values": "uniform"}


def near(row, measure, expected):
    return abs(row[measure] - expected) <= 4 * row[f"{measure}_se"] + 1e-6


def rows_of(study, **keys):
    return run(study, **keys).table.set_index("mechanism")


@pytest.mark.parametrize("rho", [-1, -0.5, 0, 0.6, 1])
@pytest.mark.parametrize("as_matrix", [False, True])
def test_correlated_uniform_bidders(rho, as_matrix):
    rows = rows_of(BASE, bidders={"correlation": [[1, rho], [rho, 1]] if as_matrix else rho})
    welfare = 3 / 4 - math.asin((1 + rho) / 2) / (2 * math.pi)
    assert near(rows.loc["vcg"], "welfare", welfare)
    assert near(rows.loc["vcg"], "revenue", 1 - welfare)
    assert rows.welfare_guarantee.isna().all()
    assert ("no longer the optimum" in rows.note["myerson"]) == (rho != 0)


def test_samples_are_correlated_inside_and_independent_of_the_values():
    """At a correlation of 1 the two bidders are one, who beats a sample half the time."""
    row = run(BASE, bidders={"correlation": 1}, mechanisms=[{"reserve": "none"}]).table.iloc[0]
    assert near(row, "revenue", 1 / 6)
    assert near(row, "welfare", 1 / 3)


def test_a_matrix_sets_each_pair():
    matrix = [[1, 0.8, -0.3], [0.8, 1, 0], [-0.3, 0, 1]]
    values = [{"distribution": "expon"}, {"distribution": "uniform", "count": 2}]
    point = point_of(TWO | {"bidders": 3}, values=values, bidders={"correlation": matrix})
    drawn = point.source.values(np.random.default_rng(0), 50_000)
    normals = stats.norm.ppf(np.column_stack([stats.expon.cdf(drawn[:, 0]), drawn[:, 1:]]))
    assert np.corrcoef(normals.T) == pytest.approx(np.array(matrix), abs=0.02)


def opposites(rng, size):
    first = rng.random(size)
    return np.column_stack([first, 1 - first])


@pytest.mark.parametrize(
    ("values", "welfare", "revenue"),
    [
        (np.array([[1, 4], [3, 2], [0, 0]]), 7 / 3, 1),
        (pd.DataFrame({"a": [1, 3, 0], "b": [4.0, 2, 0]}), 7 / 3, 1),
        (opposites, 3 / 4, 1 / 4),
        (stats.dirichlet([1, 1]), 3 / 4, 1 / 4),
        (stats.multivariate_normal([9, 9], [[1, 0.5], [0.5, 1]]), 9.398942, 8.601058),
    ],
)
def test_joint_distributions(values, welfare, revenue):
    rows = rows_of(BASE, values=values, trials=40_000, workers=1)
    assert near(rows.loc["vcg"], "welfare", welfare)
    assert near(rows.loc["vcg"], "revenue", revenue)
    assert rows.welfare_guarantee.isna().all()
    assert rows.standing["myerson"] == "not optimal"


def test_a_joint_sampler_from_a_study_file_is_saved_and_resumed(folder):
    Path("mine.py").write_text("def pair(rng, size):\n    return rng.random((size, 1)) * [1, 2]\n")
    Path("s.toml").write_text(
        'trials = 500\nconstraint = {kind = "single-item", bidders = 2}\n'
        'values = {python = "mine.py:pair"}\n'
    )
    table = run("s.toml", out="out").table
    assert table.welfare[1] == pytest.approx(2 * table.revenue[1])
    pd.testing.assert_frame_equal(run("s.toml", out="out", resume=True).table, load("out").table)


def test_samples_reserves_and_policies_follow_the_belief_and_benchmarks_the_truth():
    mechanisms = [
        {"reserve": "none", "name": "sample"},
        {"policy": "second-price", "reserve": "lazy", "name": "reserve"},
        {"policy": "half-max-price", "reserve": "none", "name": "price"},
        {"policy": "myerson", "name": "optimum"},
    ]
    study = BASE | {"constraint": TWO | {"bidders": 1}, "samples": stats.uniform(0, 2)}
    rows = rows_of(study, mechanisms=mechanisms)
    for name, revenue in {
        "sample": 1 / 12,
        "reserve": 1 / 12,
        "price": 1 / 4,
        "optimum": 0,
    }.items():
        assert near(rows.loc[name], "revenue", revenue)
    assert near(rows.loc["myerson"], "revenue", 1 / 4)
    assert rows[["welfare_guarantee", "revenue_guarantee"]].isna().all(axis=None)
    assert list(describe(study)["mean"]) == [0.5, 1]


def test_an_absent_bidder_never_wins_even_at_a_price_of_nothing():
    study = BASE | {"constraint": {"kind": "uniform", "bidders": 2, "rank": 2}}
    mechanisms = [{"policy": "fixed-price", "price": 0}, {"policy": "second-price"}]
    table = run(study, mechanisms=mechanisms, bidders={"participation": [0.2, 0.6]}).table
    assert list(table.winners[:3]) == pytest.approx([0.8] * 3, abs=0.01)
    assert near(table.iloc[2], "welfare", 0.4)
    one = rows_of(BASE, bidders={"participation": 0.5})
    assert near(one.loc["vcg"], "revenue", 1 / 12)
    assert near(one.loc["myerson"], "revenue", 1 / 8 + 5 / 48)
    rows = trace(
        study, mechanisms=mechanisms, bidders={"participation": [0, 1]}, benchmarks=["vcg"]
    )
    assert list(rows[rows.bidder == 0].outcome) == ["absent"] * 3


def test_with_menus_a_whole_buyer_stays_away():
    menus = {"kind": "unit-demand", "buyers": 1, "items": 2}
    rows = rows_of(BASE, constraint=menus, bidders={"participation": 0.5})
    assert near(rows.loc["vcg"], "welfare", 1 / 3)


def test_absent_bidders_do_not_queue():
    arrivals = {"order": "given", "times": [0, 0], "service_time": 4}
    row = run(BASE, arrivals=arrivals, bidders={"participation": [0, 1]}, trials=20).table.iloc[0]
    assert (row.mean_wait, row.unserved_share) == (0, 0)


@pytest.mark.parametrize(
    "keys",
    [
        {"bidders": {"correlation": 0.5, "participation": 0.7}},
        {"values": np.array([[1, 4, 4], [3, 2, 1]]), "samples": "expon"},
    ],
)
def test_both_engines_agree_and_the_audit_passes(keys):
    policies = ["kth-sample", "refresh", "second-price", "empirical-myerson"]
    mechanisms = [{"policy": each, "reserve": "empirical", "samples": 2} for each in policies]
    units = {"kind": "uniform", "bidders": 3, "rank": 2}
    study = BASE | {"constraint": units, "mechanisms": mechanisms} | keys
    tables = [run(study, trials=150, engine=engine).table for engine in ("batch", "simpy")]
    pd.testing.assert_frame_equal(*tables, check_exact=True)
    assert audit(study, trials=10).truthful.all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bidders": {"correlation": 1.5}}, "from -1 to 1, not 1.5"),
        ({"bidders": {"correlation": -0.6}, "constraint": TWO | {"bidders": 3}}, "from -0.5 to 1"),
        ({"bidders": {"correlation": [[1, 0.2], [0.3, 1]]}}, "symmetric"),
        ({"bidders": {"correlation": [[2, 1], [1, 2]]}}, "not covariances"),
        ({"bidders": {"correlation": [[1, 2], [2, 1]]}}, "eigenvalue -1"),
        ({"bidders": {"correlation": [0.5, 0.5]}}, "2 rows of 2 numbers"),
        ({"bidders": {"correlation": 0.5}, "values": opposites}, "has its own"),
        ({"bidders": {"participation": 1.2}}, "less than or equal to 1"),
        ({"bidders": {"participation": [1]}}, "has 1 entries, and needs 2"),
        ({"values": np.ones((4, 3))}, "3 columns.*2 bidders"),
        ({"values": np.array([[1, np.nan]])}, "row 0, column 1.*missing"),
        ({"values": pd.DataFrame({"a": ["x"], "b": [1]})}, "must hold numbers"),
        ({"values": lambda rng, size: np.random.default_rng().random((size, 2))}, "same seed"),
        ({"values": lambda rng, size: rng.random((2, size))}, r"must return shape \(100, 2\)"),
        (
            {"values": pd.DataFrame({"a": pd.to_datetime(["2020-01-01"]), "b": [1]})},
            "'a' holds dates",
        ),
        ({"values": stats.multivariate_normal}, "needs its parameters"),
        ({"samples": 5}, "goes beside `policy`"),
    ],
)
def test_bad_models_name_the_cause(keys, message):
    with pytest.raises(InputError, match=message):
        run(BASE | keys, trials=5)
