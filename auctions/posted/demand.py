"""How many of k identical units sell at one price, to independent bidders who may be unequal."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from agents.sources.population import Population
from agents.support.compiled import Floats, Ints, kernel

_NEGLIGIBLE = 1e-18
_CHANCES_AT_ONCE = 1 << 20


class Uptake(NamedTuple):
    """For each price, with N takers: `sold` is E[min(N, k)], and `some_left` is P(N < k)."""

    sold: Floats
    some_left: Floats


class Demand:
    def __init__(
        self, population: Population, units: int, turnouts: Mapping[int, float] | None = None
    ) -> None:
        """With `turnouts`, the chance of each number of them, the bidders are identical."""
        self._turnouts = turnouts if turnouts and len(turnouts) > 1 else None
        counted = population.bidders_by_distribution
        self.curves = [each.curve for each in counted]
        self._counts = np.array(list(counted.values()))
        self._units = min(units, population.size + 1)

    def at(self, prices: Floats, tie: float = 0.0) -> Uptake:
        """A bid equal to the price buys with chance 1 - `tie`."""
        uptake = Uptake(np.empty(len(prices)), np.empty(len(prices)))
        step = max(1, _CHANCES_AT_ONCE // len(self.curves))
        for start in range(0, len(prices), step):
            some = slice(start, start + step)
            chances = np.zeros((len(prices[some]), len(self.curves)))
            for share, beaten in ((tie, prices[some]), (1 - tie, np.nextafter(prices[some], -1))):
                for column, curve in enumerate(self.curves if share else ()):
                    chances[:, column] += share * curve.survival(beaten)
            sold, some_left = uptake.sold[some], uptake.some_left[some]
            if self._turnouts is None:
                _take_up(chances, self._counts, self._units, sold, some_left)
            else:
                sold[:], some_left[:] = self._over_turnouts(self._turnouts, chances.clip(0, 1))
        return uptake

    def _over_turnouts(self, turnouts: Mapping[int, float], chance: Floats) -> Uptake:
        come, shares = np.array(list(turnouts)), np.array(list(turnouts.values()))
        units = self._units
        others_leave_one = bdtr(np.minimum(units, come) - 1, come - 1, chance)
        too_many = bdtrc(np.minimum(units, come), come, chance)
        some_left = bdtr(np.minimum(units - 1, come), come, chance)
        sold = come * chance * others_leave_one + units * too_many
        return Uptake((sold * shares).sum(axis=1), (some_left * shares).sum(axis=1))


@kernel
def _take_up(chances: Floats, counts: Ints, units: int, sold: Floats, some_left: Floats) -> None:
    """Convolve each kind's binomial into `law`, which is that of min(N, k) from `low` to `high`."""
    law, before, own = np.empty(units + 1), np.empty(units + 1), np.empty(counts.max() + 1)
    for row in range(len(chances)):
        law[0], low, high = 1.0, 0, 0
        for kind, count in enumerate(counts):
            fewest, most = _binomial(count, chances[row, kind], own)
            for have in range(low, high + 1):
                before[have], law[have] = law[have], 0.0
            law[high + 1 : high + most + 1] = 0.0
            for have in range(low, high + 1):
                for more in range(fewest, most + 1):
                    law[min(have + more, units)] += before[have] * own[more]
            low, high = min(low + fewest, units), min(high + most, units)
            while law[low] < _NEGLIGIBLE:
                low += 1
            while high > max(low, 1) and law[high] < _NEGLIGIBLE:
                high -= 1
        sold[row] = some_left[row] = 0.0
        for have in range(low, high + 1):
            sold[row] += have * law[have]
            some_left[row] += law[have] * (have < units)


@kernel
def _binomial(count: int, chance: float, law: Floats) -> tuple[int, int]:
    """Fill `law` outwards from the mode, where nothing underflows, and return the ends reached."""
    low = high = min(int((count + 1) * chance), count)
    law[low] = total = 1.0
    odds = chance / (1 - chance) if chance < 1 else np.inf
    while high < count and law[high] > _NEGLIGIBLE:
        law[high + 1] = law[high] * odds * (count - high) / (high + 1)
        high += 1
        total += law[high]
    while low > 0 and law[low] > _NEGLIGIBLE:
        law[low - 1] = law[low] / odds * low / (count - low + 1)
        low -= 1
        total += law[low]
    for takers in range(low, high + 1):
        law[takers] /= total
    return low, high
