"""Another plan's rows again, on resamples of its data. Each resample is a chunk of its own."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from agents.sources.base import Source
from agents.sources.population import Population
from agents.support.compiled import Floats
from auctions.constraints.base import Constraint
from environments.mechanisms.base import Mechanism
from environments.plans.base import SHARES, FromData, Measured, Trial

USUAL_RESAMPLES = 31
WITHOUT_RESAMPLES = (
    "the intervals and the answer leave out the noise of estimating values from the data, and "
    "treat the estimate as the truth. They may be far too sure."
)


@dataclass(frozen=True, eq=False)
class Resampling:
    """An observation is a resample's means, and has a block to itself. The first is the data's."""

    plan: FromData
    resamples: int

    @property
    def constraint(self) -> Constraint:
        return self.plan.constraint

    @property
    def source(self) -> Source | None:
        return self.plan.source

    @property
    def populations(self) -> list[Population]:
        return self.plan.populations

    @property
    def observations(self) -> int:
        return self.resamples + 1

    chunks = observations

    @property
    def passes(self) -> int:
        """Roughly: it only weighs the progress bar."""
        return max(1, self.plan.observations * self.plan.passes // self.resamples)

    @property
    def blocks(self) -> int:
        return 1 << self.resamples.bit_length()

    def start(self, chunk: int) -> int:
        return chunk

    def measure(self, chunk: int, mechanisms: Sequence[Mechanism]) -> Iterator[Measured]:
        for means in self.plan.resample(chunk, self.resamples, mechanisms):
            yield Measured(means.reshape(-1, 1), np.zeros(SHARES))

    def trial(
        self, number: int, mechanisms: Iterable[Mechanism], fixed: Mapping[str, Floats]
    ) -> Trial:
        return self.plan.trial(number, mechanisms, fixed)
