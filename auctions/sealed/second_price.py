"""VCG (Vickrey, Clarke and Groves), which for one item is the second-price auction.

1. Serve the feasible set of most value.
2. Charge each winner what the others would get without it, less what they get now.
"""

from agents.support.compiled import Floats
from auctions.batch.sales import Sales
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import NOTHING
from auctions.rules.proofs import Proof, Values
from auctions.rules.rule import Entry
from auctions.sealed.base import SealedRule

_ONE_SAMPLE = "Dhangwatnotai, Roughgarden and Yan (2015)"
_MONOPOLY = "Hartline and Roughgarden (2009)"


class SecondPrice(SealedRule):
    entry = Entry(
        "second-price",
        "The feasible set of most value. A winner pays what its presence costs the others.",
        scope=scopes.ANY,
        knows=NOTHING,
        truthful=True,
        source="Vickrey (1961), Clarke (1971) and Groves (1973)",
        bound="revenue 2 on a matroid, with a lazy sample or an eager monopoly reserve",
        aliases=("vcg",),
    )

    def proofs(self) -> list[Proof]:
        if not scopes.MATROID.holds(self.constraint):
            return []
        return [
            Proof(2, _ONE_SAMPLE, "revenue", reserve="lazy", values=Values.IDENTICAL_REGULAR),
            Proof(2, _MONOPOLY, "revenue", reserve="monopoly", eager=True, values=Values.REGULAR),
        ]

    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Sales:
        return self.constraint.externalities(bids, ties)
