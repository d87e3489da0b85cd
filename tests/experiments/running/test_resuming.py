"""A run resumes wherever its study is the same, and nowhere else."""

import importlib.metadata
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__
from scipy import stats

from agents import Distribution, from_cdf
from experiments import InputError, load, run
from experiments.running import workers

STORED = Path(__file__).parents[2] / "stored"
LOGNORMAL = """
trials = 5000
constraint = {kind = "single-item", bidders = 3}
values = {distribution = "lognorm", s = 0.6, scale = 50}
"""
RANDOM_GRAPH = """
trials = 5000
constraint = {kind = "graphic", graph = {generator = "gnm_random_graph", n = 6, m = 9}}
values = "uniform"
"""


@pytest.fixture
def interrupt(folder, monkeypatch):
    """Run a study into `out`, and press Ctrl-C in its third chunk."""

    def two_chunks(job, chunk):
        if chunk == 2:
            raise KeyboardInterrupt
        return simulate(job, chunk)

    def start(study, **keys):
        if isinstance(study, str):
            Path("study.toml").write_text(study)
            study = "study.toml"
        with monkeypatch.context() as patch:
            patch.setattr(workers, "simulate", two_chunks)
            patch.setattr("experiments.running.schedule._TASK_SECONDS", 0)
            with pytest.raises(KeyboardInterrupt):
                run(study, out="out", workers=1, **keys)
        assert json.loads(Path("out/checkpoint.json").read_text())["points"][0]["merged"] == 2

    simulate = workers.simulate
    return start


def round_otherwise(monkeypatch):
    monkeypatch.setattr(Distribution, "fingerprint", property(lambda _: "other last digits"))


def test_a_run_resumes_on_another_kind_of_processor(interrupt):
    interrupt(LOGNORMAL)
    command = [sys.executable, "-c", "from experiments.cli import main; main()"]
    subprocess.run(
        [*command, "run", "study.toml", "--out", "out", "--resume"],
        env=os.environ | {"NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__)},
        check=True,
    )
    finished = run("study.toml", out="out", resume=True)
    pd.testing.assert_frame_equal(finished.table, run("study.toml").table, rtol=1e-9)


def test_a_folder_of_an_early_release_is_known_on_any_processor(folder, monkeypatch):
    shutil.copytree(STORED / "format-1-fit", "out")
    round_otherwise(monkeypatch)
    assert run("out/study.toml", out="out", resume=True).table.equals(load("out").table)
    with pytest.raises(InputError, match="the study has changed"):
        run("out/study.toml", out="out", resume=True, seed=99)


def test_another_shape_with_the_same_name_mean_and_spread_is_refused(interrupt):
    study = {"constraint": {"kind": "single-item", "bidders": 3}, "trials": 5000}
    gamma = stats.gamma(4, scale=0.25)
    lognormal = stats.lognorm(0.22314355131420976**0.5, scale=0.8**0.5)
    assert gamma.stats() == pytest.approx(lognormal.stats())
    interrupt(study, values=from_cdf(gamma.cdf))
    with pytest.raises(InputError, match="the study has changed"):
        run(study, values=from_cdf(lognormal.cdf), out="out", resume=True)


def test_an_upgrade_is_refused_only_if_it_changes_the_graph(interrupt, auctions, monkeypatch):
    def rewired(n, m, seed=None):
        return generator(n, m, seed=seed + 1)

    interrupt(RANDOM_GRAPH)
    generator, version = nx.gnm_random_graph, importlib.metadata.version
    rewired.__module__ = generator.__module__
    monkeypatch.setattr(
        importlib.metadata, "version", lambda name: "99.0" if name == "networkx" else version(name)
    )
    command = ("run", "study.toml", "--out", "out", "--resume")
    with monkeypatch.context() as patch:
        for module in (nx, nx.generators):
            patch.setattr(module, "gnm_random_graph", rewired)
        message = " ".join(auctions(*command, status=2).split())
    for part in ("gnm_random_graph", f"networkx {nx.__version__}", "networkx 99.0"):
        assert part in message
    auctions(*command)
    pd.testing.assert_frame_equal(load("out").table, run("study.toml").table)
    assert not any("did not record" in notice for notice in load("out").notices)


def test_an_early_checkpoint_gets_a_notice_on_its_graph(interrupt):
    interrupt(RANDOM_GRAPH)
    path = Path("out/checkpoint.json")
    stored = json.loads(path.read_text())
    del stored["signature"]
    path.write_text(json.dumps(stored))
    notices = run("study.toml", out="out", resume=True).notices
    assert any("did not record the graph {generator = 'gnm_" in notice for notice in notices)
