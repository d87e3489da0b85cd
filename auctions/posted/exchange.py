"""The paper's "single-sample laminar" policy, which makes sense on any matroid.

Accept a bidder, if feasible, when replacing its sample by its value raises the best basis of the
samples. So a member of that basis must beat its own sample, and any other bidder the lowest sample
on the circuit that it closes.
"""

from auctions.constraints.matroid import Matroid
from auctions.constraints.partition import TruncatedPartition
from auctions.constraints.uniform import Uniform
from auctions.offers.price_list import thresholds
from auctions.posted.base import FixedPolicy, Prices
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import BY_COMPARING, PAPER, Proof
from auctions.rules.rule import Entry, Setting


class Exchange(FixedPolicy):
    entry = Entry(
        "exchange",
        "A bidder must beat the sample that it would displace from the samples' best basis.",
        scope=scopes.MATROID,
        knows=ONE_SAMPLE,
        truthful=True,
        source=PAPER,
        bound="8 on uniform, partition and truncated partition",
        default_for=("partition", "truncated-partition"),
        default_reserve="lazy",
    )
    constraint: Matroid

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.equals_come_by_number = self.constraint.resources is None

    def proofs(self) -> list[Proof]:
        two_layers = isinstance(self.constraint, Uniform | TruncatedPartition)
        return [Proof(8, PAPER, lazy=BY_COMPARING)] if two_layers else []

    def prices(self, evidence: Evidence) -> Prices:
        displaced = self.constraint.best_basis(evidence.samples, evidence.ties).displaced
        return Prices(*thresholds(displaced, evidence.samples, evidence.ties))
