"""The seller's own price, whatever the bidders are."""

from collections.abc import Sequence

from agents.support.parameters import checked_amounts
from auctions.posted.base import FixedPolicy, Prices
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import NOTHING
from auctions.rules.rule import Entry, Setting


class FixedPrice(FixedPolicy):
    entry = Entry(
        "fixed-price",
        "`price` for everyone, or a list by bidder, for as long as a sale is feasible.",
        scope=scopes.WHOLE_WINNERS,
        knows=NOTHING,
        truthful=True,
        source="",
    )

    def __init__(self, setting: Setting, price: float | Sequence[float]) -> None:
        super().__init__(setting)
        self.price = checked_amounts(price, "price", self.constraint.bidders)

    def prices(self, evidence: Evidence) -> Prices:
        return Prices.met_by_equal_bids(self.price[None, :])
