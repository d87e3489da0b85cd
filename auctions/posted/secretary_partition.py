"""The earlier reduction: the same parts as `partition`, with half the bidders only watched."""

from fractions import Fraction

import numpy as np

from auctions.batch.coins import Flips
from auctions.offers.price_list import NO_OPTION, PriceList
from auctions.posted.partition import SellInParts
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import (
    AZAR,
    Proof,
)
from auctions.rules.rule import Entry, Setting
from auctions.splits.user import SplitCode


class SecretaryPartition(SellInParts):
    entry = Entry(
        "secretary-partition",
        "In each part, a random half of the bidders set the price and the rest may buy.",
        scope=scopes.MATROID,
        knows=ONE_SAMPLE,
        truthful=True,
        source=AZAR,
        bound="4 × the split's factor",
        default_reserve="lazy",
    )

    def __init__(self, setting: Setting, split: str | SplitCode | None = None) -> None:
        super().__init__(setting, split)
        self.coins = (*self.coins, Flips(self.constraint.bidders, Fraction(1, 2)))

    def proofs(self) -> list[Proof]:
        return self.losing(4, AZAR)

    def price_list(self, evidence: Evidence) -> PriceList:
        part, aside = self.split.assign(evidence), evidence.coins[-1] == 1
        return self.priced(part, aside, np.where(aside, NO_OPTION, part), evidence)
