"""Balanced prices for any matroid, from known distributions.

With A accepted so far, a bidder's price is half the expected drop, when it joins A, in the best
weight that can still be added. The expectation is estimated on one fixed set of fresh draws.
"""

import numpy as np

from auctions.batch.draws import stream
from auctions.constraints.matroid import Matroid
from auctions.offers.pricers import Pricer, Pricers
from auctions.posted.base import PythonPolicy
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import DISTRIBUTIONS
from auctions.rules.proofs import (
    BY_COMPUTING,
    KLEINBERG,
    Caveat,
    Proof,
    Standing,
)
from auctions.rules.rule import Entry, Setting

DRAWS = 1000
_MOST_REMEMBERED = 2_000_000


class BalancedPrices(PythonPolicy):
    entry = Entry(
        "balanced-prices",
        "The price is half the expected drop in the best weight that can still be added.",
        scope=scopes.MATROID,
        knows=DISTRIBUTIONS,
        truthful=True,
        source=KLEINBERG,
        bound="2, up to an estimate, for random and given orders",
        default_reserve="lazy",
    )
    constraint: Matroid

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._weights = self.population.draw(stream(setting.seed, self.name), DRAWS)
        self._order = np.argsort(-self._weights, axis=1, kind="stable")
        self._prices: dict[frozenset[int], list[float]] = {}

    def proofs(self) -> list[Proof]:
        text = f"It holds up to the estimate of the prices, from {DRAWS:,} draws."
        caveat = Caveat(Standing.ESTIMATED, text)
        return [Proof(2, KLEINBERG, blind_orders_only=True, lazy=BY_COMPUTING, caveat=caveat)]

    def pricers(self, evidence: Evidence) -> Pricers:
        return lambda trial: _Pricer(self)

    def prices_after(self, accepted: frozenset[int]) -> list[float]:
        prices = self._prices.get(accepted)
        if prices is None:
            if len(self._prices) * self.constraint.bidders > _MOST_REMEMBERED:
                self._prices.clear()
            prices = self._prices[accepted] = self._estimate(sorted(accepted))
        return prices

    def _estimate(self, accepted: list[int]) -> list[float]:
        """Forcing a bidder into the best completion costs its own weight or its rival's."""
        rest = self._order[~np.isin(self._order, accepted)].reshape(DRAWS, -1)
        order = np.hstack([np.tile(np.array(accepted, np.int64), (DRAWS, 1)), rest])
        displaced = self.constraint.greedy(order).displaced
        drop = np.take_along_axis(self._weights, displaced, axis=1).mean(axis=0)
        infeasible = np.isin(displaced[0], [-1, *accepted])
        return list(np.where(infeasible, np.inf, drop / 2).tolist())


class _Pricer(Pricer):
    def __init__(self, policy: BalancedPrices) -> None:
        self._policy = policy
        self._accepted = frozenset[int]()

    def quote(self, bidder: int) -> float:
        return self._policy.prices_after(self._accepted)[bidder]

    def commit(self, bidder: int, bid: float, quoted: float) -> float:
        self._accepted |= {bidder}
        return quoted
