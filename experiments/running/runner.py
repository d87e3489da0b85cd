"""Compute every chunk that a study still lacks."""

import contextlib
from collections.abc import Sequence

from agents.support.errors import located
from agents.support.parameters import whole_number
from experiments.running.checkpoint import Checkpoint
from experiments.running.market_schedule import MarketSchedule
from experiments.running.market_tally import MarketTally
from experiments.running.progress import progress_bar, solving_bar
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
    with contextlib.closing(_workers(workers, scheduler)) as pool:
        _assess(study, progress, in_equilibrium=True)  # here, so that every worker gets the same
        with progress_bar(tallies, progress) as redraw:

            def on_progress() -> None:
                redraw()
                if checkpoint is not None:
                    checkpoint.save_if_due()

            with located(study.file):
                _schedule(tallies, pool).run(on_progress)
    if checkpoint is not None:
        checkpoint.save()
    _assess(study, progress, in_equilibrium=False)


def _assess(study: Study, progress: bool | None, *, in_equilibrium: bool) -> None:
    """Find the equilibria, or else measure the regret of the other rows."""
    games = {
        row.analyst: (point, row.name)
        for point in study.points
        for row in point.mechanisms
        if row.analyst is not None
        and not row.rule.truthful
        and row.conditions.strategy.in_equilibrium == in_equilibrium
    }
    if not games:
        return
    with solving_bar(len(games), progress) as show:
        for done, (analyst, (point, name)) in enumerate(games.items()):
            with study.at(point), located(name):
                analyst.assessment(lambda share, done=done: show(done + share))  # type: ignore[misc]
            show(done + 1)


def _schedule(tallies: Sequence[Tally], pool: Workers) -> Schedule | MarketSchedule:
    """A sweep cannot add or remove `[market]`, so every point has one or none has."""
    markets = [tally for tally in tallies if isinstance(tally, MarketTally)]
    return MarketSchedule(markets, pool) if markets else Schedule(tallies, pool)


def _workers(count: int | None, scheduler: object) -> Workers:
    if count is not None:
        count = whole_number(count, "workers", 1, 1024)
    if scheduler is None:
        return LocalWorkers(count)
    from experiments.running.cluster import ClusterWorkers

    return ClusterWorkers(scheduler)
