"""What the policies share that compute one price for everyone from the distributions."""

from collections.abc import Callable

import numpy as np

from auctions.batch.ties import LOSES_TIES
from auctions.posted.base import FixedPolicy, Prices
from auctions.rules.evidence import Evidence
from auctions.rules.proofs import Caveat, Standing


class OnePrice(FixedPolicy):
    allows_for_turnouts = True

    @property
    def crowds(self) -> list[tuple[list[int], float]]:
        """How many bidders of each group may come, with the chance of that."""
        if self.setting.turnouts is None:
            return [(self.population.counts, 1.0)]
        return [([count], chance) for count, chance in self.setting.turnouts.items()]

    def post(self, price: float, tie: float = LOSES_TIES) -> None:
        self.price, self.tie = price, tie

    def post_lowest(self, high_enough: Callable[[list[float]], bool]) -> None:
        """`high_enough` takes the chance that a bidder does not buy, for each group of bidders."""
        self.post_lowest_pair(lambda price, tie: high_enough(self.misses(price, tie)))

    def post_lowest_pair(self, high_enough: Callable[[float, float], bool]) -> None:
        """Post the lowest (price, tie-breaker) that is high enough, which on an atom is exact."""
        top = max(each.curve.values[-1] for each in self.population.distributions)
        price = _least(lambda price: high_enough(price, 1.0), top)
        self.post(price, _least(lambda tie: high_enough(price, tie), 1.0))
        self.mixes_at = price

    def misses(self, price: float, tie: float) -> list[float]:
        around = np.array([price, np.nextafter(price, -np.inf)])
        chances = (group.distribution.curve.survival(around) for group in self.population.groups)
        return [float(1 - tie * above - (1 - tie) * at_least) for above, at_least in chances]

    @property
    def caveat(self) -> Caveat | None:
        estimated = Caveat(Standing.ESTIMATED, "It holds up to the estimate of the price.")
        return estimated if self.population.estimated else None

    def prices(self, evidence: Evidence) -> Prices:
        return Prices(np.full((1, 1), self.price), np.full((1, 1), self.tie))


def _least(holds: Callable[[float], bool], top: float) -> float:
    """The least float from 0 to `top` for which `holds`, by bisecting bit patterns."""
    low, high = -1, int(np.float64(top).view(np.int64))
    while high - low > 1:
        middle = (low + high) // 2
        price = float(np.int64(middle).view(np.float64))
        low, high = (low, middle) if holds(price) else (middle, high)
    return float(np.int64(high).view(np.float64))
