"""A distribution and two policies, for plugin.toml."""

from collections.abc import Sequence

import numpy as np

from auctions import Constraint


def ramp(x: float) -> float:
    return 2 * x


def median_sample(
    constraint: Constraint, samples: Sequence[float], rng: np.random.Generator
) -> float:
    """Fixed prices: one for all, or a list by bidder. The seller sells while that is feasible."""
    return sorted(samples)[len(samples) // 2]


class RisingPrice:
    """Prices that move. A new instance runs each auction."""

    def __init__(
        self, constraint: Constraint, samples: Sequence[float], rng: np.random.Generator
    ) -> None:
        self.constraint = constraint
        self.ladder = sorted(samples)[len(samples) // 2 :]
        self.winners: list[int] = []

    def quote(self, bidder: int) -> float | None:
        """The price to beat, or None for no offer."""
        if not self.constraint.is_feasible([*self.winners, bidder]):
            return None
        return self.ladder[min(len(self.winners), len(self.ladder) - 1)]

    def commit(self, bidder: int, bid: float) -> None:
        """The bid beat the quote. Return a number to charge that instead of the quote."""
        self.winners.append(bidder)
