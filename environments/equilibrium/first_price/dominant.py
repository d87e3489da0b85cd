"""One bidder so strong that it does best to outbid every value of its rivals.

Bids that fall short of theirs by a little lose almost nothing, so a numerical solver stops early.
"""

from collections.abc import Sequence

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.support.compiled import Floats, Ints
from environments.equilibrium.first_price.kinds import Kind


class Dominant(Equilibrium):
    """The strong bidder always makes one bid, and the others bid their values."""

    def __init__(self, strong: int, bid: float) -> None:
        self._strong, self._bid = strong, bid

    def _shade(self, bidders: Ints, values: Floats, ties: Floats) -> None:
        np.minimum(values, self._bid, out=values, where=np.ravel(bidders) == self._strong)


def dominant(kinds: Sequence[Kind]) -> Dominant | None:
    """For one item, if even the strong bidder's lowest value gains nothing by bidding less."""
    strong = max(kinds, key=lambda kind: kind.curve.pieces.low[0])
    lowest = float(strong.curve.pieces.low[0])
    rivals = [kind for kind in kinds if kind is not strong]
    top = max(float(kind.curve.pieces.high[-1]) for kind in rivals)
    if len(strong.members) > 1 or not strong.reserve <= top < lowest:
        return None
    if any(kind.reserve > strong.reserve for kind in rivals):
        return None
    offers = np.concatenate(
        [np.linspace(strong.reserve, top, 4097), *(k.curve.values for k in rivals)]
    )
    offers = offers[(strong.reserve <= offers) & (offers <= top)]
    chances = np.ones(len(offers))
    for kind in rivals:
        chances *= (1 - kind.curve.survival(offers)) ** len(kind.members)
    if ((lowest - offers) * chances).max() > (lowest - top) * (1 + 1e-9):
        return None
    return Dominant(int(strong.members[0]), float(np.nextafter(top, np.inf)))
