"""Study files: what they accept, and how they refuse."""

import gzip
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import auctions
from experiments import InputError, run
from experiments.study import inputs
from experiments.study.load import load_study

BASE = {
    "constraint": {"kind": "uniform", "bidders": 4, "rank": 2},
    "values": {"distribution": "expon"},
}
TEXT = """title = "Café"
trials = 1e3
[constraint]
kind = "single-item"
bidders = 3
[values]
distribution = "expon"
[[mechanisms]]
policy = "max-sample"
"""


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("cp1252"),
        TEXT.upper().replace("CAFÉ", "Café").replace("-", "_").encode(),
    ],
)
def test_study_files_as_people_save_them(folder, content):
    Path("clean.toml").write_text(TEXT, encoding="utf-8")
    Path("saved.toml").write_bytes(content)
    results = run("saved.toml")
    assert (results.title, results.table.trials[0]) == ("Café", 1000)
    pd.testing.assert_frame_equal(results.table, run("clean.toml").table)


def nested(levels):
    return (
        {"distribution": "expon"}
        if not levels
        else {"mixture": [{"weight": 1} | nested(levels - 1)]}
    )


def graph(**keys):
    return {"constraint": {"kind": "graphic", "graph": keys}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"trails": 5}, "unknown key 'trails'. Did you mean 'trials'"),
        ({"values": {"distribution": "expon", "trials": 5}}, "above the first"),
        ({"values": "exponentail"}, "Did you mean 'exponential'"),
        ({"values": {"python": lambda x: x}}, "Add form"),
        ({"sweep": {"bidders": [2]}}, "constraint.bidders"),
        ({"constraint": {"kind": "graphic", "edges": [[0, 1], ["1", 2]]}}, "write them alike"),
        ({"trials": 0}, "trials: it should be greater than or equal to 1"),
        ({"trials": 1.5}, "trials: .*integer"),
        ({"trials": True}, "trials: give a number"),
        ({"format": 2, "novelty": 1}, "reads format 1, not 2"),
        ({"constraint": {"kind": "unifrom"}}, "constraint: unknown kind.*Did you mean 'uniform'"),
        ({"constraint": {"kind": "uniform", "bidders": 4}}, "needs `rank`"),
        ({"constraint": {"kind": "uniform", "bidders": "many", "rank": 1}}, "whole number"),
        ({"constraint": {"kind": "single-item", "bidders": 4, "rank": 1}}, "unknown key 'rank'"),
        (
            {"constraint": {"kind": "partition", "sizes": 3, "capacities": [1]}},
            "sizes must be a list",
        ),
        (
            {"constraint": {"kind": "partition", "sizes": [3, 1], "capacities": [1]}},
            "one capacity for each",
        ),
        (
            {"constraint": {"kind": "matching", "edges": [[0, 1], [2]]}},
            r"edges\[1\] must be a pair",
        ),
        (
            {"constraint": {"kind": "transversal", "neighbors": [[0], 1]}},
            r"neighbors\[1\] must be a list",
        ),
        ({"constraint": {"kind": "transversal", "neighbors": [[[0]]]}}, "label"),
        ({"constraint": {"kind": "linear", "matrix": [[1, 0]], "prime": 6}}, "6 is not"),
        ({"constraint": {"kind": "linear", "matrix": [[1, "x"]]}}, r"matrix\[0\]\[1\]"),
        (
            {"constraint": {"kind": "graphic", "file": "nowhere.csv"}},
            "nowhere.csv: there is no such",
        ),
        (graph(generator="star_grahp", n=3), "Did you mean 'star_graph'"),
        (graph(generator="write_gpickle"), "unknown generator"),
        (graph(generator="star_graph"), "star_graph.*failed"),
        (
            {"values": [{"distribution": "expon", "count": 3}]},
            "add up to 3, but the constraint has 4",
        ),
        ({"values": {"distributon": "expon"}}, "Did you mean 'distribution'"),
        ({"values": {"distribution": "expon", "points": [1]}}, "exactly one"),
        ({"mechanisms": [{"policy": "exchnage"}]}, r"mechanisms\[0\]: .*Did you mean 'exchange'"),
        ({"mechanisms": [{"reserve": "0.5"}]}, "a number, without quotes"),
        ({"mechanisms": [{"reserve": "lazzy"}]}, r"mechanisms\[0\].reserve: .*'lazy'"),
        ({"mechanisms": [{"name": "VCG"}]}, "already called"),
        ({"mechanisms": [{"policy": "mine.py:policy"}]}, "unknown policy"),
        ({"mechanisms": [], "benchmarks": []}, "nothing to run"),
        ({"arrivals": {"times": [0, 1]}}, "times has 2 entries, and needs 4"),
        ({"arrivals": {"rate": -1}}, "arrivals.rate"),
        ({"draw": {"order": [0, 1, 2, 2]}}, "draw: order must list each"),
        ({"sweep": {"constraint.rank": [1, 2, -3]}}, "at constraint.rank = -3: .*at least 1"),
        ({"sweep": {"constraint.rnak": [1]}}, "Did you mean 'rank'"),
        ({"sweep": {"constraint.rank": []}}, "at least one value"),
        ({"constraint": {"kind": "single-item", "bidders": 10**12}}, "at most 1,000,000"),
        (
            {"constraint": {"kind": "unit-demand", "buyers": 10**6, "items": 10**6}},
            "at most 1,000,000",
        ),
        (graph(generator="complete_graph", n=10**6), "limit is 1,000,000 edges"),
        (graph(generator="hypercube_graph", n=10**4), "limit is 1,000,000 edges"),
        (graph(generator="barbell_graph", m1=10**5, m2=1), "limit is 1,000,000 edges"),
        ({"sweep": {"seed": range(10**5), "trials": range(10**9)}}, "limit is 10,000 sweep points"),
        ({"values": nested(30)}, "levels of nesting"),
    ],
)
def test_bad_input_names_the_key_and_the_fix(keys, message):
    with pytest.raises(InputError, match=message):
        load_study(BASE | keys)


