"""Run one chunk of trials. This is all that a worker does."""

from collections import Counter
from typing import NamedTuple

from agents.support.errors import located
from environments.mechanisms.base import Mechanism
from environments.plans.base import Measured
from experiments.running.summary import Summary
from experiments.study.point import SweepPoint


class Job(NamedTuple):
    """Sweep points with one plan. They see the same draws, and a row they share is played once."""

    points: tuple[SweepPoint, ...]
    holds_the_gil: bool


def simulate(job: Job, chunk: int) -> list[Summary]:
    """For each point, what the chunk found."""
    uses = Counter(row for point in job.points for row in point.rows)
    results = job.points[0].plan.measure(chunk, list(uses))
    measured: dict[Mechanism, Measured] = {}
    summaries = []
    for point in job.points:
        with located(point.place):
            measured |= {row: next(results) for row in point.rows if row not in measured}
        summaries.append(Summary.of_chunk(point, chunk, [measured[row] for row in point.rows]))
        uses.subtract(point.rows)
        measured = {row: each for row, each in measured.items() if uses[row]}
    return summaries
