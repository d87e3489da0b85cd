"""Any matroid: pick one of a family of independent sets that covers every bidder equally often.

1. Drop the loops, and keep one bidder of each parallel class.
2. If what is left has density p/q, cover each element q times with p independent sets.
3. Each trial picks one of those sets. Each member's parallel class is a part.
"""

from fractions import Fraction

import numpy as np

from agents.support.compiled import Ints
from agents.support.errors import InputError
from auctions.batch.coins import Dice
from auctions.constraints.matroid import Matroid
from auctions.rules.evidence import Evidence
from auctions.solvers.basis import NO_RIVAL
from auctions.splits.base import NO_PART, Split
from auctions.splits.covering import fractional_cover

MOST_BIDDERS = 2000


class DensitySplit(Split):
    name = "density"
    summary = "Pick one of p independent sets that together hold each bidder q times."
    bound = "γ = p/q, the largest |S|/rank(S) without loops and parallels"
    source = "Soto (2011)"

    @classmethod
    def fits(cls, matroid: Matroid) -> bool:
        return True

    def __init__(self, matroid: Matroid) -> None:
        if matroid.bidders > MOST_BIDDERS:
            raise InputError(
                f"the density split takes at most {MOST_BIDDERS:,} bidders, "
                f"not {matroid.bidders:,}. Use the exchange policy."
            )
        leader = _parallel_leaders(matroid)
        self.density, cover = fractional_cover(matroid, np.unique(leader[leader != NO_PART]))
        self.factor = self.density
        self.parts, self.coins = max(1, matroid.rank), (Dice(1, len(cover)),)
        place_in_set = np.where(cover, np.cumsum(cover, axis=1) - 1, NO_PART)
        self._parts_of_set: Ints = np.where(leader != NO_PART, place_in_set[:, leader], NO_PART)

    def assign(self, evidence: Evidence) -> Ints:
        return np.ascontiguousarray(self._parts_of_set[evidence.coins[0][:, 0].astype(np.int64)])


class CographicSplit(DensitySplit):
    name = "cographic"
    summary = "The density split. Bridges are loops, and the edges of a two-edge cut are parallel."
    bound = "3"
    default_for = ("cographic",)

    @classmethod
    def fits(cls, matroid: Matroid) -> bool:
        return matroid.kind == "cographic"

    def __init__(self, matroid: Matroid) -> None:
        super().__init__(matroid)
        self.factor = Fraction(3)


def _parallel_leaders(matroid: Matroid) -> Ints:
    """Each bidder's lowest parallel bidder, or `NO_PART` for a loop.

    When greedy starts with a bidder, those whose circuits end at it are parallel to it.
    """
    everyone = np.arange(matroid.bidders)
    member, rival = matroid.greedy((everyone[:, None] + everyone) % matroid.bidders)
    parallel = (~member & (rival == everyone[:, None])) | np.eye(matroid.bidders, dtype=np.bool_)
    loop = ~member[0] & (rival[0] == NO_RIVAL)
    return np.where(loop, NO_PART, parallel.argmax(axis=0))
