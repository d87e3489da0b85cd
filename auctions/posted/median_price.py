"""One item, priced at the median of the largest value."""

import math

from auctions.posted.one_price import OnePrice
from auctions.rules import scopes
from auctions.rules.knowledge import DISTRIBUTIONS
from auctions.rules.proofs import (
    BY_COMPUTING,
    Proof,
    Standing,
)
from auctions.rules.rule import Entry, Setting

_SOURCE = "Samuel-Cahn (1984)"


class MedianPrice(OnePrice):
    entry = Entry(
        "median-price",
        "The price is the median of the largest value.",
        scope=scopes.ONE_ITEM,
        knows=DISTRIBUTIONS,
        truthful=True,
        source=_SOURCE,
        bound="2",
        default_reserve="lazy",
    )

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        crowds = self.crowds

        def unsold_half_the_time(misses: list[float]) -> bool:
            return sum(chance * math.prod(map(pow, misses, n)) for n, chance in crowds) >= 0.5

        self.post_lowest(unsold_half_the_time)

    def proofs(self) -> list[Proof]:
        # Whoever beats this price meets a reserve at least half the time, in any order.
        lazy = BY_COMPUTING._replace(against_seeing_orders=Standing.ARGUED)
        return [Proof(2, _SOURCE, lazy=lazy, caveat=self.caveat)]
