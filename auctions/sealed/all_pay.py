"""The all-pay auction, a model of contests: the highest bids win, and everyone pays their bid."""

import numpy as np

from agents.support.compiled import Floats
from auctions.batch.sales import Shares
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import NOTHING
from auctions.rules.rule import Entry
from auctions.sealed.base import SealedRule


class AllPay(SealedRule):
    entry = Entry(
        "all-pay",
        "The highest bids win, and everyone pays their bid.",
        scope=scopes.UNIFORM,
        knows=NOTHING,
        truthful=False,
        source="Krishna and Morgan (1997)",
    )
    played_in_equilibrium = True
    shares_out = True

    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Shares:
        shares, _ = self.constraint.optimum(bids, ties).by_bidder(self.constraint.bidders)
        return Shares.of_everyone(shares, np.maximum(bids, 0.0))
