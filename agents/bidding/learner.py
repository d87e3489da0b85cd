"""What every learner offers: bids for a round, and a lesson from how they fared.

One learner plays several bidders in many independent runs, and they share nothing. Its arrays have
a row for each run and a column for each of its bidders.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.distributions.base import Distribution
from agents.support.compiled import Flags, Floats, Ints

State = dict[str, NDArray[Any]]
"""All that has changed since the first round, as arrays that a checkpoint can hold."""


class Seats(NamedTuple):
    """The bidders whom a learner plays, and what they know before the first round.

    `top` is about the highest value of anyone in the market. `most_share` is the most that each of
    these bidders can win in a round.
    """

    bidders: Ints
    distributions: Sequence[Distribution]
    most_share: Floats
    top: float
    runs: int
    rounds: int
    rng: np.random.Generator

    @property
    def shape(self) -> tuple[int, int]:
        return self.runs, len(self.bidders)

    @property
    def most_gain(self) -> float:
        """About the most that a round can bring, which scales the default settings."""
        return float(self.top * self.most_share.max()) or 1.0


class Lesson(NamedTuple):
    """How a round went. A bidder who was not `present` had a value of 0, and no deal.

    `what_if(cells, bids)` gives the shares and payments that other bids would have got, one bid at
    a time. A cell is a place in any of these arrays, counted row by row.
    """

    values: Floats
    present: Flags
    shares: Floats
    payments: Floats
    what_if: Callable[[Ints, Floats], tuple[Floats, Floats]]

    @property
    def gains(self) -> Floats:
        return self.shares * self.values - self.payments

    def of(self, bidders: Ints) -> "Lesson":
        """Only these columns."""
        values, shares, payments = (
            each.take(bidders, axis=1) for each in (self.values, self.shares, self.payments)
        )
        return Lesson(values, self.present.take(bidders, axis=1), shares, payments, self.what_if)


class Learner(ABC):
    """The further parameters of `__init__` are its study keys."""

    name: ClassVar[str]
    summary: ClassVar[str]
    memory: ClassVar[tuple[str, ...]] = ()
    """The attributes that carry over from round to round. Each is an array."""

    def __init__(self, seats: Seats) -> None:
        self.seats = seats

    @abstractmethod
    def bid(self, round: int, values: Floats) -> Floats: ...

    @abstractmethod
    def learn(self, round: int, lesson: Lesson) -> None: ...

    def state(self) -> State:
        """Between two rounds."""
        coins = json.dumps(self.seats.rng.bit_generator.state, default=np.ndarray.tolist)
        return {"rng": np.array(coins)} | {name: getattr(self, name) for name in self.memory}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self.seats.rng.bit_generator.state = json.loads(str(state["rng"]))
        for name in self.memory:
            getattr(self, name)[...] = state[name]


class Team(NamedTuple):
    """Bidders who learn by one rule. `budgets` are for each round, and infinite for no limit."""

    name: str
    bidders: Ints
    make: Callable[[Seats], Learner]
    budgets: Floats
