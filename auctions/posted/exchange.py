"""The paper's "single-sample laminar" policy, which makes sense on any matroid.

Accept a bidder, if feasible, when replacing its sample by its value raises the best basis of the
samples. So a member of that basis must beat its own sample, and any other bidder the lowest sample
on the circuit that it closes.
"""

from agents.support.compiled import Floats
from auctions.constraints.matroid import Matroid
from auctions.constraints.partition import TruncatedPartition
from auctions.constraints.uniform import Uniform
from auctions.posted.base import PAPER, Evidence, Policy, Setting
from auctions.price_list import PriceList, one_price_each, thresholds
from auctions.pricers import FixedPricer, Pricer, Pricers
from auctions.ties import Ranked


class Exchange(Policy):
    name = "exchange"
    summary = "A bidder must beat the sample that it would displace from the samples' best basis."
    constraints = "any matroid"
    bound = "8 on uniform, partition and truncated partition"
    source = PAPER
    default_for = ("partition", "truncated-partition")
    fixed_prices = True
    constraint: Matroid
    needs = Matroid

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.alpha = 8.0 if isinstance(self.constraint, Uniform | TruncatedPartition) else None
        self.has_price_list = self.constraint.resources is not None

    def price_list(self, evidence: Evidence) -> PriceList:
        assert self.constraint.resources is not None
        return one_price_each(*self.prices(evidence), self.constraint.resources)

    def pricers(self, evidence: Evidence) -> Pricers:
        price, tie = self.prices(evidence)

        def start(trial: int) -> Pricer:
            return FixedPricer(self.constraint, list(map(Ranked, price[trial], tie[trial])))

        return start

    def prices(self, evidence: Evidence) -> tuple[Floats, Floats]:
        displaced = self.constraint.best_basis(evidence.samples, evidence.ties).displaced
        return thresholds(displaced, evidence.samples, evidence.ties)
