"""Myerson's optimal auction (1981).

1. Serve the feasible set of most ironed virtual value, among bidders for whom that is not negative.
2. Charge each winner the lowest value with which it would still win.

With unit demand this treats each (buyer, item) pair as a bidder, which is only an upper bound.
"""

import numpy as np

from agents.support.compiled import Floats
from auctions.batch.sales import Sales
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import DISTRIBUTIONS
from auctions.rules.rule import Entry, Setting
from auctions.sealed.base import SealedRule


class Myerson(SealedRule):
    entry = Entry(
        "myerson",
        "The feasible set of most ironed virtual value, at the lowest winning values.",
        scope=scopes.NO_MENUS,
        knows=DISTRIBUTIONS,
        truthful=True,
        source="Myerson (1981)",
        bound="the benchmark, if the seller's distributions are right",
    )
    pays_for_whole_buyers = False

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.ties_often = self.population.plateau is not None

    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Sales:
        population = self.population
        sales = self.constraint.optimum(population.virtual_values(bids), ties, population.plateau)
        payments = population.lowest_values(sales.winners, sales.payments)
        # Mapping a value to its virtual value and back can overshoot it by a rounding error.
        return Sales(sales.winners, np.minimum(payments, sales.of_winners(bids), out=payments))
