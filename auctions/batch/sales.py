"""Who won and what they paid, for a batch of trials."""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine

NO_NEGATIVE_INDICES = True

NOBODY = -1


class Sales(NamedTuple):
    """A row for each trial: its winners, padded with `NOBODY`, and their payments."""

    winners: Ints
    payments: Floats

    def of_trial(self, trial: int) -> dict[int, float]:
        pairs = zip(self.winners[trial].tolist(), self.payments[trial].tolist(), strict=True)
        return {winner: payment for winner, payment in pairs if winner != NOBODY}

    def of_winners(self, amounts: Floats) -> Floats:
        """Each winner's entry in an array by trial and bidder. The padding gets any."""
        starts = np.arange(0, amounts.size, amounts.shape[1])[:, None]
        found: Floats = amounts.ravel()[self.winners + starts]
        return found

    def totals(self, values: Floats) -> Floats:
        """Three rows, with a column for each trial: welfare, revenue and the number of winners."""
        totals = np.empty((3, len(values)))
        _add_up(self.winners, self.payments, values, totals)
        return totals


def no_sales(trials: int, most_winners: int) -> Sales:
    shape = (trials, max(most_winners, 1))
    return Sales(np.full(shape, NOBODY, dtype=np.int64), np.zeros(shape))


@routine
def _add_up(winners: Ints, payments: Floats, values: Floats, totals: Floats) -> None:
    for trial in range(len(winners)):
        welfare = revenue = count = 0.0
        for place in range(winners.shape[1]):
            if winners[trial, place] == NOBODY:
                break
            welfare += values[trial, winners[trial, place]]
            revenue += payments[trial, place]
            count += 1
        totals[0, trial], totals[1, trial], totals[2, trial] = welfare, revenue, count
