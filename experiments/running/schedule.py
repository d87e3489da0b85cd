"""Hand chunks to workers until every sweep point is done."""

import concurrent.futures
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future
from typing import NamedTuple

from environments.plans.base import Plan
from experiments.running.simulate import Job
from experiments.running.tally import Tally
from experiments.running.workers import Finished, Workers

_TASK_SECONDS = 0.05
_MOST_POINTS_IN_A_JOB = 1000


class _Task(NamedTuple):
    job: Job
    tallies: list[Tally]
    chunks: list[int]

    @property
    def plan(self) -> Plan:
        return self.job.points[0].plan

    @property
    def work(self) -> int:
        """Its observations, over all its points."""
        start = self.plan.start
        return len(self.tallies) * sum(start(chunk + 1) - start(chunk) for chunk in self.chunks)


class Schedule:
    """Chunks are bundled into tasks by the pace so far. That never affects a result."""

    def __init__(self, tallies: Sequence[Tally], workers: Workers) -> None:
        self._tallies, self._workers = tallies, workers
        self._running: dict[Future[Finished], _Task] = {}
        self._pace: dict[Plan, float] = {}
        self._work_left = sum(
            t.point.plan.observations - t.observations for t in tallies if not t.done
        )

    def run(self, on_progress: Callable[[], None]) -> None:
        for task in (task for group in self._groups() for task in self._tasks(group)):
            self._running[self._workers.submit(task.job, task.chunks)] = task
            self._collect(wait=len(self._running) >= 2 * self._workers.slots)
            on_progress()
        while not all(tally.done for tally in self._tallies):
            self._collect(wait=True)
            on_progress()

    def _groups(self) -> Iterator[list[Tally]]:
        by_plan: dict[Plan, list[Tally]] = {}
        for tally in self._tallies:
            by_plan.setdefault(tally.point.plan, []).append(tally)
        for group in by_plan.values():
            for start in range(0, len(group), _MOST_POINTS_IN_A_JOB):
                yield group[start : start + _MOST_POINTS_IN_A_JOB]

    def _tasks(self, group: list[Tally]) -> Iterator[_Task]:
        plan, task, work = group[0].point.plan, _task_for(group), 0
        for chunk in range(min(tally.merged for tally in group), plan.chunks):
            if all(tally.done for tally in group):
                return
            if not (lacking := [tally for tally in group if tally.lacks(chunk)]):
                continue
            if lacking != task.tallies:
                if task.chunks:
                    yield task
                task, work = _task_for(lacking), 0
            task.chunks.append(chunk)
            work += len(lacking) * (plan.start(chunk + 1) - plan.start(chunk))
            left = len(lacking) * (plan.observations - plan.start(chunk))
            seconds = work * self._pace.get(plan, _TASK_SECONDS)
            if seconds >= _TASK_SECONDS or work >= left / (2 * self._workers.slots):
                yield task
                task, work = task._replace(chunks=[]), 0
        if task.chunks:
            yield task

    def _collect(self, *, wait: bool) -> None:
        for future in finished_among(self._running, wait=wait):
            task = self._running.pop(future)
            results, seconds = future.result()
            for chunk, by_point in zip(task.chunks, results, strict=True):
                for tally, summary in zip(task.tallies, by_point, strict=True):
                    tally.add(chunk, summary)
            work = task.work
            self._work_left -= work
            self._pace[task.plan] = seconds / work
            if task.chunks[0] > 0:  # the first chunk also loads kernels
                self._workers.seconds_left = self._work_left * seconds / work


def finished_among(
    running: Collection["Future[Finished]"], *, wait: bool
) -> list["Future[Finished]"]:
    finished = [future for future in running if future.done()]
    while wait and not finished:
        # A timeout, because on Windows an endless wait cannot be interrupted.
        finished = list(concurrent.futures.wait(running, 0.5, "FIRST_COMPLETED").done)
    return finished


def _task_for(tallies: list[Tally]) -> _Task:
    points = tuple(tally.point for tally in tallies)
    return _Task(Job(points, any(point.holds_the_gil for point in points)), tallies, [])
