"""What a second-price auction with one reserve would have earned on a log, for every reserve.

A winner who bids w over a best losing bid s pays s while the reserve is below s, then the reserve,
and nothing once that passes w. So the best reserve is 0 or one of the winning bids.
"""

import numpy as np

from agents.sources.logged import Log
from agents.support.compiled import Floats


class Hindsight:
    def __init__(self, log: Log, first: int, units: int) -> None:
        """For the auctions from number `first` on, each of which sells `units`."""
        sizes = log.sizes[first:]
        winning, losing = [], []
        for size in np.unique(sizes[sizes > 0]).tolist():
            bids = np.sort(log.bids_of(first + np.flatnonzero(sizes == size), size))[:, ::-1]
            winning.append(bids[:, :units].ravel())
            best_loser = bids[:, units] if size > units else np.zeros(len(bids))
            losing.append(np.repeat(best_loser, min(size, units)))
        self._auctions = len(sizes)
        self._winning, self._losing = (np.sort(np.concatenate(each)) for each in (winning, losing))
        self._paid_from = np.r_[np.cumsum(self._losing[::-1])[::-1], 0.0]
        candidates = np.r_[0.0, self._winning]
        earned = self.revenue(candidates)
        self.best_reserve = float(candidates[np.argmax(earned >= earned.max() * (1 - 1e-12))])

    def revenue(self, reserves: Floats) -> Floats:
        """The mean for each auction, at each reserve."""
        lifted = np.searchsorted(self._losing, reserves)
        lost = np.searchsorted(self._winning, reserves)
        mean: Floats = (self._paid_from[lifted] + reserves * (lifted - lost)) / self._auctions
        return mean

    def corners(self, most: int) -> Floats:
        """Reserves at which the curve bends or drops. If there are too many, some of them."""
        drops = np.nextafter(self._winning, np.inf)
        corners = np.unique(np.r_[0.0, self._losing, self._winning, drops])
        if len(corners) > most:
            spread = corners[np.linspace(0, len(corners) - 1, most // 2).astype(np.int64)]
            corners = np.r_[spread, np.linspace(0, corners[-1], most // 2), self.best_reserve]
        return np.unique(corners)
