"""Plug-ins on worker processes and on Dask, and workers that die."""

import json
import os
import time
import types
from pathlib import Path

import pandas as pd
import pytest
from clusters import local_cluster
from distributed import Client

from experiments import InputError, load, run
from experiments.running import workers
from experiments.running.processes import Processes
from experiments.running.workers import LocalWorkers

STUDY = """
trials = 400
constraint = {kind = "single-item", bidders = 3}
values = {distribution = "uniform"}
arrivals = {order = "random"}
mechanisms = [{python = "mine.py:price"}]
"""
EVERYDAY = """
import dataclasses, enum, functools, threading, typing
import shop.rates
from shop.rates import halve

LOCK, LOCAL = threading.Lock(), threading.local()

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

@functools.singledispatch
def weight(thing):
    return 0

@weight.register
def _(thing: int):
    return 1

class Tier(enum.Enum):
    LOW = (1, 0.9)
    def __init__(self, rank, factor):
        self.factor = factor

class Pair(typing.NamedTuple):
    tier: Tier
    count: int

@dataclasses.dataclass(frozen=True)
class Rule:
    pair: Pair = Pair(Tier.LOW, 5)

    @functools.cached_property
    def factor(self):
        return self.pair.tier.factor

    @functools.lru_cache(maxsize=2, typed=True)
    def count(self):
        return fibonacci(self.pair.count)

def price(constraint, samples, rng):
    rule = dataclasses.replace(Rule())
    with LOCK:
        LOCAL.factor = rule.factor * halve(rule.count()) * shop.rates.rate() * weight(1)
    return samples.max() * LOCAL.factor
"""
RATES = """
import functools, shop

@functools.lru_cache
def halve(number):
    return number / 2

def rate():
    return shop.RATE
"""
DIES = """
import os, pathlib

def price(constraint, samples, rng):
    fuse = pathlib.Path({fuse!r})
    if os.getpid() != {parent} and fuse.exists() and samples.min() > 0.8:
        if {once}:
            fuse.unlink(missing_ok=True)
        os.kill(os.getpid(), 9)
    return samples.max()
"""


def same(one, other):
    pd.testing.assert_frame_equal(one.table, other.table, check_exact=True)


@pytest.fixture
def study(folder, monkeypatch):
    monkeypatch.setattr(LocalWorkers, "_WORTH_PROCESSES", -1)
    Path("shop").mkdir()
    files = {"mine.py": EVERYDAY, "shop/__init__.py": "RATE = 0.4", "shop/rates.py": RATES}
    for name, text in (files | {"study.toml": STUDY}).items():
        Path(name).write_text(text)
    return "study.toml"


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(1) as made:
        yield made


def test_everyday_python_runs_in_other_processes(study, cluster, monkeypatch):
    alone = run(study, workers=1)
    assert alone.table.revenue[0] > 0
    same(alone, run(study, scheduler=cluster))
    monkeypatch.setattr(workers, "simulate", None)  # so that only other processes can do the work
    same(alone, run(study, workers=2))


@pytest.mark.parametrize("decorator", ["", "@functools.singledispatch"])
def test_an_error_on_a_worker_names_the_file(study, cluster, decorator):
    Path("mine.py").write_text(f"import functools\n{decorator}\ndef price(*_):\n    return 1 / 0\n")
    for where in ({"workers": 2}, {"scheduler": cluster}):
        with pytest.raises(InputError, match=r"mine\.py, line 4, in price: ZeroDivisionError"):
            run(study, **where)


def test_any_cluster_object_serves_and_stays_open(study, cluster):
    alone = run(study, workers=1)
    foreign = types.SimpleNamespace(scheduler_address=cluster.scheduler_address)
    same(alone, run(study, scheduler=foreign))
    with Client(cluster, set_as_default=False) as client:
        same(alone, run(study, client=client))
    with pytest.raises(InputError, match="Client given as scheduler is closed"):
        run(study, scheduler=client)
    with pytest.raises(InputError, match="an address, a Dask cluster or a Dask client, not 8786"):
        run(study, scheduler=8786)


def test_an_adaptive_cluster_is_woken(study):
    with local_cluster(0) as asleep:
        asleep.adapt(minimum=0, maximum=1, interval="50ms", wait_count=100)
        same(run(study, workers=1), run(study, scheduler=asleep))
    with pytest.raises(InputError, match="LocalCluster given as scheduler is closed"):
        run(study, scheduler=asleep)


def test_tasks_and_later_runs_share_one_pool():
    def slow_pid():
        time.sleep(0.05)
        return os.getpid()

    pids = set()
    for _ in range(2):
        processes = Processes(2)
        pids |= {each.result() for each in [processes.submit(slow_pid) for _ in range(8)]}
        assert processes.close()
    assert len(pids) <= 2


def lay_fuse(*, once):
    fuse = Path("fuse").resolve()
    fuse.touch()
    Path("mine.py").write_text(DIES.format(fuse=str(fuse), parent=os.getpid(), once=once))
    return fuse


def test_the_chunks_of_a_killed_process_run_again(study):
    fuse = lay_fuse(once=True)
    same(run(study, workers=1), run(study, workers=2))
    assert not fuse.exists()


def test_processes_that_keep_dying_leave_a_message_and_the_checkpoint(auctions, study, monkeypatch):
    monkeypatch.setattr(LocalWorkers, "_WORTH_PROCESSES", 0)  # the first chunks run here
    lay_fuse(once=False)
    command = ("run", study, "--out", "out", "--trials", 2000, "--workers")
    message = auctions(*command, 2, status=2)
    assert "keep dying" in message
    assert "--resume" in message
    assert json.loads(Path("out/checkpoint.json").read_text())["points"][0]["merged"] > 0
    auctions(*command, 1, "--resume")
    same(load("out"), run(study, trials=2000, workers=1))
