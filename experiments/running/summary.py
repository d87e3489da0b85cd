"""All that is kept of one sweep point's trials, for a chunk or for a whole run."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from agents.support.compiled import Floats, routine
from environments.plans.base import Measured
from experiments.running import moments
from experiments.study.point import SweepPoint

NO_NEGATIVE_INDICES = True


class Summary(NamedTuple):
    """Moments against the benchmarks, the same against any baseline, and the blocks' sums.

    `blocks` is by row, measure and block.
    """

    against_best: Floats
    against_baseline: Floats
    blocks: Floats

    @classmethod
    def empty(cls, point: SweepPoint) -> "Summary":
        rows = len(point.rows)
        lifts = moments.no_moments(0 if point.baseline is None else rows)
        blocks = np.zeros((rows, len(moments.MEASURES), point.plan.blocks))
        return cls(moments.no_moments(rows), lifts, blocks)

    @classmethod
    def of_chunk(cls, point: SweepPoint, chunk: int, measured: Sequence[Measured]) -> "Summary":
        summary, nothing = cls.empty(point), np.zeros(measured[0].totals.shape[1])
        best = [
            nothing if (row := point.yardstick(measure)) is None else measured[row].totals[index]
            for index, measure in enumerate(moments.MEASURES)
        ]
        for row, (totals, shares) in enumerate(measured):
            moments.summarise(totals, best[0], best[1], summary.against_best[row])
            summary.against_best[row, moments.EXACT : moments.WAIT + 1] = shares
            _add_to_blocks(totals, point.plan.start(chunk), summary.blocks[row])
            if point.baseline is not None:
                base = measured[point.baseline].totals
                moments.summarise(totals, base[0], base[1], summary.against_baseline[row])
        return summary

    def merge(self, chunk: "Summary") -> None:
        moments.merge(self.against_best, chunk.against_best)
        moments.merge(self.against_baseline, chunk.against_baseline)
        np.add(self.blocks, chunk.blocks, out=self.blocks)

    def stored(self) -> dict[str, Any]:
        return {name: array.tolist() for name, array in self._asdict().items()}

    def restored(self, stored: dict[str, Any]) -> "Summary":
        """One of this shape. What an older checkpoint did not keep is unknown."""
        return Summary(
            *(
                np.array(stored[name], np.float64).reshape(like.shape)
                if name in stored
                else np.full(like.shape, np.nan)
                for name, like in self._asdict().items()
            )
        )


@routine
def _add_to_blocks(totals: Floats, start: int, blocks: Floats) -> None:
    last = blocks.shape[1] - 1
    for measure in range(len(blocks)):
        for index in range(totals.shape[1]):
            blocks[measure, (start + index) & last] += totals[measure, index]
