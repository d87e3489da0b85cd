"""The paper's reduction: split the bidders into parts, and sell one item in each.

Any one bidder from each part must be feasible. If that keeps 1/factor of the optimum, then
`max-sample` in every part is (2 × factor)-competitive.
"""

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, kernel
from auctions.batch.ties import beats
from auctions.constraints.matroid import Matroid
from auctions.offers.price_list import NESTED, NO_OPTION, PriceList, thresholds, unit_resources
from auctions.posted.base import ListPolicy
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import BY_COMPARING, PAPER, Caveat, Proof, Standing
from auctions.rules.rule import Entry, Setting
from auctions.splits import make_split
from auctions.splits.user import SplitCode


class SellInParts(ListPolicy):
    constraint: Matroid

    def __init__(self, setting: Setting, split: str | SplitCode | None = None) -> None:
        super().__init__(setting)
        self.split = make_split(split, self.constraint)
        self.coins, self.runs_user_code = self.split.coins, isinstance(split, SplitCode)
        self._resources = unit_resources(NESTED, np.arange(self.split.parts))

    def losing(self, loss: int, source: str) -> list[Proof]:
        """The proof that selling in the parts loses this much more than the split does."""
        if self.split.factor is None:
            return []
        declared = "It rests on the factor declared for the split, which is not checked."
        caveat = Caveat(Standing.DECLARED, declared) if self.runs_user_code else None
        return [Proof(float(loss * self.split.factor), source, lazy=BY_COMPARING, caveat=caveat)]

    def price_list(self, evidence: Evidence) -> PriceList:
        part = self.split.assign(evidence)
        return self.priced(part, np.ones(part.shape, np.bool_), part, evidence)

    def priced(self, part: Ints, counted: Flags, offered: Ints, evidence: Evidence) -> PriceList:
        setters = _largest(part, counted, self.split.parts, evidence.samples, evidence.ties)
        price, tie = thresholds(setters, evidence.samples, evidence.ties)
        return PriceList(offered, np.ones_like(part[0]), price, tie, self._resources)


class PartitionPolicy(SellInParts):
    entry = Entry(
        "partition",
        "Split the bidders into parts, and price each part at its largest sample.",
        scope=scopes.MATROID,
        knows=ONE_SAMPLE,
        truthful=True,
        source=PAPER,
        bound="2 × the split's factor",
        default_reserve="lazy",
    )

    def proofs(self) -> list[Proof]:
        return self.losing(2, PAPER)


class DensityPartition(SellInParts):
    entry = Entry(
        "density-partition",
        "`partition` with the density split.",
        scope=scopes.MATROID,
        knows=ONE_SAMPLE,
        truthful=True,
        source=PAPER,
        bound="2γ",
        default_reserve="lazy",
    )

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, "density")

    def proofs(self) -> list[Proof]:
        return self.losing(2, PAPER)


@kernel
def _largest(part: Ints, counted: Flags, parts: int, samples: Floats, ties: Floats) -> Ints:
    largest = np.full((len(part), parts), -1, np.int64)
    for trial in range(len(part)):
        for bidder in range(part.shape[1]):
            if part[trial, bidder] != NO_OPTION and counted[trial, bidder]:
                best = largest[trial, part[trial, bidder]]
                sample, tie = samples[trial, bidder], ties[trial, bidder]
                if best < 0 or beats(sample, tie, samples[trial, best], ties[trial, best]):
                    largest[trial, part[trial, bidder]] = bidder
    return largest
