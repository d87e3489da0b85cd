"""The paper's "single-sample matching" policy.

1. Match the samples greedily. A vertex's threshold is its matched sample, or else 0.
2. An edge's price is the larger threshold of its ends, and both ends must be free.
"""

import numpy as np

from agents.support.compiled import Ints, kernel
from auctions.batch.sorting import ascending
from auctions.constraints.matching import Matching
from auctions.offers.price_list import PriceList, one_price_each, thresholds
from auctions.posted.base import ListPolicy
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import (
    PAPER,
    LazyReduction,
    Proof,
)
from auctions.rules.rule import Entry


class GreedyMatching(ListPolicy):
    entry = Entry(
        "matching",
        "An edge must beat the samples that a greedy matching puts at its two ends.",
        scope=scopes.MATCHING,
        knows=ONE_SAMPLE,
        truthful=True,
        source=PAPER,
        bound="32",
        default_for=("matching", "unit-demand"),
        default_reserve="lazy",
    )
    constraint: Matching

    def proofs(self) -> list[Proof]:
        return [Proof(32, PAPER, lazy=LazyReduction(compares_only=True, covers_menus=True))]

    def price_list(self, evidence: Evidence) -> PriceList:
        order = ascending(evidence.samples, evidence.ties)
        setters = _setters(self.constraint.ends, self.constraint.vertices, order)
        price, tie = thresholds(setters, evidence.samples, evidence.ties)
        return one_price_each(price, tie, self.constraint.resources)


@kernel
def _setters(ends: Ints, vertices: int, order: Ints) -> Ints:
    """For each edge, the first edge of the greedy matching to touch it: perhaps itself."""
    setters = np.full(order.shape, -1, np.int64)
    matched_at = np.empty(vertices, np.int64)
    for trial in range(len(order)):
        matched_at[:] = -1
        for place in range(len(ends) - 1, -1, -1):
            edge = order[trial, place]
            one, other = ends[edge, 0], ends[edge, 1]
            if one != other:
                first = max(matched_at[one], matched_at[other])
                if first < 0:
                    first = matched_at[one] = matched_at[other] = place
                setters[trial, edge] = order[trial, first]
    return setters
