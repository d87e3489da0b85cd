"""Workers on a Dask `distributed` cluster. Dask reruns the tasks of a worker that dies."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from agents.support.errors import InputError
from experiments.files.version import VERSION
from experiments.running.workers import Finished, Parcel, run_parcel
from experiments.study.point import SweepPoint

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60


class ClusterWorkers:
    def __init__(self, scheduler: Any) -> None:
        """`scheduler` is an address, or a client that stays open afterwards."""
        self._owns_client = isinstance(scheduler, str)
        self._client = _connect(scheduler) if self._owns_client else scheduler
        self._parcel: tuple[SweepPoint, Any] | None = None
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

    def submit(self, point: SweepPoint, chunks: Sequence[int]) -> "Future[Finished]":
        if self._parcel is None or self._parcel[0] is not point:
            # As a task's result, not scattered data, it can be remade if its worker dies.
            self._parcel = (point, self._client.submit(_same, Parcel(point), pure=False))
        remote = self._client.submit(run_parcel, self._parcel[1], list(chunks), pure=False)
        self._running.add(remote)
        local: Future[Finished] = Future()

        def deliver(_: Any) -> None:
            try:
                local.set_result(remote.result())
            except InputError as error:
                local.set_exception(error)
            except BaseException as error:
                lost = type(error).__module__.startswith(("distributed", "concurrent", "asyncio"))
                lost = lost or isinstance(error, OSError)
                message = f"the cluster lost the work ({type(error).__name__}: {error})."
                local.set_exception(InputError(message) if lost else error)
            self._running.discard(remote)

        remote.add_done_callback(deliver)
        return local

    def close(self) -> None:
        if self._owns_client:
            self._client.close()
        elif self._running:
            self._client.cancel(list(self._running))

    def _require_workers(self) -> None:
        if not hasattr(self._client, "wait_for_workers"):
            raise InputError(
                f"scheduler must be an address or a Dask client, not {self._client!r}."
            )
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


def _connect(address: str) -> Any:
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
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {error}. "
            "Check the address, and that `dask scheduler` is running."
        ) from None
    finally:
        logger.setLevel(level)
