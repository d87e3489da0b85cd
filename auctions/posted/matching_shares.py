"""Each edge's part in the best matching, estimated on one fixed set of fresh draws."""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats
from auctions.batch.draws import stream
from auctions.batch.sales import NOBODY
from auctions.constraints.matching import Matching
from auctions.posted.base import FixedPolicy, Prices
from auctions.rules.evidence import Evidence
from auctions.rules.proofs import Caveat, Standing

_FEWEST_DRAWS, _MOST_DRAWS = 128, 1 << 18
_VALUES_IN_ALL, _VALUES_AT_ONCE = 1 << 21, 1 << 18


class Shares(NamedTuple):
    """By edge: its `chance` of being in the best matching, and its mean `value` there, or 0."""

    chance: Floats
    value: Floats


class FromBestMatchings(FixedPolicy):
    """A subclass sets `price`, by edge."""

    constraint: Matching
    price: Floats

    @property
    def draws(self) -> int:
        return min(max(_VALUES_IN_ALL // self.constraint.bidders, _FEWEST_DRAWS), _MOST_DRAWS)

    def shares(self) -> Shares:
        edges, rng = self.constraint.bidders, stream(self.setting.seed, self.name)
        chance, value = np.zeros(edges), np.zeros(edges)
        step = max(1, _VALUES_AT_ONCE // edges)
        for done in range(0, self.draws, step):
            values = self.population.draw(rng, min(step, self.draws - done))
            best = self.constraint.best_matchings(values, rng.random(values.shape))
            won = best.winners != NOBODY
            chance += np.bincount(best.winners[won], minlength=edges)
            value += np.bincount(best.winners[won], best.of_winners(values)[won], minlength=edges)
        return Shares(chance / self.draws, value / self.draws)

    @property
    def caveat(self) -> Caveat:
        text = f"It holds up to the estimate of the prices, from {self.draws:,} draws."
        return Caveat(Standing.ESTIMATED, text)

    def prices(self, evidence: Evidence) -> Prices:
        return Prices.met_by_equal_bids(self.price[None, :])
