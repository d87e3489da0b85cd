"""Unit demand: an item costs half the mean value that it has in the best matching."""

import numpy as np

from auctions.constraints.unit_demand import UnitDemand
from auctions.posted.matching_shares import FromBestMatchings
from auctions.rules.knowledge import DISTRIBUTIONS
from auctions.rules.proofs import Proof
from auctions.rules.rule import Entry, Setting
from auctions.rules.scopes import Scope

_SOURCE = "Feldman, Gravin and Lucier (2015)"


class ItemPrices(FromBestMatchings):
    entry = Entry(
        "item-prices",
        "An item costs half the mean value that it has in the best matching.",
        scope=Scope("unit demand", lambda each: isinstance(each, UnitDemand)),
        knows=DISTRIBUTIONS,
        truthful=True,
        source=_SOURCE,
        bound="2, up to an estimate, for random and given orders",
    )

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        item = self.constraint.ends[:, 1]
        self.price = np.bincount(item, self.shares().value)[item] / 2

    def proofs(self) -> list[Proof]:
        return [Proof(2, _SOURCE, blind_orders_only=True, caveat=self.caveat)]
