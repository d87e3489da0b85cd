"""One sweep point: everything that is needed to run it, on any machine."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from agents.sources.base import Source
from agents.support.compiled import Floats
from auctions.constraints.base import Constraint
from environments.market.conditions import Conditions
from environments.mechanisms.base import Mechanism
from environments.plans.base import Plan, Trial
from environments.plans.repeated.plan import Repeated
from environments.plans.replay.plan import Replay
from environments.plans.resampling import Resampling
from experiments.study.keys import DrawKeys
from experiments.study.labels import Swept


@dataclass(frozen=True, eq=False)
class SweepPoint:
    """Points share their plan, and any mechanism, that the sweep leaves unchanged.

    `baseline` is a place in `rows`. `resampling` repeats the plan on resamples of its data.
    """

    swept: Swept
    plan: Plan
    conditions: Conditions
    mechanisms: list[Mechanism]
    benchmarks: list[Mechanism]
    baseline: int | None
    precision: float | None
    seed: int
    draw: DrawKeys
    resampling: Resampling | None = None

    @property
    def constraint(self) -> Constraint:
        return self.plan.constraint

    @property
    def source(self) -> Source | None:
        return self.plan.source

    @property
    def rows(self) -> list[Mechanism]:
        """The mechanisms and then the benchmarks, as in the table."""
        return [*self.mechanisms, *self.benchmarks]

    @property
    def place(self) -> str:
        """Where an error happened, if that needs saying."""
        return at(self.swept)

    def name_of(self, row: Mechanism) -> str:
        """For a notice, with the place if there is a sweep."""
        return f"{row.name} {self.place}".rstrip()

    def name_of_trial(self, number: int) -> str:
        if isinstance(self.plan, Repeated):
            return f"Round {self.plan.round_called(self.draw.round):,} of run {number:,}"
        if isinstance(self.plan, Replay):
            return f"Auction {self.plan.label(number)} of the log"
        return f"Trial {number}"

    def resampled(self) -> "SweepPoint":
        assert self.resampling is not None
        return dataclasses.replace(self, plan=self.resampling, precision=None, resampling=None)

    def yardstick(self, measure: str) -> int | None:
        """The row that this measure's ratios are against."""
        rows = enumerate(self.rows)
        return next((index for index, row in rows if row.yardstick_for == measure), None)

    @property
    def fixed(self) -> dict[str, Floats]:
        """The numbers that `[draw]` lists."""
        listed = {key: getattr(self.draw, key) for key in ("values", "samples", "reserves", "bids")}
        return {key: np.array(each) for key, each in listed.items() if each is not None}

    def single_trial(self, number: int, rows: Iterable[Mechanism]) -> Trial:
        """That trial of a run, with whatever `[draw]` fixes in its place."""
        draws, mechanisms = self.plan.trial(number, rows, self.fixed)
        if self.draw.order is not None:
            mechanisms = [each.in_order(self.draw.order) for each in mechanisms]
        return Trial(draws, mechanisms)

    @property
    def holds_the_gil(self) -> bool:
        """Whether its work is mostly Python, and so needs processes to run in parallel."""
        source = self.source
        sampled = source is not None and (source.truth.estimated or source.belief.estimated)
        return sampled or any(row.holds_the_gil for row in self.rows)


def at(swept: Swept) -> str:
    shown = ", ".join(f"{key} = {str(value)[:60]}" for key, value in swept.items())
    return f"at {shown}" if swept else ""
