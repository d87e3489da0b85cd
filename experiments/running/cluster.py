"""Workers on a Dask `distributed` cluster. Dask reruns the tasks of a worker that dies."""

import contextlib
import logging
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, InvalidStateError
from typing import Any

from agents.support.errors import InputError, missing_extra
from experiments.files.version import VERSION
from experiments.running.processes import KEEPS_DYING
from experiments.running.workers import Finished, Parcel, Work, run_parcel

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60
_SECONDS_BETWEEN_COUNTS = 2.0


class ClusterWorkers:
    def __init__(self, scheduler: object) -> None:
        """`scheduler` is an address, or a cluster or a client that stays open afterwards."""
        _require_usable(scheduler)
        self._parcel: tuple[Work, Any] | None = None
        self._running: dict[Future[Finished], Any] = {}
        self._closed = threading.Event()
        self._loss: InputError | None = None
        self.slots, self.seconds_left = 1, 0.0
        with contextlib.ExitStack() as stack:
            if hasattr(scheduler, "submit") and hasattr(scheduler, "nthreads"):
                self._client: Any = scheduler
                stack.callback(self._cancel)
            else:
                self._client = _connect(scheduler)
                # It would log a traceback when the scheduler dies.
                stack.enter_context(_silenced("distributed.client"))
                stack.callback(self._client.close)
            stack.callback(self._closed.set)
            threading.Thread(target=self._watch, daemon=True).start()
            with self._explaining():
                self._require_workers()
                self.slots = max(1, self._threads())
            self._undo = stack.pop_all()

    def submit(self, job: Work, tasks: Sequence[Any]) -> "Future[Finished]":
        with self._explaining():
            if self._parcel is None or self._parcel[0] is not job:
                # As a task's result, not scattered data, it can be remade if its worker dies.
                self._parcel = (job, self._client.submit(_same, Parcel(job), pure=False))
            remote = self._client.submit(run_parcel, self._parcel[1], list(tasks), pure=False)
            local: Future[Finished] = Future()
            self._running[local] = remote
            remote.add_done_callback(lambda _: self._deliver(remote, local))
        if self._loss is not None:
            raise self._loss
        return local

    def close(self) -> None:
        self._undo.close()

    def _deliver(self, remote: Any, local: "Future[Finished]") -> None:
        with contextlib.suppress(InvalidStateError):  # `_watch` has given it up already
            try:
                local.set_result(remote.result())
            except BaseException as error:
                local.set_exception(self._explained(error))
        self._running.pop(local, None)

    def _watch(self) -> None:
        """Count the workers, and say so when there are none. Without a scheduler, give up."""
        had_workers = True
        while not self._closed.wait(_SECONDS_BETWEEN_COUNTS):
            try:
                threads = self._threads()
            except BaseException as error:
                self._loss = _lost(error)
                for local in list(self._running):
                    with contextlib.suppress(InvalidStateError):
                        local.set_exception(self._loss)
                return
            if had_workers and not threads and not self._closed.is_set():
                print(
                    "Waiting for a Dask worker, since the scheduler has none. "
                    "Start one with `dask worker ADDRESS`, or stop with Ctrl-C.",
                    file=sys.stderr,
                )
            self.slots, had_workers = max(1, threads), threads > 0

    def _threads(self) -> int:
        return int(sum(self._client.nthreads().values()))

    def _cancel(self) -> None:
        if self._running and self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.cancel(list(self._running.values()))

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise self._explained(error) from None

    def _explained(self, error: BaseException) -> BaseException:
        kind = type(error)
        if isinstance(error, InputError):
            return error
        if kind.__name__ == "KilledWorker":
            return InputError(KEEPS_DYING)
        of_dask = kind.__module__.startswith(("distributed", "concurrent", "asyncio"))
        if of_dask or isinstance(error, OSError) or self._client.status != "running":
            return _lost(error)
        return error

    def _require_workers(self) -> None:
        # An adaptive cluster starts its first worker only once there is work.
        self._running[Future()] = self._client.submit(int, pure=False)
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                "the Dask scheduler has no workers. Start one: dask worker ADDRESS."
            ) from None

        def installed() -> str:
            import importlib.metadata

            versions = importlib.metadata.distributions(name="prophet-auctions")
            return next((each.version for each in versions), "no version")

        for worker, version in self._client.run(installed).items():
            if version != VERSION:
                raise InputError(
                    f"the worker {worker} has {version} of prophet-auctions; install {VERSION}."
                )


def _same(parcel: Parcel) -> Parcel:
    return parcel


def _lost(error: BaseException) -> InputError:
    cause = getattr(error, "reason", None) or f"{type(error).__name__}: {error}"
    return InputError(
        f"the cluster lost the work ({cause}). Check that its scheduler is running. "
        "A run with a folder keeps its checkpoint, so add --resume to carry on."
    )


@contextlib.contextmanager
def _silenced(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _require_usable(scheduler: object) -> None:
    status = getattr(scheduler, "status", None)
    if getattr(status, "name", status) in ("closing", "closed"):
        raise InputError(f"the {type(scheduler).__name__} given as scheduler is closed. Start one.")
    if getattr(scheduler, "asynchronous", False):
        raise InputError("scheduler cannot be asynchronous. Pass its address instead.")


def _connect(scheduler: object) -> Any:
    """Clusters share no base class, but each has an address, and credentials if it needs them."""
    address = getattr(scheduler, "scheduler_address", scheduler)
    if not isinstance(address, str):
        raise InputError(
            f"scheduler must be an address, a Dask cluster or a Dask client, not {scheduler!r}."
        )
    security = getattr(scheduler, "security", None)
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("a scheduler needs Dask", "cluster") from None
    try:
        with _silenced("distributed"):
            return Client(
                address, timeout=_CONNECT_SECONDS, security=security, set_as_default=False
            )
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {error}. "
            "Check the address, and that `dask scheduler` is running."
        ) from None
