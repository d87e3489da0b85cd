"""Whole runs against values worked out in closed form, within four standard errors."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from experiments import run

UNIFORM = {"distribution": "uniform"}
IRREGULAR = {
    "mixture": [
        {"weight": 0.75, "distribution": "uniform", "scale": 3},
        {"weight": 0.25, "distribution": "uniform", "loc": 3, "scale": 5},
    ]
}


def item(bidders):
    return {"kind": "single-item", "bidders": bidders}


def check(row, measure, expected, rounding=1e-6):
    if expected is not None:
        assert abs(row[measure] - expected) <= 4 * row[f"{measure}_se"] + rounding


@pytest.mark.parametrize(
    ("constraint", "values", "welfare", "vcg", "myerson"),
    [
        (item(2), UNIFORM, 2 / 3, 1 / 3, 5 / 12),
        (item(3), UNIFORM, 3 / 4, 1 / 2, 17 / 32),
        (item(2), [UNIFORM, UNIFORM | {"scale": 2}], 13 / 12, 5 / 12, 31 / 48),
        (item(5), [UNIFORM | {"scale": i} for i in range(1, 6)], None, 2.014722, 2.297617),
        (item(3), {"distribution": "expon", "scale": 3}, 5.5, 2.5, 2.751693),
        (item(3), {"distribution": "gamma", "a": 1, "scale": 3}, 5.5, 2.5, 2.751693),
        (item(3), IRREGULAR, None, 2.21875, 2.374867),
        (item(1), UNIFORM | {"loc": 2}, 2.5, 0, 2),
        (item(1), {"points": [0.5, 1.5]}, 1, 0, 0.75),
        (item(2), {"points": [4, 5, 6, 7], "weights": [0.5, 0.05, 0.05, 0.4]}, 6.0875, 4.6125, 5.2),
        ({"kind": "uniform", "bidders": 10, "rank": 3}, UNIFORM, 54 / 22, 21 / 11, None),
        ({"kind": "unit-demand", "buyers": 2, "items": 2}, UNIFORM, 37 / 30, 1 / 10, None),
    ],
)
def test_benchmarks(constraint, values, welfare, vcg, myerson):
    results = run(constraint=constraint, values=values, mechanisms=[], trials=1_000_000)
    rows = results.table.set_index("mechanism")
    check(rows.loc["vcg"], "welfare", welfare)
    check(rows.loc["vcg"], "revenue", vcg)
    check(rows.loc["myerson"], "revenue", myerson)


@pytest.mark.parametrize(
    ("order", "objective", "reserve", "welfare", "revenue"),
    [
        ("random", "welfare", "none", 23 / 60, 4 / 15),
        ("increasing", "welfare", "none", 11 / 30, 4 / 15),
        ("decreasing", "welfare", "none", 2 / 5, 4 / 15),
        ("almighty", "welfare", "none", 11 / 30, 4 / 15),
        ("random", "welfare", "lazy", 14 / 45, 43 / 180),
        ("random", "welfare", "eager", 47 / 140, 107 / 420),
        ("increasing", "welfare", "lazy", 13 / 45, 41 / 180),
        ("almighty", "welfare", "lazy", 0.279, None),
        ("almighty", "revenue", "lazy", None, 0.218),
    ],
)
def test_max_sample(order, objective, reserve, welfare, revenue):
    keys = {
        "arrivals": {"order": order, "objective": objective},
        "mechanisms": [{"reserve": reserve}],
    }
    row = run(constraint=item(2), values=UNIFORM, trials=1_000_000, **keys).table.iloc[0]
    rounding = 5e-4 if None in (welfare, revenue) else 0
    check(row, "welfare", welfare, rounding)
    check(row, "revenue", revenue, rounding)


@pytest.mark.parametrize("policy", ["max-sample", "median-price"])
@pytest.mark.parametrize("bidders", [1, 7])
def test_a_point_mass_sells_half_the_time(policy, bidders):
    results = run(constraint=item(bidders), values={"points": [1]}, mechanisms=[{"policy": policy}])
    check(results.table.iloc[0], "welfare", 0.5)


@pytest.mark.parametrize(("edges", "ratio"), [(10, 3.32), (100, 3.91)])
def test_the_star_approaches_four(edges, ratio):
    row = run(
        constraint={"kind": "graphic", "graph": nx.star_graph(edges)},
        values=UNIFORM | {"loc": 1 - 1 / edges, "scale": 1 / edges},
        mechanisms=[{"reserve": "none"}],
    ).table.iloc[0]
    assert abs(row.welfare_ratio - ratio) < row.welfare_ratio_high - row.welfare_ratio_low + 0.005


def test_four_times_the_trials_halve_the_interval():
    table = run(constraint=item(3), values=UNIFORM, sweep={"trials": [20_000, 80_000]}).table
    width = (table.revenue_ratio_high - table.revenue_ratio_low)[table.policy != ""]
    assert width.iloc[0] / width.iloc[1] == pytest.approx(2, rel=0.05)


def test_intervals_cover_the_true_ratio_95_times_in_100():
    keys = {"mechanisms": [{"reserve": "none"}], "sweep": {"seed": range(400)}, "trials": 1000}
    table = run(constraint=item(2), values=UNIFORM, workers=1, **keys).table
    for name, column, truth in (
        ("max-sample + none", "welfare", 20 / 11),
        ("vcg", "revenue", 5 / 4),
    ):
        rows = table[table.mechanism == name]
        covered = (rows[f"{column}_ratio_low"] <= truth) & (truth <= rows[f"{column}_ratio_high"])
        assert abs(covered.mean() - 0.95) < 3 * math.sqrt(0.95 * 0.05 / 400)


def test_standard_errors_match_the_true_variance():
    row = run(constraint=item(1), values=UNIFORM | {"loc": 1e9}, mechanisms=[]).table.iloc[0]
    assert row.welfare_se == pytest.approx(np.sqrt(1 / 12 / 100_000), rel=0.01)


def test_both_engines_give_one_table_and_rows_do_not_disturb_each_other():
    study = {
        "constraint": {"kind": "graphic", "graph": nx.wheel_graph(5)},
        "values": {"points": [1, 2, 5]},
        "trials": 300,
    }
    table = run(study).table
    pd.testing.assert_frame_equal(table, run(study, engine="simpy").table, check_exact=True)
    more = run(study, mechanisms=[{"policy": "secretary-partition"}, {}]).table
    pd.testing.assert_frame_equal(table, more.iloc[1:].reset_index(drop=True), check_exact=True)
