"""Run one chunk of trials. This is all that a worker does."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats
from agents.support.errors import located
from environments.mechanisms.base import Mechanism
from experiments.running import moments
from experiments.study.plan import Measured
from experiments.study.point import SweepPoint


class Job(NamedTuple):
    """Sweep points with one plan. They see the same draws, and a row they share is played once."""

    points: tuple[SweepPoint, ...]
    holds_the_gil: bool


def simulate(job: Job, chunk: int) -> list[Floats]:
    """For each point, the chunk's moments."""
    uses = Counter(row for point in job.points for row in point.rows)
    results = job.points[0].plan.measure(chunk, list(uses))
    measured: dict[Mechanism, Measured] = {}
    summaries = []
    for point in job.points:
        with located(point.place):
            measured |= {row: next(results) for row in point.rows if row not in measured}
        summaries.append(_summarise(point, [measured[row] for row in point.rows]))
        uses.subtract(point.rows)
        measured = {row: each for row, each in measured.items() if uses[row]}
    return summaries


def _summarise(point: SweepPoint, measured: list[Measured]) -> Floats:
    nothing = np.zeros(measured[0].totals.shape[1])
    best = [
        nothing if (row := point.yardstick(measure)) is None else measured[row].totals[index]
        for index, measure in enumerate(moments.MEASURES)
    ]
    rows = moments.no_moments(len(measured))
    for (totals, shares), row in zip(measured, rows, strict=True):
        moments.summarise(totals, best[0], best[1], row)
        row[moments.EXACT : moments.WAIT + 1] = shares
    return rows
