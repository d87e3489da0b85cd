"""Workers, precision, resuming and clusters. None of them may change the table."""

import contextlib
import errno
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client
from scipy import stats
from user_code import random_sample

from environments.plans.chunks import Chunks
from experiments import InputError, load, run
from experiments.running import workers
from experiments.running.workers import LocalWorkers

ITEM = {"constraint": {"kind": "single-item", "bidders": 4}, "values": stats.gamma(2)}

PLUGIN = """
import os, pathlib, time

def price(constraint, samples, rng):
    if "MARKER" in os.environ:
        pathlib.Path(os.environ["MARKER"]).touch()
    time.sleep(float(os.environ.get("DELAY", 0)))
    return samples[rng.integers(len(samples))]
"""
STUDY = """
trials = 1000
constraint = {kind = "single-item", bidders = 3}
values = {file = "bids.csv"}
arrivals = {order = "random"}
mechanisms = [{python = "mine.py:price"}, {}]
sweep = {seed = [1, 2]}
"""
COMMAND = [sys.executable, "-c", "from experiments.cli import main; main()"]


def same(one, other):
    pd.testing.assert_frame_equal(one.table, other.table, check_exact=True)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def study(folder):
    for name, text in (("study.toml", STUDY), ("mine.py", PLUGIN), ("bids.csv", "1\n2\n5\n")):
        Path(name).write_text(text)
    return "study.toml"


@pytest.mark.parametrize("width", [1, 10, 100, 4096, 5000, 10**6])
def test_chunks_tile_the_trials(width):
    chunks, start = Chunks(width), 0
    for chunk in range(90):
        assert chunks.start(chunk) == start
        start += chunks.size(chunk)
        assert chunks.holding(chunks.start(chunk)) == chunks.holding(start - 1) == chunk


def test_threads_give_the_same_table_and_samples_are_independent_of_values():
    keys = {"mechanisms": [{"reserve": "none"}], "trials": 200_000}
    results = run(ITEM, workers=3, **keys)
    same(results, run(ITEM, workers=1, **keys))
    assert results.table.winners[0] == pytest.approx(0.5, abs=0.005)


def test_processes_give_the_same_table(monkeypatch):
    monkeypatch.setattr(LocalWorkers, "_WORTH_PROCESSES", -1)
    keys = {"mechanisms": [{"policy": random_sample}], "trials": 600}
    alone = run(ITEM, workers=1, **keys)
    monkeypatch.setattr(workers, "simulate", None)  # so that only other processes can do the work
    same(alone, run(ITEM, workers=2, **keys))


def test_precision_stops_once_the_intervals_are_tight():
    results = run(ITEM, precision=0.01, trials=10**9, workers=2)
    table = results.table
    widths = [table[f"{m}_ratio_high"] - table[f"{m}_ratio_low"] for m in ("welfare", "revenue")]
    assert 0.016 < pd.concat(widths).max() <= 0.02
    same(results, run(ITEM, trials=table.trials[0], workers=1))
    assert "before every interval" in run(ITEM, precision=1e-6, trials=2000).notices[0]


