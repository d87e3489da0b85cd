"""Hand the stints of repeated markets to workers until every sweep point is done.

Rounds must be played in order, but rows and chunks need not wait for each other. Only as many are
underway as there are workers, so that memory stays flat.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import NamedTuple

from agents.bidding.learner import State
from environments.mechanisms.base import Kind, Mechanism
from environments.plans.repeated.plan import Repeated
from environments.plans.repeated.runs import rounds_in
from experiments.running.market_tally import MarketTally
from experiments.running.schedule import finished_among
from experiments.running.stints import MarketJob, Stint
from experiments.running.workers import Finished, Workers

Owners = list[tuple[MarketTally, int]]
"""The sweep points that share a row, each with that row's place in it."""


class _Leg(NamedTuple):
    """One row on one chunk, from its first round to its last."""

    job: MarketJob
    chunk: int
    row: int
    owners: Owners

    @property
    def waiting(self) -> Owners:
        return [(tally, row) for tally, row in self.owners if tally.lacks(self.chunk)]

    @property
    def state(self) -> State | None:
        states = (tally.underway.get((self.chunk, row)) for tally, row in self.waiting)
        return max(states, key=rounds_in, default=None)

    @property
    def rounds_left(self) -> int:
        return self.job.plan.calendar.rounds - rounds_in(self.state) if self.waiting else 0

    def reach(self, state: State) -> None:
        """An unfinished state may be large, so only one sweep point keeps it."""
        finished = rounds_in(state) == self.job.plan.calendar.rounds
        for tally, row in self.waiting if finished else self.waiting[:1]:
            tally.reach(self.chunk, row, state)


class MarketSchedule:
    def __init__(self, tallies: Sequence[MarketTally], workers: Workers) -> None:
        self._workers, self._jobs = workers, list(_jobs(tallies))
        self._running: dict[Future[Finished], _Leg] = {}
        self._slow_legs = sum(
            job.plan.chunks for job, _ in self._jobs for row in job.rows if _is_slow(row)
        )

    def run(self, on_progress: Callable[[], None]) -> None:
        for leg in self._legs():
            if (state := leg.state) is not None:
                leg.reach(state)  # an interruption may have come before all its owners had it
            self._carry_on(leg)
            while len(self._running) >= self._workers.slots:
                self._collect(on_progress)
        while self._running:
            self._collect(on_progress)

    def _legs(self) -> Iterator[_Leg]:
        for job, owners in self._jobs:
            for chunk in range(job.plan.chunks):
                yield from (_Leg(job, chunk, row, each) for row, each in enumerate(owners))

    def _carry_on(self, leg: _Leg) -> None:
        if leg.rounds_left:
            stint = Stint(leg.chunk, leg.row, leg.state)
            self._running[self._workers.submit(leg.job, [stint])] = leg
        elif _is_slow(leg.job.rows[leg.row]):
            self._slow_legs -= 1

    def _collect(self, on_progress: Callable[[], None]) -> None:
        legs = []
        for future in finished_among(self._running, wait=True):
            legs.append(leg := self._running.pop(future))
            [(state, pace)], _ = future.result()
            leg.reach(state)
            if _is_slow(leg.job.rows[leg.row]):  # what other workers could take off this one
                others = self._slow_legs - 1
                self._workers.seconds_left = others * leg.job.plan.calendar.rounds * pace
        on_progress()
        for leg in legs:
            self._carry_on(leg)


def _is_slow(row: Mechanism) -> bool:
    return row.kind is not Kind.BENCHMARK


def _jobs(tallies: Sequence[MarketTally]) -> Iterator[tuple[MarketJob, list[Owners]]]:
    by_plan: dict[Repeated, dict[Mechanism, Owners]] = {}
    for tally in tallies:
        for place, row in enumerate(tally.point.rows):
            by_plan.setdefault(tally.plan, {}).setdefault(row, []).append((tally, place))
    for plan, rows in by_plan.items():
        places = tuple(owners[0][0].point.place for owners in rows.values())
        yield MarketJob(plan, tuple(rows), places), list(rows.values())
