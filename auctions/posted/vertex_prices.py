"""Matchings: an edge costs the sum of its ends' prices, and a vertex the surplus of its edges.

An edge's surplus is max(0, M - Q * price), with Q its chance of being in the best matching and M
its mean value there. With S the sum of the surpluses, the best welfare is at most 3S. A sale costs
the other edges at most its price in surplus, so welfare is at least S.

That needs no two sides to the graph. It holds with menus too: at most one of a buyer's edges is in
the best matching, so its favourite offer is worth the surpluses of all that are still open.
"""

import numpy as np

from agents.support.compiled import Floats, Ints
from auctions.posted.matching_shares import FromBestMatchings, Shares
from auctions.rules import scopes
from auctions.rules.knowledge import DISTRIBUTIONS
from auctions.rules.proofs import Proof
from auctions.rules.rule import Entry, Setting

_SOURCE = "Gravin and Wang (2019)"
_ROUNDS = 64


class VertexPrices(FromBestMatchings):
    entry = Entry(
        "vertex-prices",
        "An edge costs the sum of its ends' prices, and a vertex the surplus of its edges.",
        scope=scopes.MATCHING,
        knows=DISTRIBUTIONS,
        truthful=True,
        source=_SOURCE,
        bound="3, up to an estimate, for random and given orders",
    )

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        ends = self.constraint.ends
        self.price = balanced(ends, self.shares())[ends].sum(axis=1)

    def proofs(self) -> list[Proof]:
        caveat = self.caveat
        if self.constraint.has_menus or self.constraint.left is None:
            ours = "Beyond the edges of a bipartite graph, it rests on the argument in our manual."
            caveat = caveat._replace(text=f"{caveat.text} {ours}")
        return [Proof(3, _SOURCE, blind_orders_only=True, caveat=caveat)]


def balanced(ends: Ints, shares: Shares) -> Floats:
    """The vertices' prices. Chances at a vertex sum to at most 1, so errors halve each round."""
    prices = np.zeros(ends.max() + 1)
    for _ in range(_ROUNDS):
        surplus = np.maximum(shares.value - shares.chance * prices[ends].sum(axis=1), 0.0)
        gap = np.bincount(ends.ravel(), np.repeat(surplus, 2)) - prices
        prices += gap / 2
    if not np.abs(gap).max() <= 1e-9 * prices.max():
        raise ArithmeticError(f"the vertex prices did not settle in {_ROUNDS} rounds.")
    return prices
