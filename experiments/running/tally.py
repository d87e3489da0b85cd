"""What has been computed for one sweep point, and when to stop."""

import math
from typing import Any

import numpy as np

from agents.support.compiled import Floats
from experiments.running import moments
from experiments.running.moments import NO_RATIO, Ratio
from experiments.study.point import SweepPoint

_LEAST_FOR_PRECISION = 1000
"""An interval from fewer trials is too unreliable to stop on."""


class Tally:
    """Chunks may come in any order. They are merged in their own, so the total never varies."""

    def __init__(self, point: SweepPoint) -> None:
        self.point = point
        self.total = moments.no_moments(len(point.rows))
        self.merged = 0
        self.early: dict[int, Floats] = {}
        self.chunks = point.plan.chunks
        self.done = False

    @property
    def observations(self) -> int:
        return int(self.total[0, moments.COUNT])

    @property
    def trials(self) -> int:
        return self.observations * self.point.plan.passes

    def lacks(self, chunk: int) -> bool:
        return not self.done and chunk >= self.merged and chunk not in self.early

    def add(self, chunk: int, rows: Floats) -> None:
        self.early[chunk] = rows
        while not self.done and self.merged in self.early:
            moments.merge(self.total, self.early.pop(self.merged))
            self.merged += 1
            self.done = self.merged == self.chunks or self.precise_enough

    def ratio(self, row: int, measure: str) -> Ratio:
        if (base := self.point.yardstick(measure)) is None:
            return NO_RATIO
        return moments.ratio_of_means(self.total[base], self.total[row], moments.MEASURES[measure])

    @property
    def precise_enough(self) -> bool:
        """Whether every ratio's interval is at most twice `precision` wide."""
        point = self.point
        if point.precision is None or self.trials < _LEAST_FOR_PRECISION:
            return False
        measures = [each for each in moments.MEASURES if point.yardstick(each) is not None]
        rows = range(len(self.total))
        ratios = [self.ratio(row, measure) for row in rows for measure in measures]
        # A benchmark that earns nothing, as VCG can, has no interval to wait for.
        own = len(point.mechanisms) * len(measures)
        ratios = ratios[:own] + [each for each in ratios[own:] if not math.isnan(each.low)]
        return len(ratios) > 1 and all(r.high - r.low <= 2 * point.precision for r in ratios)

    def state(self) -> dict[str, Any]:
        early = {str(chunk): rows.tolist() for chunk, rows in self.early.items()}
        return {
            "total": self.total.tolist(),
            "merged": self.merged,
            "early": early,
            "done": self.done,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.total = np.array(state["total"], dtype=np.float64).reshape(self.total.shape)
        self.merged, self.done = int(state["merged"]), bool(state["done"])
        self.early = {int(chunk): np.array(rows) for chunk, rows in state["early"].items()}
