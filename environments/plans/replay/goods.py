"""What each auction of a log sells, however many bidders it has."""

from functools import lru_cache
from typing import NamedTuple

from auctions.constraints.base import Constraint
from auctions.constraints.positions import Positions
from auctions.constraints.uniform import SingleItem, Uniform


class Goods(NamedTuple):
    """Identical `units`, or slots with `clicks`, or with neither a single item."""

    units: int | None = None
    clicks: tuple[float, ...] = ()

    def among(self, bidders: int) -> Constraint:
        return _constraint(self, bidders)

    @property
    def layers(self) -> dict[int, float]:
        """The goods as a sum of identical units: the weight of each number of them."""
        if not self.clicks:
            return {self.units or 1: 1.0}
        slots = Positions(len(self.clicks), self.clicks)
        return {layer.most_winners: drop for drop, layer in slots.layers()}


@lru_cache(maxsize=256)
def _constraint(goods: Goods, bidders: int) -> Constraint:
    if goods.clicks:
        return Positions(bidders, goods.clicks)
    return SingleItem(bidders) if goods.units is None else Uniform(bidders, goods.units)
