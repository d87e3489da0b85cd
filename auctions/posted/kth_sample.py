"""k identical units, all priced at the k-th largest sample."""

from auctions.batch.sorting import kth_largest
from auctions.constraints.uniform import Uniform
from auctions.offers.price_list import PriceList, one_price_for_all, thresholds
from auctions.posted.base import ListPolicy
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import (
    BY_COMPARING,
    Proof,
)
from auctions.rules.rule import Entry

_SOURCE = "Nuti and Westbrook (2024)"


class KthSample(ListPolicy):
    entry = Entry(
        "kth-sample",
        "For k units, one price: the k-th largest sample, or 0 if there are fewer.",
        scope=scopes.UNIFORM,
        knows=ONE_SAMPLE,
        truthful=True,
        source=_SOURCE,
        bound="2",
        default_for=("uniform",),
        default_reserve="lazy",
    )
    constraint: Uniform

    def proofs(self) -> list[Proof]:
        return [Proof(2, _SOURCE, lazy=BY_COMPARING)]

    def price_list(self, evidence: Evidence) -> PriceList:
        setter = kth_largest(evidence.samples, evidence.ties, self.constraint.units)
        price, tie = thresholds(setter.reshape(-1, 1), evidence.samples, evidence.ties)
        return one_price_for_all(self.constraint.bidders, price, tie, self.constraint.units)
