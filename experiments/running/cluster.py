"""Workers on a Dask `distributed` cluster. Dask reruns the tasks of a worker that dies."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from agents.support.errors import InputError
from experiments.files.version import VERSION
from experiments.running.processes import KEEPS_DYING
from experiments.running.simulate import Job
from experiments.running.workers import Finished, Parcel, run_parcel

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60


class ClusterWorkers:
    def __init__(self, scheduler: object) -> None:
        """`scheduler` is an address, or a cluster or a client that stays open afterwards."""
        self._owns_client = not hasattr(scheduler, "submit") or not hasattr(scheduler, "nthreads")
        _require_usable(scheduler)
        self._client: Any = _connect(scheduler) if self._owns_client else scheduler
        self._parcel: tuple[Job, Any] | None = None
        self._running: set[Any] = set()
        self._slots, self._counted_at = 1, -float("inf")
        self.seconds_left = 0.0
        try:
            self._require_workers()
        except BaseException:
            self.close()
            raise

    @property
    def slots(self) -> int:
        if time.monotonic() - self._counted_at > 2:
            self._slots = max(1, sum(self._client.nthreads().values()))
            self._counted_at = time.monotonic()
        return self._slots

    def submit(self, job: Job, chunks: Sequence[int]) -> "Future[Finished]":
        if self._parcel is None or self._parcel[0] is not job:
            # As a task's result, not scattered data, it can be remade if its worker dies.
            self._parcel = (job, self._client.submit(_same, Parcel(job), pure=False))
        remote = self._client.submit(run_parcel, self._parcel[1], list(chunks), pure=False)
        self._running.add(remote)
        local: Future[Finished] = Future()

        def deliver(_: object) -> None:
            try:
                local.set_result(remote.result())
            except BaseException as error:
                local.set_exception(_explained(error))
            self._running.discard(remote)

        remote.add_done_callback(deliver)
        return local

    def close(self) -> None:
        if self._owns_client:
            self._client.close()
        elif self._running:
            self._client.cancel(list(self._running))

    def _require_workers(self) -> None:
        # An adaptive cluster starts its first worker only once there is work.
        self._running.add(self._client.submit(int, pure=False))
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


def _explained(error: BaseException) -> BaseException:
    kind = type(error)
    if kind.__name__ == "KilledWorker":
        return InputError(KEEPS_DYING)
    of_dask = kind.__module__.startswith(("distributed", "concurrent", "asyncio"))
    if of_dask or isinstance(error, OSError):
        return InputError(f"the cluster lost the work ({kind.__name__}: {error}).")
    return error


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
        raise InputError(
            'a scheduler needs Dask. In the project\'s folder, run: pip install ".[cluster]"'
        ) from None
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, security=security, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {error}. "
            "Check the address, and that `dask scheduler` is running."
        ) from None
    finally:
        logger.setLevel(level)
