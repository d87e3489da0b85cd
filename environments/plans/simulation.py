"""The plan of independent trials, each with fresh draws."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from agents.sources.drawn import Drawn
from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.lazy import lazy
from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from environments.mechanisms.base import Mechanism
from environments.plans.base import BLOCKS, Measured, Trial
from environments.plans.chunks import Chunks

_FEWEST_IN_A_RESAMPLE, _FEWEST_IN_PYTHON, _MOST_IN_A_RESAMPLE = 1000, 50, 20_000
"""Trials. Every resample gets the same random numbers, so few are enough to show its effect."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """`observations` trials, each with fresh draws."""

    constraint: Constraint
    source: Drawn | None
    seed: int
    observations: int
    passes, blocks = 1, BLOCKS

    @property
    def populations(self) -> list[Population]:
        source = self.source
        return [] if source is None else list(dict.fromkeys((source.truth, source.belief)))

    @lazy
    def chunks(self) -> int:
        return self._cuts.holding(self.observations - 1) + 1

    def start(self, chunk: int) -> int:
        return min(self._cuts.start(chunk), self.observations)

    def measure(self, chunk: int, mechanisms: Sequence[Mechanism]) -> Iterator[Measured]:
        draws = self.draws(chunk, self._cuts.rows(chunk, self.observations))
        return (Measured.of(mechanism, draws) for mechanism in mechanisms)

    def trial(
        self, number: int, mechanisms: Iterable[Mechanism], fixed: Mapping[str, Floats]
    ) -> Trial:
        return Trial(self.draws(*self._cuts.place(number), fixed), list(mechanisms))

    @property
    def data_rows(self) -> int:
        return 0 if self.source is None else self.source.actual.data_rows

    def resample(self, number: int, count: int, mechanisms: Sequence[Mechanism]) -> Floats:
        assert self.source is not None
        source = self.source.resampled(self.seed, number)
        totals = np.zeros((len(mechanisms), 3))
        for row, mechanism in enumerate(mechanisms):
            # The intervals must not depend on the engine that was asked for.
            ready = mechanism.under(engine="auto").for_bidders(self.constraint, source)
            trials = self._trials_in_a_resample(count, slow=ready.holds_the_gil)
            for part, start in enumerate(range(0, trials, self._cuts.largest)):
                size = min(self._cuts.largest, trials - start)
                # Chunk 0 would repeat the checks that open a run.
                draws = Draws(source, self.constraint.bidders, self.seed, 1, size, part=(part,))
                totals[row] += Measured.of(ready, draws).totals.sum(axis=1) / trials
        return totals

    def _trials_in_a_resample(self, count: int, *, slow: bool) -> int:
        fewest = min(_FEWEST_IN_PYTHON if slow else _FEWEST_IN_A_RESAMPLE, 4 * self.observations)
        return max(fewest, min(self.observations // count, _MOST_IN_A_RESAMPLE))

    def draws(self, chunk: int, rows: range, fixed: Mapping[str, Floats] | None = None) -> Draws:
        size, first = self._cuts.size(chunk), self._cuts.start(chunk)
        bidders = self.constraint.bidders
        return Draws(self.source, bidders, self.seed, chunk, size, rows, fixed, first=first)

    @lazy
    def _cuts(self) -> Chunks:
        return Chunks(self.constraint.width)
