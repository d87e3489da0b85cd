"""Two Q-learners of value 1 in a first-price auction, as a Numba loop written for that alone."""

import math

import numba
import numpy as np


@numba.njit(cache=True)
def q_loop(runs, rounds, grid, rate, discount, explore, decay, start, rng):
    """Each run's mean revenue over the second half of its rounds."""
    revenue = np.zeros(runs)
    picked = np.zeros(2, np.int64)
    for run in range(runs):
        q = np.full((2, len(grid)), start)
        for round in range(rounds):
            chance = explore * math.exp(-decay * round)
            for bidder in range(2):
                explores = rng.random() < chance
                picked[bidder] = rng.integers(0, len(grid)) if explores else q[bidder].argmax()
            winner = int(picked[1] > picked[0])
            if picked[0] == picked[1]:
                winner = int(rng.random() < 0.5)
            price = grid[picked[winner]]
            for bidder in range(2):
                gain = 1 - price if bidder == winner else 0.0
                own = q[bidder, picked[bidder]]
                q[bidder, picked[bidder]] += rate * (gain + discount * q[bidder].max() - own)
            if round >= rounds // 2:
                revenue[run] += price
    return revenue / (rounds - rounds // 2)