def saved_chunks():
    path = Path("out/checkpoint.json")
    return (
        json.loads(path.read_text())["points"][0]["merged"]
        if path.exists() and path.stat().st_size
        else 0
    )


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_broken_run_resumes_to_the_same_table(auctions, study, name, status):
    process = subprocess.Popen(
        [*COMMAND, "run", study, "--out", "out", "--workers", "1"],
        env=os.environ | {"DELAY": "0.01"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        wait_until(lambda: saved_chunks() >= 3)
        process.send_signal(getattr(signal, name))
        assert process.wait(60) == status
    finally:
        process.kill()
    assert "--resume" in auctions("run", study, "--out", "out", status=2)
    assert "the study has changed" in auctions(
        "run", study, "--out", "out", "--resume", "--trials", 9, status=2
    )
    Path("bids.csv").write_text("1\n2\n6\n")
    assert "bids.csv has changed" in auctions("run", study, "--out", "out", "--resume", status=2)
    Path("bids.csv").write_text("1\n2\n5\n")
    auctions("run", study, "--out", "out", "--resume")
    same(load("out"), run(study))
    assert not Path("out/checkpoint.json").exists()


def test_a_full_disk_loses_no_finished_work(study, monkeypatch):
    def full_once_results_are_due(descriptor):
        if any(Path("out").glob(".run.json*")):
            raise OSError(errno.ENOSPC, "No space left on device")

    unbroken = run(study)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_once_results_are_due)
        with pytest.raises(InputError, match=r"No space left.*--resume"):
            run(study, out="out")
    assert [path.name for path in Path("out").iterdir()] == ["checkpoint.json"]
    monkeypatch.setattr(workers, "simulate", None)  # nothing may be computed again
    same(run(study, out="out", resume=True), unbroken)


@contextlib.contextmanager
def dask(*arguments, cwd, **environment):
    command = [sys.executable, "-m", "distributed.cli." + arguments[0], *arguments[1:]]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    process = subprocess.Popen(
        command + local, cwd=cwd, env=os.environ | environment, stderr=subprocess.DEVNULL
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def dask_scheduler(folder):
    file = folder / "scheduler.json"
    with dask("dask_scheduler", "--port", "0", "--scheduler-file", file, cwd=folder) as process:
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        yield process, json.loads(file.read_text())["address"]


def test_a_run_says_when_its_last_worker_and_then_its_scheduler_die(auctions, study, folder):
    with contextlib.ExitStack() as stack:
        scheduler, address = stack.enter_context(dask_scheduler(folder))
        options = ("--nthreads", "1", "--no-nanny")
        worker = stack.enter_context(
            dask("dask_worker", address, *options, cwd=folder, DELAY="0.02")
        )
        command = [*COMMAND, "run", study, "--out", "out", "--scheduler", address]
        errors = stack.enter_context(Path("errors").open("w"))
        process = stack.enter_context(subprocess.Popen(command, stderr=errors))
        stack.callback(process.kill)
        wait_until(saved_chunks)
        said = len(Path("errors").read_text())
        worker.kill()
        wait_until(lambda: "Waiting for a Dask worker" in Path("errors").read_text()[said:])
        assert process.poll() is None
        scheduler.kill()
        assert process.wait(120) == 2
    message = " ".join(Path("errors").read_text().split())
    assert "the cluster lost the work" in message
    assert "Traceback" not in message
    assert saved_chunks() > 0
    auctions("run", study, "--out", "out", "--resume")
    same(load("out"), run(study))


def test_a_cluster_survives_a_killed_worker_and_needs_no_files(study, folder, tmp_path_factory):
    away = tmp_path_factory.mktemp("cluster")
    marker = away / "busy"
    alone = run(study, workers=1)
    with contextlib.ExitStack() as stack:
        _, address = stack.enter_context(dask_scheduler(away))
        worker = ("dask_worker", address, "--nthreads", "1", "--no-nanny")
        stack.enter_context(dask(*worker, cwd=away, DELAY="0.001"))
        doomed = stack.enter_context(dask(*worker, cwd=away, DELAY="1", MARKER=str(marker)))
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)

        command = [*COMMAND, "run", study, "--out", "out", "--scheduler", address]
        process = stack.enter_context(subprocess.Popen(command))
        stack.callback(process.kill)
        wait_until(marker.exists)
        for name in ("mine.py", "bids.csv"):
            Path(name).unlink()
        doomed.kill()
        assert process.wait(120) == 0
        same(load("out"), alone)
        same(run(ITEM, scheduler=client), run(ITEM))


def test_an_unreachable_scheduler_is_a_clear_error(auctions, study):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert f"cannot reach a Dask scheduler at {address}" in auctions(
            "run", study, "--scheduler", address, status=2
        )


def test_resume_notices_a_changed_closure(folder):
    def priced_at(level):
        return {"mechanisms": [{"policy": lambda *_: level}], "trials": 10, "out": "out"}

    first = run(ITEM, **priced_at(0.1))
    same(first, run(ITEM, resume=True, **priced_at(0.1)))
    with pytest.raises(InputError, match="changed"):
        run(ITEM, resume=True, **priced_at(0.9))


def test_runs_that_start_together_get_a_folder_each(study):
    command = [*COMMAND, "run", study, "--trials", "20", "--workers", "1"]
    processes = [subprocess.Popen(command) for _ in range(2)]
    assert [process.wait(120) for process in processes] == [0, 0]
    same(load("results/study"), load("results/study-2"))