def test_crossing_sets_are_named():
    sets = [{"members": m, "capacity": 1} for m in ([0, 1, 2, 3], [0, 1], [1, 2])]
    with pytest.raises(InputError, match=r"\{0, 1\} and \{1, 2\} cross"):
        auctions.Laminar(5, sets)


def test_linear_independence_is_exact():
    big = 10**30
    assert auctions.Linear([[big, big + 1], [big - 1, big]]).rank == 2
    assert auctions.Linear([[0.1, 0.3], ["1/3", 1]]).rank == 1
    assert auctions.Linear([[2**31, 1], [1, 1]]).rank == 2


def test_file_size_limits_count_what_gzip_unpacks_to(folder, monkeypatch):
    monkeypatch.setattr(inputs, "MOST_FILE_BYTES", 1000)
    Path("bids.csv.gz").write_bytes(gzip.compress(b"1\n" * 5000))
    with pytest.raises(InputError, match="limit is 1,000 bytes"):
        load_study(BASE | {"values": {"file": "bids.csv.gz"}})


def test_a_sweep_point_equals_the_same_study_alone():
    sweep = {
        "constraint.rank": [1, 3],
        "values": {"scale": [1, 2.5]},
        "mechanisms.reserve": ["none"],
    }
    table = run(BASE, sweep=sweep, trials=500).table
    assert list(table.columns[:4]) == [
        "constraint.rank",
        "values.scale",
        "mechanisms.reserve",
        "mechanism",
    ]
    alone = run(
        constraint=auctions.Uniform(4, 3),
        values=stats.expon(scale=2.5),
        mechanisms=[{"reserve": "none"}],
        trials=500,
    )
    pd.testing.assert_frame_equal(table.iloc[9:, 3:].reset_index(drop=True), alone.table)


def test_a_gzipped_file_beside_the_study(folder):
    Path("studies").mkdir()
    Path("studies/bids.csv").write_bytes(gzip.compress(b"bid\n4\n"))
    Path("studies/s.toml").write_text(
        'constraint = {kind = "single-item", bidders = 2}\nvalues.file = "bids.csv"'
    )
    assert run("studies/s.toml", trials=3).table.welfare[1] == 4
