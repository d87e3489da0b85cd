"""A bandit over shading factors, by Thompson sampling.

1. Bid one factor times the value for a whole `epoch`, and add up the gains.
2. Try each factor twice, in a random order. After that, draw a mean gain for each factor from a
   normal law around its average, as wide as its standard error, and take the highest.

An epoch's gain includes what its early bids did to its later prices, so this learner is patient.
"""

from collections.abc import Sequence

import numpy as np

from agents.bidding.learner import Learner, Lesson, Seats
from agents.support.compiled import Floats, Ints

_FIRST_TRIES = 2


class Shading(Learner):
    name = "shading"
    summary = "Holds a fraction of its value for a while, and keeps the fractions that gain most."
    memory = ("held", "gained", "tries", "means", "squares")

    def __init__(
        self, seats: Seats, factors: Sequence[float] = (0.2, 0.4, 0.6, 0.8, 1.0), epoch: int = 50
    ) -> None:
        super().__init__(seats)
        self._factors, self._epoch = np.unique(np.array(factors, np.float64)), epoch
        self.held, self.gained = np.zeros(seats.shape, np.int64), np.zeros(seats.shape)
        self.tries, self.means, self.squares = np.zeros((3, *seats.shape, len(self._factors)))

    def bid(self, round: int, values: Floats) -> Floats:
        if round % self._epoch == 0:
            self.held = self._choose()
        return values * self._factors.take(self.held)

    def learn(self, round: int, lesson: Lesson) -> None:
        self.gained += lesson.gains
        if (round + 1) % self._epoch:
            return
        cells = (*np.indices(self.held.shape), self.held)
        surprise = self.gained - self.means[cells]
        self.tries[cells] += 1
        self.means[cells] += surprise / self.tries[cells]
        self.squares[cells] += surprise * (self.gained - self.means[cells])
        self.gained[...] = 0

    def _choose(self) -> Ints:
        luck = self.seats.rng.standard_normal(self.means.shape)
        if self.tries.min() < _FIRST_TRIES:
            least_tried = self.tries == self.tries.min(axis=2, keepdims=True)
            return np.asarray(np.where(least_tried, luck, -np.inf).argmax(axis=2))
        # A few epochs can agree by chance, so no factor counts as steadier than the average one.
        pooled = self.squares.sum(axis=2) / (self.tries - 1).sum(axis=2)
        variance = np.maximum(self.squares / (self.tries - 1), pooled[..., None])
        return np.asarray((self.means + luck * np.sqrt(variance / self.tries)).argmax(axis=2))
