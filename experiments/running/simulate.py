"""Run one chunk of trials. This is all that a worker does."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from agents.support.errors import located
from environments.mechanisms.base import Mechanism
from environments.plans.base import Measured
from environments.plans.replay.plan import Replay
from environments.plans.replay.stacks import Stacked
from experiments.running.summary import Summary
from experiments.study.point import SweepPoint


class Job(NamedTuple):
    """Sweep points with one plan. They see the same draws, and a row they share is played once.

    `ahead` is what has been played already.
    """

    points: tuple[SweepPoint, ...]
    holds_the_gil: bool
    ahead: Stacked | None = None

    def playing_ahead(self, chunks: Sequence[int]) -> "Job":
        """With whatever is quicker to play for all these chunks at once."""
        plan = self.points[0].plan
        if not isinstance(plan, Replay):
            return self
        rows = dict.fromkeys(row for point in self.points for row in point.rows)
        return self._replace(ahead=plan.measure_together(chunks, list(rows)))


def simulate(job: Job, chunk: int) -> list[Summary]:
    """For each point, what the chunk found."""
    uses = Counter(row for point in job.points for row in point.rows)
    measured: dict[Mechanism, Measured] = dict((job.ahead or {}).get(chunk, {}))
    results = job.points[0].plan.measure(chunk, [row for row in uses if row not in measured])
    summaries = []
    for point in job.points:
        with located(point.place):
            measured |= {row: next(results) for row in point.rows if row not in measured}
        summaries.append(Summary.of_chunk(point, chunk, [measured[row] for row in point.rows]))
        uses.subtract(point.rows)
        measured = {row: each for row, each in measured.items() if uses[row]}
    return summaries
