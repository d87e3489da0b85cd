"""Which auctions a sweep point holds, cut into chunks that any worker can play."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from agents.sources.base import Source
from agents.sources.population import Population
from agents.support.compiled import Floats
from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from environments.market.queues import Queueing
from environments.mechanisms.auction import Played
from environments.mechanisms.base import Mechanism

SHARES = 1 + len(Queueing._fields)

BLOCKS = 64
"""Observation i counts in block i mod 64. Any two rows can then be compared block by block, at
any two sweep points, with no covariance kept for each pair."""


class Measured(NamedTuple):
    """One mechanism on one chunk.

    `totals` is as `Sales.totals`, with a column for each observation. `shares` are the means of
    whether the order was provably worst, and of the fields of `Queueing`.
    """

    totals: Floats
    shares: Floats

    @classmethod
    def of(cls, mechanism: Mechanism, draws: Draws) -> "Measured":
        return cls.of_played(mechanism.play(draws), draws)

    @classmethod
    def of_played(cls, played: Played, draws: Draws) -> "Measured":
        sales, exact, queueing = played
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
    """Means and intervals are over its observations: trials, logged auctions, or runs."""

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

    @property
    def blocks(self) -> int:
        """In how many blocks its observations are summed: a power of two."""

    def start(self, chunk: int) -> int:
        """How many observations come before this chunk."""

    def measure(self, chunk: int, mechanisms: Sequence[Mechanism]) -> Iterator[Measured]: ...

    def trial(
        self, number: int, mechanisms: Iterable[Mechanism], fixed: Mapping[str, Floats]
    ) -> Trial: ...


@runtime_checkable
class FromData(Plan, Protocol):
    """A plan whose values may be estimated from data, which could have come out otherwise."""

    @property
    def data_rows(self) -> int:
        """How many observations its smallest estimate rests on, or 0 if it has none."""

    def resample(self, number: int, count: int, mechanisms: Sequence[Mechanism]) -> Floats:
        """Each mechanism's mean `totals` on one of `count` resamples. Number 0 is the data."""
