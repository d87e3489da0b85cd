"""What is left of each bidder's budget, and the bids that it can still cover."""

import numpy as np

from agents.support.compiled import Floats, routine
from agents.support.errors import InputError

NO_NEGATIVE_INDICES = True

_KEPT_BACK = 1e-9
"""Of a budget, since a payment may round to a little more than the bid times the share."""


class Wallets:
    """`totals` is each bidder's budget for all the rounds. `left` is by run and bidder."""

    def __init__(self, totals: Floats, most_share: Floats, runs: int) -> None:
        self.left = np.tile(totals, (runs, 1))
        self._kept_back = np.where(totals < np.inf, _KEPT_BACK * totals, 0.0)
        self._most_share = most_share

    def covered(self, bids: Floats) -> Floats:
        """No bid is for more than its bidder could pay, even if it won the most that it can."""
        covered = np.empty(bids.shape)
        _cover(bids, self.left, self._kept_back, self._most_share, covered)
        return covered

    def pay(self, payments: Floats) -> None:
        if (bidder := _pay(self.left, payments)) >= 0:
            raise InputError(
                f"bidder {bidder} was charged more than it bid, and more than was left of its "
                "budget. A budget can be kept only under a rule that charges at most the bid."
            )


@routine
def _cover(
    bids: Floats, left: Floats, kept_back: Floats, most_share: Floats, covered: Floats
) -> None:
    for run in range(len(left)):
        for bidder in range(left.shape[1]):
            affordable = max(left[run, bidder] - kept_back[bidder], 0.0) / most_share[bidder]
            covered[run, bidder] = min(bids[run, bidder], affordable)


@routine
def _pay(left: Floats, payments: Floats) -> int:
    """Returns a bidder who is overdrawn, or else -1."""
    overdrawn = -1
    for run in range(len(left)):
        for bidder in range(left.shape[1]):
            left[run, bidder] -= payments[run, bidder]
            if left[run, bidder] < 0:
                overdrawn = bidder
    return overdrawn
