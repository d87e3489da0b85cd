"""A pool of processes that outlives the death of any of them."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from typing import Any, ClassVar, TypeVar

import loky

from agents.support.errors import InputError

T = TypeVar("T")

IDLE_SECONDS = 60
_ATTEMPTS = 3
KEEPS_DYING = (
    "worker processes keep dying, perhaps for lack of memory or from a crash in a plug-in. "
    "Try fewer workers. A run with a folder keeps its checkpoint, so add --resume to carry on."
)


class Processes:
    """One death breaks loky's whole pool, so a thread sees each task through, in a new pool."""

    _spare: ClassVar[dict[int, Any]] = {}
    """Idle pools by size. loky's own reusable pool would be a separate one for each thread."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._minders = ThreadPoolExecutor(2 * count)
        self._lock = threading.Lock()
        self._pool = self._spare.pop(count, None) or self._new_pool()
        self._pending: set[Future[Any]] = set()
        self._closed = False

    def submit(self, function: Callable[..., T], *args: object) -> "Future[T]":
        future = self._minders.submit(self._see_through, function, *args)
        self._pending = {each for each in self._pending if not each.done()} | {future}
        return future

    def close(self) -> bool:
        """Kill the processes if they are busy. Returns whether they stay, idle, for a later run."""
        idle = all(future.done() for future in self._pending)
        self._minders.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            if idle:
                self._spare[self._count] = self._pool
            else:
                self._pool.shutdown(wait=False, kill_workers=True)
        return idle

    def _see_through(self, function: Callable[..., T], *args: object) -> T:
        pool = None
        for _ in range(_ATTEMPTS):
            try:
                with self._lock:
                    if self._closed:
                        raise CancelledError
                    if self._pool is pool:  # it broke, and no other thread has replaced it yet
                        self._pool = self._new_pool()
                    pool = self._pool
                    future: Future[T] = pool.submit(function, *args)
                return future.result()
            except BrokenExecutor:
                continue
        raise InputError(KEEPS_DYING)

    def _new_pool(self) -> Any:
        return loky.ProcessPoolExecutor(
            self._count, timeout=IDLE_SECONDS, initializer=_exit_with, initargs=(os.getpid(),)
        )


def _exit_with(parent: int) -> None:
    """Make this worker ignore Ctrl-C, which its parent handles, and end if its parent is killed."""

    def watch() -> None:
        while os.getppid() == first_parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    first_parent = parent if os.name == "posix" else os.getppid()
    threading.Thread(target=watch, daemon=True).start()
