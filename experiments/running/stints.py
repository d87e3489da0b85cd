"""A repeated market's work for a worker: a few seconds of one row on one chunk.

A stint starts from the state in which the last one ended, and that state is complete. So where the
stints are cut never affects a result, and a checkpoint can be saved between any two.
"""

import time
from typing import NamedTuple

from agents.bidding.learner import State
from agents.bidding.user_learner import UnsavableError
from agents.support.errors import located
from environments.mechanisms.base import Mechanism
from environments.plans.repeated.plan import Repeated

_SHORTEST, _LONGEST = 1.0, 10.0
_BYTES_FOR_A_SECOND = 5e6
"""A large state is slow to hand over, so its stints are longer."""


class MarketJob(NamedTuple):
    """Each row has the place of the first sweep point that has it, for errors."""

    plan: Repeated
    rows: tuple[Mechanism, ...]
    places: tuple[str, ...]
    holds_the_gil: bool = True


class Stint(NamedTuple):
    chunk: int
    row: int
    state: State | None


class Reached(NamedTuple):
    state: State
    seconds_a_round: float


def play_stint(job: MarketJob, stint: Stint) -> Reached:
    rounds, seconds = job.plan.calendar.rounds, _SHORTEST
    with located(job.places[stint.row]):
        runs = job.plan.runs(stint.chunk, job.rows[stint.row])
        if stint.state is not None:
            runs.restore(stint.state)
            seconds += sum(each.nbytes for each in stint.state.values()) / _BYTES_FOR_A_SECOND
        runs.play(until=runs.round + 1)  # it may load kernels, so it is not timed
        started, first = time.monotonic(), runs.round
        runs.play(until=rounds, deadline=started + min(seconds, _LONGEST))
        pace = (time.monotonic() - started) / max(1, runs.round - first)
        try:
            return Reached(runs.state(), pace)
        except UnsavableError:  # it can still be played in one go
            runs.play(until=rounds)
            return Reached(runs.state(), pace)
