"""Multiplicative weights, as Kolumbus and Nisan (2022) let it bid.

1. For the bin of this round's value, pick a bid of the grid with a chance in step with its weight.
2. Multiply each weight by 1 + `rate` × what that bid would have gained.

Nobody bids above its value. A bid that the bin allows and this value does not stands for the
highest one that it does, both when it is picked and when it is scored.
"""

import math
from collections.abc import Sequence

import numpy as np

from agents.bidding.learner import Learner, Lesson, Seats
from agents.bidding.tables import bid_grid, bin_of, bin_tops, new_table
from agents.support.compiled import Floats, Ints, routine

NO_NEGATIVE_INDICES = True

_ROUNDING = 1 + 1e-12
_LEAST_WEIGHT, _LEAST_FACTOR = 1e-200, 1e-9
"""No run of losses rules a bid out for ever."""


class Hedge(Learner):
    name = "hedge"
    summary = "Favours the bids that would have gained most."
    memory = ("weights",)

    def __init__(
        self,
        seats: Seats,
        grid: int | Sequence[float] = 21,
        bins: int = 10,
        rate: float | None = None,
    ) -> None:
        super().__init__(seats)
        self._grid, self._tops = bid_grid(grid, seats.top), bin_tops(seats.distributions, bins)
        visits = seats.rounds / self._tops.shape[1]
        usual = min(0.5, math.sqrt(8 * math.log(len(self._grid) + 1) / visits)) / seats.most_gain
        self._rate = usual if rate is None else rate
        self.weights = new_table(seats, self._tops, self._grid, 1.0)
        self.weights *= self._grid <= self._tops[:, :, None] * _ROUNDING

    def bid(self, round: int, values: Floats) -> Floats:
        self._allowed = np.searchsorted(self._grid, values * _ROUNDING, side="right")
        bids, coins = np.zeros(values.shape), self.seats.rng.random(values.shape)
        _pick(self.weights, self._tops, self._grid, values, self._allowed, coins, bids)
        return bids

    def learn(self, round: int, lesson: Lesson) -> None:
        counts = self._allowed * lesson.present
        cells, tried = np.empty(counts.sum(), np.int64), np.empty(counts.sum())
        _list_bids(counts.reshape(-1), self._grid, cells, tried)
        shares, payments = lesson.what_if(cells, tried)
        _reweigh(self.weights, self._tops, lesson.values, counts, shares, payments, self._rate)


@routine
def _pick(
    weights: Floats,
    tops: Floats,
    grid: Floats,
    values: Floats,
    allowed: Ints,
    coins: Floats,
    bids: Floats,
) -> None:
    for run in range(len(values)):
        for bidder in range(values.shape[1]):
            if not allowed[run, bidder]:
                continue
            row = weights[run, bidder, bin_of(tops, bidder, values[run, bidder])]
            left, picked = coins[run, bidder] * row.sum(), 0
            while picked < allowed[run, bidder] - 1 and left >= row[picked]:
                left -= row[picked]
                picked += 1
            bids[run, bidder] = min(grid[picked], values[run, bidder])


@routine
def _list_bids(counts: Ints, grid: Floats, cells: Ints, tried: Floats) -> None:
    listed = 0
    for cell in range(len(counts)):
        for place in range(counts[cell]):
            cells[listed], tried[listed] = cell, grid[place]
            listed += 1


@routine
def _reweigh(
    weights: Floats,
    tops: Floats,
    values: Floats,
    counts: Ints,
    shares: Floats,
    payments: Floats,
    rate: float,
) -> None:
    first = 0
    for run in range(len(values)):
        for bidder in range(values.shape[1]):
            count, value = counts[run, bidder], values[run, bidder]
            if not count:
                continue
            row, total = weights[run, bidder, bin_of(tops, bidder, value)], 0.0
            for place in range(len(row)):
                tried = first + min(place, count - 1)
                row[place] *= max(
                    1 + rate * (shares[tried] * value - payments[tried]), _LEAST_FACTOR
                )
                total += row[place]
            scale = 1 / total
            for place in range(len(row)):
                row[place] = max(row[place] * scale, _LEAST_WEIGHT) if row[place] else 0.0
            first += count
