"""What a log's auctions were: their rule, their reserves, their scales, and who was selling.

Rules know only bidders who want to buy. They see amounts as multiples of each lot's scale, and a
supplier of cost c as a bidder of value `unsold` − c. Users see neither.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from agents.inference.recovery.ascending import Ascending
from agents.inference.recovery.base import FEWEST_BIDS, AsValues, Bidding, Reading
from agents.inference.recovery.first_price import FirstPrice
from agents.sources.logged import Log
from agents.support.compiled import Floats, Ints
from agents.support.errors import counted
from environments.plans.replay.goods import Goods

FEWEST_CONTESTED = 10


class SoldBy(StrEnum):
    SECOND_PRICE = "second-price"
    FIRST_PRICE = "first-price"
    ASCENDING = "ascending"


def own_policy(sold_by: str | None) -> str:
    """The sealed-bid rule that keeps a log's format."""
    return "first-price" if sold_by == SoldBy.FIRST_PRICE else "second-price"


@dataclass(frozen=True, eq=False)
class Lots:
    """`log` is in money, and holds one segment after another, as `bounds` says.

    `scale`, `reserve` and `unsold` have an entry for each auction, the last two as multiples of
    the first. `about` is for the record.
    """

    log: Log
    goods: Goods
    bounds: Ints
    segment_names: Sequence[str] = ()
    sold_by: SoldBy | None = None
    lowest_wins: bool = False
    rivals_known: bool = True
    scale: Floats | None = None
    reserve: Floats | None = None
    unsold: Floats | None = None
    about: dict[str, object] = field(default_factory=dict)

    @cached_property
    def are_plain(self) -> bool:
        """Like goods with no reserve, whose bids are simply taken as values."""
        given = (self.sold_by, self.scale, self.reserve, self.unsold)
        return all(each is None for each in given) and not (self.lowest_wins or self.segment_names)

    @property
    def sign(self) -> int:
        return -1 if self.lowest_wins else 1

    @property
    def all_awarded(self) -> bool:
        """Whether a buyer has no ceiling, and no cost of going without."""
        return self.lowest_wins and self.reserve is None and self.unsold is None

    @cached_property
    def scales(self) -> Floats:
        return self._each(1.0) if self.scale is None else self.scale

    @cached_property
    def origins(self) -> Floats:
        """The amount at which a bidder's value is 0."""
        if not self.lowest_wins:
            return self._each(0.0)
        if (given := self.reserve if self.unsold is None else self.unsold) is not None:
            return given
        highest, held = np.zeros(len(self.log.sizes)), self.log.sizes > 0
        highest[held] = np.maximum.reduceat(-self._signed_bids, self.log.start[:-1][held])
        return highest

    @cached_property
    def floors(self) -> Floats:
        """The reserves that were in force, as rules see them."""
        return self._each(0.0) if self.reserve is None else self.for_rules(self.reserve)

    @cached_property
    def floor_range(self) -> tuple[float, float]:
        return float(self.floors.min()), float(self.floors.max())

    def is_in_range(self, amount: float) -> bool:
        """Whether every bid that would meet this reserve or price met the one in force too."""
        return self.sign * amount >= self._tightest - 1e-9 * abs(amount)

    @cached_property
    def _tightest(self) -> float:
        binding = self.bidding.floors[self.floors > 0]
        return float(binding.max(initial=-np.inf))

    @cached_property
    def kept(self) -> Floats:
        """What a unit that is not sold adds to the revenue. A buyer saves nothing by it."""
        return self._each(0.0) if self.unsold is None or self.lowest_wins else self.unsold

    @cached_property
    def outlays(self) -> Floats:
        """For a buyer, the money that each auction would cost if nothing were awarded."""
        return self.origins * self.scales * max(self.goods.layers)

    @cached_property
    def segments(self) -> Ints:
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))

    @cached_property
    def bidding(self) -> Bidding:
        bids = self._signed_bids
        floors = (
            self._each(min(float(bids.min()), 0.0))
            if self.reserve is None
            else self.sign * self.reserve
        )
        market = (self.segments, self.goods.layers, self.rivals_known, self.sign)
        return Bidding(self.log.start, bids, floors, *market)

    @cached_property
    def shows_values(self) -> bool:
        """Whether bids are values, or else there are enough of them to recover values from."""
        if self.sold_by in (None, SoldBy.SECOND_PRICE):
            return True
        sizes = self.log.sizes[self.bidding.contested]
        return len(sizes) >= FEWEST_CONTESTED and int(sizes.sum()) >= FEWEST_BIDS

    @property
    def too_few(self) -> str:
        """Why it does not show values, to follow "the log has"."""
        return (
            f"{counted(int(self.bidding.contested.sum()), 'auction')} with rivals, which is too "
            f"few to recover values: that takes {FEWEST_CONTESTED}, with {FEWEST_BIDS} bids."
        )

    @cached_property
    def reading(self) -> Reading:
        if not self.shows_values or self.sold_by in (None, SoldBy.SECOND_PRICE):
            return AsValues(self.bidding)
        return (FirstPrice if self.sold_by is SoldBy.FIRST_PRICE else Ascending)(self.bidding)

    def for_rules(self, amounts: Floats | float, auctions: Ints | slice = slice(None)) -> Floats:
        """A user's reserves or prices. Nobody pays more than going without would cost."""
        return np.maximum(self.origins[auctions] + self.sign * amounts, 0.0)

    def values_for_rules(self, values: Floats) -> Floats:
        """From a reading's, which has one in the place of each bid."""
        return np.maximum(values + np.repeat(self.origins, self.log.sizes), 0.0)

    def for_users(self, amounts: Floats | float, auction: int) -> Floats:
        """The inverse, still as multiples of the scale."""
        turned: Floats = self.sign * (amounts - self.origins[auction]) + 0.0
        return turned

    @cached_property
    def _signed_bids(self) -> Floats:
        bids = self.log.bids
        bids = bids if self.scale is None else bids / np.repeat(self.scale, self.log.sizes)
        return -bids if self.lowest_wins else bids

    def _each(self, number: float) -> Floats:
        return np.broadcast_to(number, self.log.sizes.shape)
