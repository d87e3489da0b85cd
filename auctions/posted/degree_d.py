"""Bipartite matching of degree d, with d squared sample vectors.

1. Number the edges at each vertex. An edge's two numbers pick its sample vector.
2. Its price is the least weight that would put it in that vector's heaviest matching.
3. It gets an offer with probability 1/3.
"""

from collections import Counter
from fractions import Fraction

import numpy as np

from auctions.batch.coins import Flips
from auctions.constraints.matching import Matching
from auctions.offers.price_list import PriceList, one_price_each
from auctions.posted.base import ListPolicy
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import Knowledge
from auctions.rules.proofs import (
    AZAR,
    LazyReduction,
    Proof,
)
from auctions.rules.rule import Entry, Setting
from auctions.solvers.bipartite import entry_prices


class DegreeD(ListPolicy):
    entry = Entry(
        "degree-d",
        "A third of the edges get an offer, at their critical weight among fresh samples.",
        scope=scopes.BIPARTITE,
        knows=Knowledge(wording="d² samples"),
        truthful=True,
        source=AZAR,
        bound="6.75",
        default_reserve="lazy",
    )
    constraint: Matching

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        assert self.constraint.left is not None
        self._left = self.constraint.left
        self.coins = (Flips(self.constraint.bidders, Fraction(1, 3)),)
        left, seen, numbers = set(self._left.tolist()), Counter[int](), []
        for ends in self.constraint.ends.tolist():
            numbers.append([seen[end] for end in (ends if ends[0] in left else ends[::-1])])
            seen.update(ends)
        self._vector = np.unique(numbers, axis=0, return_inverse=True)[1].ravel()
        self.knows = Knowledge(samples=int(self._vector.max()) + 1)

    def proofs(self) -> list[Proof]:
        # For identical regular values the paper's table has 27.
        return [Proof(6.75, AZAR, lazy=LazyReduction(compares_only=True, regular_loss=4))]

    def price_list(self, evidence: Evidence) -> PriceList:
        ends = self.constraint.ends
        offered = (evidence.coins[0] == 1) & (ends[:, 0] != ends[:, 1])
        price, tie = np.full(offered.shape, np.inf), np.zeros(offered.shape)
        for vector in range(self._vector.max() + 1):
            samples, ties = evidence.extra_samples(vector)
            wanted = offered & (self._vector == vector)
            entry_prices(self.constraint.graph, self._left, samples, ties, wanted, price, tie)
        return one_price_each(price, tie, self.constraint.resources)
