"""Hand chunks to workers until every sweep point is done."""

import concurrent.futures
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future

from experiments.running.tally import Tally
from experiments.running.workers import Finished, Workers
from experiments.study.load import Study

_TASK_SECONDS = 0.05


class Schedule:
    """Chunks are bundled into tasks by the pace so far. That never affects a result."""

    def __init__(self, study: Study, tallies: Sequence[Tally], workers: Workers) -> None:
        self._study, self._tallies, self._workers = study, tallies, workers
        self._running: dict[Future[Finished], tuple[Tally, list[int]]] = {}
        self._seconds_per_trial: dict[Tally, float] = {}
        self._trials_left = sum(t.point.trials - t.trials for t in tallies if not t.done)

    def run(self, on_progress: Callable[[], None]) -> None:
        for tally in self._tallies:
            for chunks in self._tasks(tally):
                with self._study.at(tally.point):
                    future = self._workers.submit(tally.point, chunks)
                self._running[future] = (tally, chunks)
                self._collect(wait=len(self._running) >= 2 * self._workers.slots)
                on_progress()
        while not all(tally.done for tally in self._tallies):
            self._collect(wait=True)
            on_progress()

    def _tasks(self, tally: Tally) -> Iterator[list[int]]:
        chunks, finished = tally.point.chunks, set(tally.early)
        bundle: list[int] = []
        trials = 0
        for chunk in range(tally.merged, tally.chunks):
            if tally.done:
                return
            if chunk not in finished:
                bundle.append(chunk)
                trials += chunks.size(chunk)
            pace = self._seconds_per_trial.get(tally, _TASK_SECONDS)
            fair_share = (tally.point.trials - chunks.start(chunk)) / (2 * self._workers.slots)
            if bundle and (trials * pace >= _TASK_SECONDS or trials >= fair_share):
                yield bundle
                bundle, trials = [], 0
        if bundle:
            yield bundle

    def _collect(self, *, wait: bool) -> None:
        finished = [future for future in self._running if future.done()]
        while wait and not finished:
            # A timeout, because on Windows an endless wait cannot be interrupted.
            finished = list(concurrent.futures.wait(self._running, 0.5, "FIRST_COMPLETED").done)
        for future in finished:
            tally, chunks = self._running.pop(future)
            with self._study.at(tally.point):
                results, seconds = future.result()
            for chunk, rows in zip(chunks, results, strict=True):
                tally.add(chunk, rows)
            trials = sum(int(rows[0, 0]) for rows in results)
            self._trials_left -= trials
            self._seconds_per_trial[tally] = seconds / trials
            if chunks[0] > 0:  # the first chunk also loads kernels
                self._workers.seconds_left = self._trials_left * seconds / trials
