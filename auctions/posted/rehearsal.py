"""The rehearsal algorithm for k units.

With q = max(1, floor(k - 2 sqrt k)), slot j has the min(j, q)-th largest sample as its threshold.
A bidder fills the free slot with the highest threshold that it beats, and pays the lowest one free.
"""

import math

import numpy as np

from auctions.batch.sorting import ascending
from auctions.constraints.uniform import Uniform
from auctions.offers.price_list import (
    FIRST_FREE,
    PriceList,
    same_prices_for_all,
    thresholds,
    unit_resources,
)
from auctions.posted.base import ListPolicy
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import (
    AZAR,
)
from auctions.rules.rule import Entry


class Rehearsal(ListPolicy):
    entry = Entry(
        "rehearsal",
        "Each unit has a threshold from the top samples; a bidder fills the highest it beats.",
        scope=scopes.UNIFORM,
        knows=ONE_SAMPLE,
        truthful=True,
        source=AZAR,
        bound="tends to 1 as k grows; no constant shown",
        default_reserve="lazy",
    )
    constraint: Uniform

    def price_list(self, evidence: Evidence) -> PriceList:
        units, bidders = self.constraint.units, self.constraint.bidders
        distinct = max(1, math.floor(units - 2 * math.sqrt(units)))
        slots = np.arange(min(units, 2 * bidders))  # any more could never be reached
        descending = ascending(evidence.samples, evidence.ties)[:, ::-1]
        padded = np.column_stack([descending, np.full(evidence.trials, -1)])
        setters = np.ascontiguousarray(padded[:, np.minimum(slots, min(distinct - 1, bidders))])
        price, tie = thresholds(setters, evidence.samples, evidence.ties)
        return same_prices_for_all(bidders, price, tie, unit_resources(FIRST_FREE, slots))
