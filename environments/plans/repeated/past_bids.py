"""The seller's memory: each bidder's last bids, which serve as its samples or as its rivals'.

A rule gets the newest bids, and its reserve those before them, so that no bid is used twice in one
round. Before there are enough bids, fresh samples stand in. Whoever is absent makes no bid.
"""

import numpy as np

from agents.support.compiled import Flags, Floats
from agents.support.errors import InputError
from environments.mechanisms.base import Mechanism
from environments.plans.repeated.draws import Remembered

_MOST_NUMBERS = 1 << 26


class PastBids:
    """`bids` is by age, run and bidder."""

    def __init__(self, mechanism: Mechanism, runs: int, rng: np.random.Generator) -> None:
        assert mechanism.source is not None
        of_reserve, bidders = mechanism.reserve.knows, mechanism.constraint.bidders
        self._of_rule = max(mechanism.rule.knows.samples, int(of_reserve.shares_a_sample))
        self._from_rivals = mechanism.conditions.samples_from == "other-bids"
        ages = self._of_rule + of_reserve.samples
        if ages * runs * bidders > _MOST_NUMBERS:
            raise InputError(
                f"{runs:,} runs with the last {ages:,} bids of {bidders:,} bidders need more than "
                f"{_MOST_NUMBERS:,} numbers. Lower `samples` or `trials`."
            )
        self.bids = mechanism.source.samples(rng, ages * runs).reshape(ages, runs, bidders)

    def in_round(self, round: int) -> Remembered:
        """Rivals take turns, and in any one round each bidder stands in for exactly one other."""
        bids = self.bids
        if self._from_rivals:
            bidders = bids.shape[2]
            bids = bids.take((np.arange(bidders) + 1 + round % (bidders - 1)) % bidders, axis=2)
        # A rule that takes no samples leaves the newest to an order of the user's, which sees them.
        return Remembered(bids[: max(self._of_rule, 1)], bids[self._of_rule :])

    def hear(self, bids: Floats, present: Flags | None) -> None:
        aged = np.concatenate([bids[None], self.bids[:-1]])
        self.bids = aged if present is None else np.where(present, aged, self.bids)
