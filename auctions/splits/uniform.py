"""k units: each bidder joins one of k parts at random."""

import math

import numpy as np

from agents.support.compiled import Ints, kernel
from auctions.batch.coins import Dice
from auctions.constraints.matroid import Matroid
from auctions.constraints.uniform import Uniform
from auctions.rules.evidence import Evidence
from auctions.splits.base import Split


class RandomParts(Split):
    name = "uniform"
    summary = "Each bidder joins one of k parts at random."
    bound = "e/(e−1), or 1 for a single item"
    source = "Babaioff, Dinitz, Gupta, Immorlica and Talwar (2009)"
    default_for = ("single-item", "uniform")

    def __init__(self, matroid: Matroid) -> None:
        assert isinstance(matroid, Uniform)
        self._units, self.parts = matroid.units, matroid.rank
        self.factor = 1 if matroid.units == 1 else math.e / (math.e - 1)
        self.coins = (Dice(matroid.bidders, matroid.units),)

    def assign(self, evidence: Evidence) -> Ints:
        rolls = evidence.coins[0].astype(np.int64)
        return rolls if self._units == self.parts else _named_by_member(rolls, self._units)


@kernel
def _named_by_member(rolls: Ints, faces: int) -> Ints:
    """With more parts than bidders, naming a part by a member keeps the price list small."""
    member = np.empty(faces, np.int64)
    for row in rolls:
        for bidder in range(len(row)):
            member[row[bidder]] = bidder
        for bidder in range(len(row)):
            row[bidder] = member[row[bidder]]
    return rolls
