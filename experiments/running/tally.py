"""What has been computed for one sweep point, and when to stop."""

import math
from typing import Any

from agents.support.compiled import Floats
from environments.plans.replay.plan import Replay
from experiments.running import moments
from experiments.running.moments import NO_RATIO, Ratio
from experiments.running.summary import Summary
from experiments.study.point import SweepPoint

_LEAST_FOR_PRECISION = 1000
"""An interval from fewer trials is too unreliable to stop on."""

_MOST_MARKS = 500


class Tally:
    """Chunks may come in any order. They are merged in their own, so the total never varies."""

    def __init__(self, point: SweepPoint) -> None:
        self.point = point
        self.summary = Summary.empty(point)
        self.merged = 0
        self.early: dict[int, Summary] = {}
        self.done = False
        self.path: list[list[float]] = []
        """For a log: after some chunks, the auctions so far and each row's mean revenue."""

    @property
    def total(self) -> Floats:
        return self.summary.against_best

    @property
    def observations(self) -> int:
        return int(self.total[0, moments.COUNT])

    @property
    def trials(self) -> int:
        return self.observations * self.point.plan.passes

    @property
    def progress(self) -> float:
        """The trials' worth of work that a checkpoint would keep."""
        return self.trials

    def lacks(self, chunk: int) -> bool:
        return not self.done and chunk >= self.merged and chunk not in self.early

    def add(self, chunk: int, summary: Summary) -> None:
        self.early[chunk] = summary
        while not self.done and self.merged in self.early:
            self.summary.merge(self.early.pop(self.merged))
            self.merged += 1
            self._mark_path()
            self.done = self.merged == self.point.plan.chunks or self.precise_enough

    def _mark_path(self) -> None:
        plan = self.point.plan
        every = -(-plan.chunks // _MOST_MARKS)
        if not isinstance(plan, Replay):
            return
        if (plan.chunks - self.merged) % every == 0 or self.observations in plan.calendar.ends:
            self.path.append([self.observations, *self.total[:, moments.REVENUE].tolist()])

    def lift(self, row: int, measure: str) -> Ratio:
        if self.point.baseline is None:
            return NO_RATIO
        rows = self.summary.against_baseline
        return moments.lift(rows[self.point.baseline], rows[row], moments.MEASURES[measure])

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

    def state(self) -> dict[str, object]:
        early = {str(chunk): summary.stored() for chunk, summary in self.early.items()}
        progress = {"merged": self.merged, "done": self.done, "path": self.path}
        return {"total": self.summary.stored(), "early": early, **progress}

    def restore(self, state: dict[str, Any]) -> None:
        self.summary = self.summary.restored(state["total"])
        self.merged, self.done = int(state["merged"]), bool(state["done"])
        self.path = list(state.get("path", ()))
        self.early = {int(n): self.summary.restored(each) for n, each in state["early"].items()}
