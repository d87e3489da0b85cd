"""What a second-price auction with one reserve would have earned on a log, for every reserve.

A winner who bids w over a best losing bid s pays s while the reserve is below s, then the reserve,
and nothing once that passes w. So the best reserve is 0 or one of the winning bids.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, kernel

_ROUNDING = 1e-12


class Wins(NamedTuple):
    """An entry for each unit that sells with no further reserve, in the order of the auctions.

    It brings in `weight` times its price plus `extra`, or if it is not sold, times `kept`.
    """

    auction: Ints
    winning: Floats
    losing: Floats
    weight: Floats
    extra: Floats
    kept: Floats

    def between(self, first: int, stop: int) -> "Wins":
        return self.only(slice(*np.searchsorted(self.auction, [first, stop])))

    def only(self, some: slice | Ints | Flags) -> "Wins":
        amounts = (self.winning, self.losing, self.weight, self.extra, self.kept)
        return Wins(self.auction[some], *(each[some] for each in amounts))

    @property
    def instead(self) -> Floats:
        """What takes the place of the price if a reserve stops the sale."""
        return self.weight * (self.kept - self.extra)


class Hindsight:
    def __init__(self, wins: Wins) -> None:
        by_winning, by_losing = np.argsort(wins.winning), np.argsort(wins.losing)
        self._winning, self._losing = wins.winning[by_winning], wins.losing[by_losing]
        self._lost = np.r_[0.0, np.cumsum(wins.weight[by_winning])]
        self._instead = np.r_[0.0, np.cumsum(wins.instead[by_winning])]
        self._lifted = np.r_[0.0, np.cumsum(wins.weight[by_losing])]
        self._paid_from = np.r_[np.cumsum((wins.losing * wins.weight)[by_losing][::-1])[::-1], 0.0]
        candidates = np.r_[0.0, self._winning]
        gains = self.gain(candidates)
        enough = gains.max() - _ROUNDING * (self._paid_from[0] + gains.max())
        self.best_reserve = float(candidates[np.argmax(gains >= enough)])

    def gain(self, reserves: Floats) -> Floats:
        """Over all the auctions, and over having no further reserve."""
        lifted = np.searchsorted(self._losing, reserves)
        lost = np.searchsorted(self._winning, reserves)
        at_reserve = reserves * (self._lifted[lifted] - self._lost[lost])
        gain: Floats = (
            self._paid_from[lifted] + at_reserve + self._instead[lost] - self._paid_from[0]
        )
        return gain

    def corners(self, most: int) -> Floats:
        """Reserves at which the curve bends or drops. If there are too many, some of them."""
        drops = np.nextafter(self._winning, np.inf)
        # Three sorted runs, which a stable sort only has to merge.
        every = np.sort(np.r_[0.0, self._losing, self._winning, drops], kind="stable")
        corners = every[np.r_[True, every[1:] > every[:-1]]]
        if len(corners) > most:
            spread = corners[np.linspace(0, len(corners) - 1, most // 2).astype(np.int64)]
            corners = np.r_[spread, np.linspace(0, corners[-1], most // 2), self.best_reserve]
        reserves: Floats = np.unique(corners)
        return reserves


def learned_reserves(wins: Wins, firsts: Ints, stops: Ints) -> Floats:
    """The best reserve for the auctions from each of `firsts` up to its stop. Both ascend."""
    candidates, lost_past = np.unique(wins.winning, return_inverse=True)
    lifted_past = np.searchsorted(candidates, wins.losing, side="right")
    spans = (np.searchsorted(wins.auction, each) for each in (firsts, stops))
    return _learn(wins, wins.instead, candidates, lifted_past, lost_past, *spans)


@kernel
def _learn(
    wins: Wins,
    instead: Floats,
    candidates: Floats,
    lifted: Ints,
    last: Ints,
    firsts: Ints,
    stops: Ints,
) -> Floats:
    """A win's gain is linear in the reserve, piece by piece. Only the changes of piece are kept."""
    slope, level = np.zeros(len(candidates) + 1), np.zeros(len(candidates) + 1)
    seen, best = np.zeros(len(candidates), np.int64), np.zeros(len(stops))
    first = stop = 0
    for renewal in range(len(stops)):
        for sign, low, high in ((1, stop, stops[renewal]), (-1, first, firsts[renewal])):
            for win in range(low, high):
                weight = sign * wins.weight[win]
                slope[lifted[win]] += weight
                level[lifted[win]] -= weight * wins.losing[win]
                slope[last[win] + 1] -= weight
                level[last[win] + 1] += sign * instead[win]
                seen[last[win]] += sign
        first, stop = firsts[renewal], stops[renewal]
        rate = base = most = 0.0
        for place in range(len(candidates)):
            rate, base = rate + slope[place], base + level[place]
            gain = rate * candidates[place] + base
            if seen[place] and gain > most + 1e-10 * (abs(base) + most + candidates[place]):
                best[renewal], most = candidates[place], gain
    return best
