"""Bidders whose values are drawn afresh in each trial."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from agents.sources.population import Population
from agents.support.compiled import Flags, Floats, Ints


class Law(Protocol):
    """A distribution of all the bidders' values together."""

    @property
    def marginals(self) -> Population: ...

    @property
    def independent(self) -> bool: ...

    @property
    def has_atoms(self) -> bool: ...

    @property
    def data_rows(self) -> int:
        """How many observations its smallest estimate rests on, or 0 if it has none."""

    def draw(self, rng: np.random.Generator, trials: int) -> Floats: ...

    def resampled(self, seed: int, number: int) -> "Law":
        """As `Origin.resampled`."""


class Attendance(NamedTuple):
    """Each buyer's chance of coming, and the buyer who stands behind each bidder."""

    chance: Floats
    buyer: Ints


@dataclass(frozen=True, eq=False)
class Drawn:
    """Values come from `actual`. The seller's samples come from `believed`, if that differs."""

    actual: Law
    believed: Law | None = None
    attendance: Attendance | None = None

    @property
    def truth(self) -> Population:
        return self.actual.marginals

    @property
    def belief(self) -> Population:
        return (self.believed or self.actual).marginals

    @property
    def independent(self) -> bool:
        return self.actual.independent

    @property
    def turnout(self) -> Floats | None:
        return None if self.attendance is None else self.attendance.chance[self.attendance.buyer]

    @property
    def can_tie(self) -> bool:
        return self.actual.has_atoms or (self.believed or self.actual).has_atoms

    @property
    def departure(self) -> str:
        if not isinstance(self.actual, Population):
            return "values that may be correlated"
        if self.believed is not None:
            return "samples that have a distribution of their own"
        return "" if self.attendance is None else "bidders who may not come"

    def resampled(self, seed: int, number: int) -> "Drawn":
        """What the seller believes is given, and stays."""
        return Drawn(self.actual.resampled(seed, number), self.believed, self.attendance)

    def values(self, rng: np.random.Generator, trials: int) -> Floats:
        return self.actual.draw(rng, trials)

    def samples(self, rng: np.random.Generator, trials: int) -> Floats:
        return (self.believed or self.actual).draw(rng, trials)

    def present(self, rng: np.random.Generator, trials: int) -> Flags:
        assert self.attendance is not None
        chance, buyer = self.attendance
        return np.ascontiguousarray((rng.random((trials, len(chance))) < chance)[:, buyer])
