"""Where chunks run: here, on threads, in processes, or on a Dask cluster."""

import math
import pickle
import time
import uuid
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import Any, Protocol

import loky
import numpy as np

from agents.support import pickling
from agents.support.errors import InputError
from experiments.running.processes import IDLE_SECONDS, Processes
from experiments.running.simulate import Job, simulate
from experiments.running.stints import MarketJob, play_stint

Work = Job | MarketJob
"""A task of the first is a chunk's number, and of the second a `Stint`."""

Finished = tuple[list[Any], float]
"""What `simulate` or `play_stint` returned for each task, and the seconds that they took."""


class Workers(Protocol):
    @property
    def slots(self) -> int: ...

    seconds_left: float
    """Set by the scheduler: its estimate of the work that remains."""

    def submit(self, job: Work, tasks: Sequence[Any]) -> "Future[Finished]": ...

    def close(self) -> None: ...


def run_tasks(job: Work, tasks: Sequence[Any]) -> Finished:
    _keep_freed_memory()
    started = time.perf_counter()
    if isinstance(job, MarketJob):
        return [play_stint(job, stint) for stint in tasks], time.perf_counter() - started
    job = job.playing_ahead(tasks)
    return [simulate(job, chunk) for chunk in tasks], time.perf_counter() - started


@lru_cache(maxsize=1)
def _keep_freed_memory() -> None:
    """Freeing one large block tells glibc to keep later ones, which saves a page fault each."""
    np.empty(30 << 20, dtype=np.uint8)


class Parcel:
    """A job as bytes, with the user's code and data inside, so a worker needs no files."""

    _opened: tuple[str, Work] | None = None

    def __init__(self, job: Work) -> None:
        self._id = uuid.uuid4().hex
        try:
            self._bytes = pickling.dumps(job)
        except Exception as error:
            raise UnpicklableError(
                f"the study's Python cannot be sent to other processes ({error}). "
                "Create such objects inside your functions, or use one worker."
            ) from error

    def open(self) -> Work:
        opened = Parcel._opened
        if opened is None or opened[0] != self._id:
            try:
                opened = Parcel._opened = (self._id, pickle.loads(self._bytes))
            except ImportError as error:
                raise InputError(
                    f"a worker cannot import what the study's Python needs ({error}). "
                    "Install it on every worker."
                ) from error
        return opened[1]


class UnpicklableError(InputError):
    pass


def run_parcel(parcel: Parcel, tasks: Sequence[Any]) -> Finished:
    return run_tasks(parcel.open(), tasks)


class LocalWorkers:
    """Threads for compiled work, and processes for Python once it has proved slow enough."""

    _WORTH_PROCESSES = 4.0
    """Seconds of work left, above which starting processes pays. Idle ones pay much sooner."""
    _processes_used_at = -math.inf

    def __init__(self, count: int | None) -> None:
        self.slots = count or loky.cpu_count()
        self._threads = ThreadPoolExecutor(self.slots)
        self._processes: Processes | None = None
        self._parcel: tuple[Work, Parcel | None] | None = None
        self.seconds_left = 0.0

    def submit(self, job: Work, tasks: Sequence[Any]) -> "Future[Finished]":
        if self.slots > 1 and not job.holds_the_gil:
            return self._threads.submit(run_tasks, job, tasks)
        warm = time.monotonic() - LocalWorkers._processes_used_at < IDLE_SECONDS
        enough = self._WORTH_PROCESSES / (10 if warm else 1)
        if self.slots > 1 and (self._processes or self.seconds_left > enough):
            parcel = self._pack(job)
            if parcel is not None:
                self._processes = self._processes or Processes(self.slots)
                return self._processes.submit(run_parcel, parcel, tasks)
        future: Future[Finished] = Future()
        future.set_result(run_tasks(job, tasks))
        return future

    def _pack(self, job: Work) -> Parcel | None:
        if self._parcel is None or self._parcel[0] is not job:
            try:
                self._parcel = (job, Parcel(job))
            except UnpicklableError:  # it can still run here
                self._parcel = (job, None)
        return self._parcel[1]

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self._processes is not None:
            stay = self._processes.close()
            LocalWorkers._processes_used_at = time.monotonic() if stay else -math.inf
