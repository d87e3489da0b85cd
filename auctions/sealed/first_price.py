"""The first-price auction: the feasible set of highest bids wins, and each pays its bid."""

from agents.support.compiled import Floats
from auctions.batch.sales import Sales
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import NOTHING
from auctions.rules.rule import Entry
from auctions.sealed.base import SealedRule


class FirstPrice(SealedRule):
    entry = Entry(
        "first-price",
        "The feasible set of highest bids wins, and each winner pays its bid.",
        scope=scopes.ANY,
        knows=NOTHING,
        truthful=False,
        source="Vickrey (1961)",
    )
    played_in_equilibrium = True

    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Sales:
        won = self.constraint.optimum(bids, ties)
        return won._replace(payments=won.of_winners(bids))
