"""The paper's reduction: split the bidders into parts, and sell one item in each.

Any one bidder from each part must be feasible. If that keeps 1/factor of the optimum, then
`max-sample` in every part is (2 × factor)-competitive.
"""

from fractions import Fraction

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, kernel
from auctions.coins import Flips
from auctions.constraints.matroid import Matroid
from auctions.posted.base import AZAR, PAPER, Evidence, Policy, Setting
from auctions.price_list import NESTED, NO_OPTION, PriceList, thresholds, unit_resources
from auctions.splits import make_split
from auctions.splits.user import UserSplit
from auctions.ties import beats


class _SellInParts(Policy):
    constraints = "any matroid"
    _loss = 2
    needs = Matroid

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        assert isinstance(self.constraint, Matroid)
        self.split = make_split(setting.split, self.constraint)
        self.coins = self.split.coins
        factor = self.split.factor
        self.alpha = None if factor is None else float(self._loss * factor)
        if isinstance(self.split, UserSplit):
            self.runs_user_code = True
            self.caveat = "It rests on the factor declared for the split, which is not checked."
        self._resources = unit_resources(NESTED, np.arange(self.split.parts))

    def price_list(self, evidence: Evidence) -> PriceList:
        part = self.split.assign(evidence)
        return self._priced(part, np.ones(part.shape, np.bool_), part, evidence)

    def _priced(self, part: Ints, counted: Flags, offered: Ints, evidence: Evidence) -> PriceList:
        setters = _largest(part, counted, self.split.parts, evidence.samples, evidence.ties)
        price, tie = thresholds(setters, evidence.samples, evidence.ties)
        return PriceList(offered, np.ones_like(part[0]), price, tie, self._resources)


class Partition(_SellInParts):
    name = "partition"
    summary = "Split the bidders into parts, and price each part at its largest sample."
    bound = "2 × the split's factor"
    source = PAPER
    takes_split = True


class DensityPartition(_SellInParts):
    name = "density-partition"
    summary = "`partition` with the density split."
    bound = "2γ"
    source = PAPER

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting._replace(split="density"))


class SecretaryPartition(_SellInParts):
    name = "secretary-partition"
    summary = "In each part, a random half of the bidders set the price and the rest may buy."
    bound = "4 × the split's factor"
    source = AZAR
    takes_split = True
    _loss = 4

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.coins = (*self.coins, Flips(self.constraint.bidders, Fraction(1, 2)))

    def price_list(self, evidence: Evidence) -> PriceList:
        part, aside = self.split.assign(evidence), evidence.coins[-1] == 1
        return self._priced(part, aside, np.where(aside, NO_OPTION, part), evidence)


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
