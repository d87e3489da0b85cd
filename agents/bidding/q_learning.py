"""Q-learning, as Banchio and Skrzypacz (2022) let it bid. Each bin of value learns by itself.

1. With chance `explore` × exp(−`decay` × round), bid anything on the grid. Otherwise make the bid
   of highest Q, and the lowest such bid.
2. For that bid alone, Q += `rate` × (gain + `discount` × the highest Q − Q).
"""

import math
from collections.abc import Sequence

import numpy as np

from agents.bidding.learner import Learner, Lesson, Seats
from agents.bidding.tables import bid_grid, bin_of, bin_tops, new_table
from agents.support.compiled import Flags, Floats, Ints, routine

NO_NEGATIVE_INDICES = True


class QLearning(Learner):
    name = "q-learning"
    summary = "Sees only how its own bid fared, and mostly repeats the best so far."
    memory = ("q", "best")

    def __init__(
        self,
        seats: Seats,
        grid: int | Sequence[float] = 21,
        bins: int = 5,
        start: float | None = None,
        rate: float = 0.05,
        discount: float = 0.0,
        explore: float = 0.25,
        decay: float | None = None,
    ) -> None:
        super().__init__(seats)
        self._grid, self._tops = bid_grid(grid, seats.top), bin_tops(seats.distributions, bins)
        self._rate, self._discount, self._explore = rate, discount, explore
        self._decay = 5 / seats.rounds if decay is None else decay
        hopeful = seats.most_gain / (1 - discount)  # so that every bid gets tried
        self.q = new_table(seats, self._tops, self._grid, hopeful if start is None else start)
        self.best = np.zeros(self.q.shape[:3], np.int64)
        self._picked = np.zeros(seats.shape, np.int64)

    def bid(self, round: int, values: Floats) -> Floats:
        chance = self._explore * math.exp(-self._decay * round)
        bids, coins = np.empty(values.shape), self.seats.rng.random(values.shape)
        _pick(self.best, self._tops, self._grid, values, coins, chance, self._picked, bids)
        return bids

    def learn(self, round: int, lesson: Lesson) -> None:
        table = (self.q, self.best, self._tops, self._picked)
        _update(*table, lesson.values, lesson.gains, lesson.present, self._rate, self._discount)


@routine
def _pick(
    best: Ints,
    tops: Floats,
    grid: Floats,
    values: Floats,
    coins: Floats,
    chance: float,
    picked: Ints,
    bids: Floats,
) -> None:
    for run in range(len(values)):
        for bidder in range(values.shape[1]):
            place = best[run, bidder, bin_of(tops, bidder, values[run, bidder])]
            if coins[run, bidder] < chance:  # below the chance, the coin is uniform again
                place = min(int(coins[run, bidder] / chance * len(grid)), len(grid) - 1)
            picked[run, bidder], bids[run, bidder] = place, grid[place]


@routine
def _update(
    q: Floats,
    best: Ints,
    tops: Floats,
    picked: Ints,
    values: Floats,
    gains: Floats,
    present: Flags,
    rate: float,
    discount: float,
) -> None:
    for run in range(len(values)):
        for bidder in range(values.shape[1]):
            if not present[run, bidder]:
                continue
            own = bin_of(tops, bidder, values[run, bidder])
            row, place = q[run, bidder, own], picked[run, bidder]
            highest = row[best[run, bidder, own]]
            row[place] += rate * (gains[run, bidder] + discount * highest - row[place])
            leader, highest = 0, row[0]
            for other in range(1, len(row)):
                if row[other] > highest:
                    leader, highest = other, row[other]
            best[run, bidder, own] = leader
