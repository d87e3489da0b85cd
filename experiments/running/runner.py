"""Compute every chunk that a study still lacks."""

import contextlib
from collections.abc import Sequence

from agents.support.errors import located
from agents.support.parameters import whole_number
from experiments.running.checkpoint import Checkpoint
from experiments.running.progress import progress_bar
from experiments.running.schedule import Schedule
from experiments.running.tally import Tally
from experiments.running.workers import LocalWorkers, Workers
from experiments.study.study import Study


def fill(
    study: Study,
    tallies: Sequence[Tally],
    workers: int | None = None,
    scheduler: object = None,
    checkpoint: Checkpoint | None = None,
    progress: bool | None = None,
) -> None:
    with (
        contextlib.closing(_workers(workers, scheduler)) as pool,
        progress_bar(tallies, progress) as redraw,
    ):

        def on_progress() -> None:
            redraw()
            if checkpoint is not None:
                checkpoint.save_if_due()

        with located(study.file):
            Schedule(tallies, pool).run(on_progress)
    if checkpoint is not None:
        checkpoint.save()


def _workers(count: int | None, scheduler: object) -> Workers:
    if count is not None:
        count = whole_number(count, "workers", 1, 1024)
    if scheduler is None:
        return LocalWorkers(count)
    from experiments.running.cluster import ClusterWorkers

    return ClusterWorkers(scheduler)
