"""The generalized second-price auction, by which ad slots are sold.

1. Fill the slots in order of quality × bid.
2. Charge each winner, for a click, the least bid that would keep its slot.
"""

from agents.support.compiled import Floats
from auctions.batch.sales import Sales
from auctions.constraints.positions import Positions
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import NOTHING
from auctions.rules.rule import Entry
from auctions.sealed.base import SealedRule


class GeneralizedSecondPrice(SealedRule):
    entry = Entry(
        "gsp",
        "Slots go by quality × bid. Each pays, for a click, the least bid that keeps it.",
        scope=scopes.POSITIONS,
        knows=NOTHING,
        truthful=False,
        source="Edelman, Ostrovsky and Schwarz (2007), and Varian (2007)",
        default_for=("positions",),
    )
    played_in_equilibrium = True
    constraint: Positions

    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Sales:
        return self.constraint.ranking(bids, ties)
