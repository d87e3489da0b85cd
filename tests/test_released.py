"""What the releases promised. The files in `stored` were written by them, and never change."""

import fnmatch
import importlib
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy._core._multiarray_umath import __cpu_features__

from experiments import load, run
from experiments.running import workers

STORED = Path(__file__).parent / "stored"
AVX512 = __cpu_features__.get("AVX512_SKX")
NAMES = {
    "agents": "Distribution InputError Mixture Points UserCodeError as_distribution from_cdf "
    "from_density from_quantile from_sampler named",
    "auctions": "Cographic Constraint Graphic Laminar Linear Matching OracleMatroid Partition "
    "SingleItem Transversal TruncatedPartition Uniform UnitDemand vectorized",
    "environments": "Outcome TrialView Visit",
    "experiments": "InputError Results SamplePath audit certify describe fit load paper "
    "plot_distribution plot_ratio plot_revenue plot_timeline plot_tradeoff plot_welfare run "
    "stress trace two_bin_game",
}
SEATED = ["max-sample + none", "max-sample + lazy", "best-price", "static-price", "refresh"]
CORRECTED = {
    "log-posted.csv": {name: ["[wr]*"] for name in [*SEATED, "optimal-online (revenue)"]},
    "item.csv": {"half-max-price + lazy": ["*_guarantee"]},
    "waiting.csv": {"first-price": ["revenue*", "regret"]},
    "log-sealed.csv": {"first-price": ["regret"]},
}
"""By stored table and mechanism, the columns that were wrong, as patterns. See the changelog."""

WIDENED = {
    "*_lift_[lh]*": ["fits", "format-1-fit", "killed-2-fit"],
    "*_*_[lh]*": ["log-sealed", "log-posted", "format-1-log", "killed-2-log", "killed-2-posted"],
}
"""The intervals that did not cover, and the stored studies that have them."""


def stored(pattern):
    return pytest.mark.parametrize("path", sorted(STORED.glob(pattern)), ids=lambda p: p.stem)


def assert_same_numbers(table, path, study=None):
    saved = pd.read_csv(path)
    columns = ["mechanism", *saved.select_dtypes("number").dropna(axis=1, how="all").columns]
    for pattern in (pattern for pattern, studies in WIDENED.items() if study in studies):
        columns = [name for name in columns if not fnmatch.fnmatch(name, pattern)]
    corrected = CORRECTED.get(Path(path).name, {})
    table = table.assign(**{name: math.nan for name in columns if corrected and name not in table})
    for mechanism, patterns in corrected.items():
        rows = saved["mechanism"] == mechanism
        for pattern in patterns:
            wrong = fnmatch.filter(columns, pattern)
            now, then = table.loc[rows, wrong], saved.loc[rows, wrong]
            assert not np.allclose(now, then, rtol=1e-9, equal_nan=True), f"{pattern} is unchanged"
            table.loc[rows, wrong] = then
    if "reserve" in columns:  # its empty cells are text in a table, and missing in a CSV file
        table = table.assign(reserve=pd.to_numeric(table["reserve"]))
    pd.testing.assert_frame_equal(table[columns], saved[columns], check_dtype=False, rtol=1e-9)


@pytest.mark.parametrize("package", NAMES)
def test_every_name_imports_from_where_it_did(package):
    module = importlib.import_module(package)
    assert set(NAMES[package].split()) <= set(module.__all__)
    assert all(getattr(module, name) for name in module.__all__)


@stored("seeded/*.toml")
def test_the_same_study_and_seed_give_the_same_numbers(path):
    saved = path.with_suffix(".csv")
    # A solver magnifies the last bits of NumPy's powers, so the release wrote its table both ways.
    if not AVX512 and (other := path.parent / "without-avx512" / saved.name).exists():
        saved = other
    assert_same_numbers(run(path, workers=1).table, saved, path.stem)


def test_without_resamples_the_lifts_of_fits_are_as_released():
    table = run(STORED / "seeded/fits.toml", resamples=0, workers=1).table
    assert_same_numbers(table, STORED / "seeded/fits.csv")


@stored("format-*")
def test_result_folders_open_whole_and_their_studies_run_again(auctions, path):
    shutil.copytree(path, "stored")
    assert_same_numbers(load("stored").table, "stored/results.csv")
    auctions("report", "stored")
    assert "Stored results" in Path("stored/report.html").read_text(encoding="utf-8")
    assert_same_numbers(run("stored/study.toml").table, "stored/results.csv", path.name)
    assert_same_numbers(
        run("stored/study.toml", out="stored", resume=True).table, "stored/results.csv"
    )


@stored("killed-*")
def test_a_killed_run_resumes_where_it_stopped(auctions, monkeypatch, path):
    def record(point, chunk):
        computed.append(chunk)
        return simulate(point, chunk)

    if path.name == "killed-2-posted":
        pytest.skip("Its prices knew the turnout. The tests of turnout see it start again.")
    if path.name == "killed-2-fit" and not AVX512:
        pytest.skip("That release hashed a curve's last digits, which it worked out with AVX-512.")
    shutil.copytree(path, ".", dirs_exist_ok=True)
    finished = json.loads(Path("out/checkpoint.json").read_text())["points"][0]["merged"]
    simulate, computed = workers.simulate, []
    monkeypatch.setattr(workers, "simulate", record)
    assert "has changed" in auctions(
        "run", "study.toml", "--out", "out", "--resume", "--trials", 7, status=2
    )
    auctions("run", "study.toml", "--out", "out", "--resume", "--workers", 1)
    assert computed[0] == finished > 0
    assert_same_numbers(load("out").table, "unbroken.csv", path.name)
