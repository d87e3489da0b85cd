"""Identical units at one price, which balances the share sold against the chance of any left.

Revenue is at least the share sold times k prices, and the bidders keep at least the chance of a
unit left times their surplus over the price. The two sums bound the best welfare, in any order.
"""

import numpy as np

from auctions.constraints.uniform import Uniform
from auctions.posted.demand import Demand
from auctions.posted.one_price import OnePrice
from auctions.rules import scopes
from auctions.rules.knowledge import DISTRIBUTIONS
from auctions.rules.proofs import Proof
from auctions.rules.rule import Entry, Setting

_SOURCE = "Chawla, Devanur and Lykouris (2020)"


class StaticPrice(OnePrice):
    entry = Entry(
        "static-price",
        "The one price at which the expected share of units sold is the chance that some are left.",
        scope=scopes.UNIFORM,
        knows=DISTRIBUTIONS,
        truthful=True,
        source=_SOURCE,
        bound="at most 2, 1.71, 1.59, 1.52, 1.47 for 1 to 5 units",
    )
    constraint: Uniform

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        units = self.constraint.units
        demand = Demand(self.population, units, setting.turnouts)

        def sold_and_left(price: float, tie: float) -> tuple[float, float]:
            sold, some_left = demand.at(np.array([price]), tie)
            return float(sold[0]) / units, float(some_left[0])

        def high_enough(price: float, tie: float) -> bool:
            share_sold, some_left = sold_and_left(price, tie)
            return share_sold <= some_left

        if self.constraint.bidders <= units:
            self.post(0.0)
            self._ratio = 1.0
        else:
            self.post_lowest_pair(high_enough)
            self._ratio = round(1 / min(sold_and_left(self.price, self.tie)), 9)

    def proofs(self) -> list[Proof]:
        return [Proof(self._ratio, _SOURCE, caveat=self.caveat)]
