"""Which auctions a sweep point holds, cut into chunks that any worker can play."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from agents.sources.base import Source
from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.lazy import lazy
from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from environments.mechanisms.auction import Queueing
from environments.mechanisms.base import Mechanism
from environments.plans.chunks import Chunks

SHARES = 1 + len(Queueing._fields)


class Measured(NamedTuple):
    """One mechanism on one chunk.

    `totals` is as `Sales.totals`, with a column for each observation. `shares` are the means of
    whether the order was provably worst, and of the fields of `Queueing`.
    """

    totals: Floats
    shares: Floats

    @classmethod
    def of(cls, mechanism: Mechanism, draws: Draws) -> "Measured":
        sales, exact, queueing = mechanism.play(draws)
        shares = np.zeros(SHARES)
        if exact is not None:
            shares[0] = np.count_nonzero(exact) / draws.trials
        if queueing is not None:
            shares[1:] = queueing.T.copy().mean(axis=1)
        return cls(sales.totals(draws.values), shares)


class Trial(NamedTuple):
    """One trial's draws, and mechanisms that are ready for its bidders."""

    draws: Draws
    mechanisms: list[Mechanism]


class Plan(Protocol):
    """Means and intervals are over its observations: trials, or the auctions of a log."""

    @property
    def constraint(self) -> Constraint:
        """That of the first trial."""

    @property
    def source(self) -> Source | None:
        """Likewise."""

    @property
    def populations(self) -> list[Population]:
        """The distributions of the values, and then the seller's if those differ."""

    @property
    def observations(self) -> int: ...

    @property
    def passes(self) -> int:
        """How many trials each observation is the mean of."""

    @property
    def chunks(self) -> int: ...

    def start(self, chunk: int) -> int:
        """How many observations come before this chunk."""

    def measure(self, chunk: int, mechanisms: Sequence[Mechanism]) -> Iterator[Measured]: ...

    def trial(
        self, number: int, mechanisms: Iterable[Mechanism], fixed: Mapping[str, Floats]
    ) -> Trial: ...


@dataclass(frozen=True, eq=False)
class Simulation:
    """`observations` trials, each with fresh draws."""

    constraint: Constraint
    source: Source | None
    seed: int
    observations: int
    passes = 1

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

    def draws(self, chunk: int, rows: range, fixed: Mapping[str, Floats] | None = None) -> Draws:
        size, bidders = self._cuts.size(chunk), self.constraint.bidders
        return Draws(self.source, bidders, self.seed, chunk, size, rows, fixed)

    @lazy
    def _cuts(self) -> Chunks:
        return Chunks(self.constraint.width)
