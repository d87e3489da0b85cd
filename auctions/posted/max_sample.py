"""One item, priced at the largest sample."""

from auctions.offers.price_list import PriceList, one_price_for_all, thresholds
from auctions.posted.base import ListPolicy
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import BY_COMPARING, Proof
from auctions.rules.rule import Entry

_SOURCE = "Rubinstein, Wang and Weinberg (2020)"


class MaxSample(ListPolicy):
    entry = Entry(
        "max-sample",
        "The price is the largest sample.",
        scope=scopes.ONE_ITEM,
        knows=ONE_SAMPLE,
        truthful=True,
        source=_SOURCE,
        bound="2",
        default_for=("single-item",),
        default_reserve="lazy",
    )

    def proofs(self) -> list[Proof]:
        return [Proof(2, _SOURCE, lazy=BY_COMPARING)]

    def price_list(self, evidence: Evidence) -> PriceList:
        largest = self.constraint.optimum(evidence.samples, evidence.ties).winners
        price, tie = thresholds(largest, evidence.samples, evidence.ties)
        return one_price_for_all(self.constraint.bidders, price, tie, units=1)
