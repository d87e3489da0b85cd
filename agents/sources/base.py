"""What every source of bidders offers."""

from typing import Protocol

import numpy as np

from agents.sources.population import Population
from agents.support.compiled import Flags, Floats


class Source(Protocol):
    """The bidders of a chunk of trials, and what the seller may know about them."""

    @property
    def truth(self) -> Population:
        """Each bidder's own distribution, which the benchmarks and the bidders know."""

    @property
    def belief(self) -> Population:
        """The distributions as the seller knows them."""

    @property
    def independent(self) -> bool:
        """Whether one bidder's value says nothing about another's."""

    @property
    def turnout(self) -> Floats | None:
        """Each bidder's chance of taking part, or None if all always do."""

    @property
    def can_tie(self) -> bool:
        """Whether two of its numbers can be equal other than by an accident of rounding."""

    @property
    def departure(self) -> str:
        """What here, if anything, lies outside the model of the proofs."""

    def values(self, rng: np.random.Generator, trials: int) -> Floats:
        """A row for each trial, and a column for each bidder."""

    def samples(self, rng: np.random.Generator, trials: int) -> Floats:
        """Likewise, for the seller."""

    def present(self, rng: np.random.Generator, trials: int) -> Flags:
        """Who takes part in each trial. It is asked only if there is a `turnout`."""


def mean_turnout(source: Source | None) -> float:
    """The share of the bidders who are expected to take part."""
    turnout = None if source is None else source.turnout
    return 1.0 if turnout is None else float(turnout.mean())
