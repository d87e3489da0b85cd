"""Timing helpers."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import networkx as nx

from experiments import run

REPEATS = 5
GRAPH = nx.gnm_random_graph(30, 100, seed=0)
ONE_ITEM = {"kind": "single-item", "bidders": 100}


def best_seconds(*jobs: Callable[[], object], repeats: int = REPEATS) -> list[float]:
    """The fastest of several runs of each job, after a warm-up.

    The jobs take turns, so that a slow spell of the machine falls on all of them.
    """
    best = [float("inf")] * len(jobs)
    for repeat in range(repeats + 1):
        for index, job in enumerate(jobs):
            started = time.perf_counter()
            job()
            if repeat:
                best[index] = min(best[index], time.perf_counter() - started)
    return best


def study(constraint: Mapping[str, Any], trials: int, **keys: Any) -> Callable[[], object]:
    """A full study: the default mechanism, lazy reserves, the almighty order, both benchmarks."""
    settings = {"values": {"distribution": "uniform"}, "workers": 1, "progress": False} | keys
    return lambda: run(constraint=constraint, trials=trials, **settings)


def repeated(job: Callable[[int], object], times: int) -> Callable[[], object]:
    return lambda: [job(index) for index in range(times)]


def process(command: Sequence[str], **environment: str) -> Callable[[], object]:
    return lambda: subprocess.run(
        command, check=True, capture_output=True, env=os.environ | environment
    )


def peak_megabytes(keys: Mapping[str, object]) -> float:
    """Linux's high-water mark, which unlike `getrusage` does not inherit the parent's."""
    code = (
        f"from experiments import run; run(**{keys!r});"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    for _ in range(2):  # the first may compile
        done = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    return int(done.stdout) / 1024


def show_seconds(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-9:.3g} ns"
