"""Adaptive pacing (Balseiro and Gur, 2019): spend a budget evenly, on the best of what comes.

1. Bid value / (1 + μ).
2. μ += `rate` × (spend − `budget`), and stays at least 0.

With a `target`, the bidder wants the most value at that return on spend, and not the most gain. It
bids value × (1 + λ) / (μ + λ × `target`). λ starts at 1, and is multiplied in each round by
exp(`rate` × (`target` × spend − value won)).

The market itself holds every bid to what is left of the budget: see `Wallets`.
"""

import math

import numpy as np

from agents.bidding.learner import Learner, Lesson, Seats
from agents.support.compiled import Floats

_FURTHEST_LOG = 10.0
"""Where the target is slack λ would fall for ever, and then be slow to come back."""


class Pacing(Learner):
    name = "pacing"
    summary = "Scales its bids to spend a `budget` evenly, or to meet a `target` return on spend."
    memory = ("mu", "log_lambda")

    def __init__(
        self,
        seats: Seats,
        budget: Floats | float = math.inf,
        rate: float | None = None,
        target: float | None = None,
    ) -> None:
        super().__init__(seats)
        self._budget, self._target = budget, target
        self._rate = 1 / math.sqrt(seats.rounds) if rate is None else rate
        self.mu, self.log_lambda = np.zeros((2, *seats.shape))

    def bid(self, round: int, values: Floats) -> Floats:
        if self._target is None:
            paced: Floats = values / (1 + self.mu)
            return paced
        weight = np.exp(self.log_lambda)
        return np.asarray(values * (1 + weight) / (self.mu + weight * self._target))

    def learn(self, round: int, lesson: Lesson) -> None:
        self.mu += self._rate * (lesson.payments - self._budget)
        np.maximum(self.mu, 0.0, out=self.mu)
        if self._target is not None:
            shortfall = self._target * lesson.payments - lesson.shares * lesson.values
            moved = self.log_lambda + self._rate * shortfall
            self.log_lambda = moved.clip(-_FURTHEST_LOG, _FURTHEST_LOG)
