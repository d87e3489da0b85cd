"""What each bidder got and paid, for a batch of trials.

Most rules serve a bidder wholly or not at all, and charge only winners: that is `Sales`. The
others return `Shares`. Both answer the same questions.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine

NO_NEGATIVE_INDICES = True

NOBODY = -1


class Deal(NamedTuple):
    """One bidder's outcome. It is worth `share` times the bidder's value, less `payment`."""

    share: float
    payment: float


class Sales(NamedTuple):
    """A row for each trial: its winners, padded with `NOBODY`, and their payments."""

    winners: Ints
    payments: Floats

    def of_trial(self, trial: int) -> dict[int, float]:
        """The winners' payments."""
        pairs = zip(self.winners[trial].tolist(), self.payments[trial].tolist(), strict=True)
        return {winner: payment for winner, payment in pairs if winner != NOBODY}

    def deals(self, trial: int) -> dict[int, Deal]:
        """Those of everyone who gets or pays something."""
        return {winner: Deal(1.0, payment) for winner, payment in self.of_trial(trial).items()}

    def of_winners(self, amounts: Floats) -> Floats:
        """Each winner's entry in an array by trial and bidder. The padding gets any."""
        starts = np.arange(0, amounts.size, amounts.shape[1])[:, None]
        found: Floats = amounts.ravel()[self.winners + starts]
        return found

    def by_bidder(self, bidders: int) -> tuple[Floats, Floats]:
        """Shares and payments, each by trial and bidder."""
        return self._as_shares().by_bidder(bidders)

    def of_bidder(self, bidder: int) -> tuple[Floats, Floats]:
        """One column of `by_bidder`."""
        return self._as_shares().of_bidder(bidder)

    def totals(self, values: Floats) -> Floats:
        """Three rows, with a column for each trial: welfare, revenue and the number of winners."""
        totals = np.empty((3, len(values)))
        _add_up(self.winners, self.payments, values, totals)
        return totals

    def _as_shares(self) -> "Shares":
        return Shares(self.winners, np.ones(self.winners.shape), self.payments)


class Shares(NamedTuple):
    """A row for each trial: some `bidders`, padded with `NOBODY`, and what each gets and pays.

    One row of `bidders` may stand for all. A winner is a bidder whose share is above 0.
    """

    bidders: Ints
    shares: Floats
    payments: Floats

    @classmethod
    def of_everyone(cls, shares: Floats, payments: Floats) -> "Shares":
        return cls(np.arange(shares.shape[1])[None, :], shares, payments)

    def of_trial(self, trial: int) -> dict[int, float]:
        return {bidder: deal.payment for bidder, deal in self.deals(trial).items() if deal.share}

    def deals(self, trial: int) -> dict[int, Deal]:
        bidders = self.bidders[min(trial, len(self.bidders) - 1)].tolist()
        deals = map(Deal, self.shares[trial].tolist(), self.payments[trial].tolist())
        listed = zip(bidders, deals, strict=True)
        return {bidder: deal for bidder, deal in listed if bidder != NOBODY and any(deal)}

    def by_bidder(self, bidders: int) -> tuple[Floats, Floats]:
        shares, payments = np.zeros((2, len(self.shares), bidders))
        _spread(self, shares, payments)
        return shares, payments

    def of_bidder(self, bidder: int) -> tuple[Floats, Floats]:
        shares, payments = np.zeros((2, len(self.shares)))
        _pick(self, bidder, shares, payments)
        return shares, payments

    def totals(self, values: Floats) -> Floats:
        totals = np.empty((3, len(values)))
        _add_up_shares(self, values, totals)
        return totals


Deals = Sales | Shares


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


@routine
def _add_up_shares(sold: Shares, values: Floats, totals: Floats) -> None:
    bidders, shares, payments = sold
    for trial in range(len(shares)):
        row, count = min(trial, len(bidders) - 1), 0
        welfare = revenue = 0.0
        for place in range(shares.shape[1]):
            if bidders[row, place] == NOBODY:
                break
            welfare += shares[trial, place] * values[trial, bidders[row, place]]
            revenue += payments[trial, place]
            count += shares[trial, place] > 0
        totals[0, trial], totals[1, trial], totals[2, trial] = welfare, revenue, count


@routine
def _pick(sold: Shares, bidder: int, shares: Floats, payments: Floats) -> None:
    for trial in range(len(shares)):
        row = min(trial, len(sold.bidders) - 1)
        for place in range(sold.shares.shape[1]):
            if sold.bidders[row, place] == NOBODY:
                break
            if sold.bidders[row, place] == bidder:
                shares[trial] = sold.shares[trial, place]
                payments[trial] = sold.payments[trial, place]


@routine
def _spread(sold: Shares, shares: Floats, payments: Floats) -> None:
    for trial in range(len(shares)):
        row = min(trial, len(sold.bidders) - 1)
        for place in range(sold.shares.shape[1]):
            bidder = sold.bidders[row, place]
            if bidder == NOBODY:
                break
            shares[trial, bidder] = sold.shares[trial, place]
            payments[trial, bidder] = sold.payments[trial, place]
