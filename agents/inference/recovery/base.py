"""What every reading of a log's bids offers.

Here the highest amount always wins: a supplier's offers and costs are negative.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from agents.inference.recovery.curves import ValueCurve
from agents.inference.recovery.rivals import (
    UNCONTESTED,
    Groups,
    Layers,
    grouped,
    members_of,
    merged_if_thin,
    places_of,
)
from agents.support.compiled import Flags, Floats, Ints

Response = Callable[[Floats], Floats]
"""From each auction's reserve to the equilibrium's bids. Those of lower values mean nothing."""

FEWEST_BIDS = 30
"""In a group of auctions, and in the contested auctions of a whole log."""


@dataclass(frozen=True, eq=False)
class Bidding:
    """Auction a has `bids[start[a]:start[a + 1]]`, none of them below its entry in `floors`."""

    start: Ints
    bids: Floats
    floors: Floats
    segments: Ints
    layers: Layers
    rivals_known: bool = True
    sign: int = 1

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    @cached_property
    def contested(self) -> Flags:
        """Where somebody must lose, or at least get less."""
        return self.sizes > min(self.layers)

    def places(self, auctions: Ints) -> Ints:
        return places_of(self.start, auctions)

    def rows(self, auctions: Ints) -> Floats:
        """The bids of auctions that all have the same number."""
        places: Ints = self.start[auctions, None] + np.arange(self.sizes[auctions[0]])
        return self.bids[places]

    def by_size(self) -> Iterator[Ints]:
        return iter(members_of(np.where(self.sizes > 0, self.sizes, UNCONTESTED)))


class Values(NamedTuple):
    """A row for each auction that was asked for.

    Nothing was sold for less than `opening`, whatever the reserve was. `factor` is the lot's.
    """

    values: Floats
    opening: Floats
    factor: Floats

    def highest_first(self) -> "Values":
        return self._replace(values=np.sort(self.values, axis=1)[:, ::-1])


class Reading(ABC):
    estimated: ClassVar[bool] = True
    """Whether the values are estimated from the bids, and so have a noise of their own."""

    common_share = 0.0
    """Of the variance of the bids' logarithms: the lot's share, where that is clear."""

    def __init__(self, bidding: Bidding) -> None:
        self.bidding = bidding

    @abstractmethod
    def values(self, auctions: Ints, rng: np.random.Generator) -> Values:
        """For auctions of one size, each of which may be listed many times."""

    def resampled(self, counts: Ints) -> Self:
        """The same reading, estimated from each auction taken that many times."""
        again = copy.copy(self)
        vars(again).pop("_value_curves", None)
        again._estimate(counts)
        return again

    def _estimate(self, counts: Ints) -> None:  # noqa: B027
        pass

    @cached_property
    def groups(self) -> Groups:
        """The auctions in which bidders would bid alike, if they paid their bids."""
        return self._grouped(FEWEST_BIDS)

    def every_value(self, rng: np.random.Generator) -> Values:
        """One draw for the whole log, with the values in the places of its bids."""
        bidding = self.bidding
        every = Values(bidding.bids.copy(), bidding.floors.copy(), np.ones(len(bidding.sizes)))
        for auctions in bidding.by_size():
            values, every.opening[auctions], every.factor[auctions] = self.values(auctions, rng)
            every.values[bidding.places(auctions)] = values.ravel()
        return every

    def first_price_bids(self, auctions: Ints, drawn: Values) -> Response:
        """`drawn` has each auction's highest values, or all of them, with the highest first."""
        groups = self.groups.of_auction[auctions]

        def respond(reserves: Floats) -> Floats:
            bids = np.repeat(reserves[:, None], drawn.values.shape[1], axis=1)
            for rows in members_of(groups):
                curve = self._value_curves[groups[rows[0]]]
                bids[rows] = curve.bid_of(drawn.values[rows], bids[rows])
            return bids

        return respond

    @cached_property
    def _value_curves(self) -> list[ValueCurve]:
        bidding, values = self.bidding, self.every_value(np.random.default_rng(0)).values
        return [
            ValueCurve(values[bidding.places(auctions)], bidding.sizes[auctions], bidding.layers)
            for auctions in members_of(self.groups.of_auction)
        ]

    def _kinds(self, fewest: int) -> Groups:
        bidding = self.bidding
        return merged_if_thin(bidding.segments, bidding.sizes * bidding.contested, fewest)

    def _grouped(self, fewest: int, kinds: Groups | None = None) -> Groups:
        bidding, kinds = self.bidding, kinds or self._kinds(fewest)
        known = bidding.rivals_known
        competing = bidding.contested if known else bidding.sizes > 0
        groups = grouped(bidding.sizes, kinds.of_auction, competing, fewest, by_size=known)
        return groups._replace(pooled=max(groups.pooled, kinds.pooled))


class AsValues(Reading):
    """A second-price log, whose bids are values."""

    estimated = False

    def values(self, auctions: Ints, rng: np.random.Generator) -> Values:
        bidding = self.bidding
        return Values(bidding.rows(auctions), bidding.floors[auctions], np.ones(len(auctions)))


def taken(auctions: Ints, counts: Ints) -> Ints:
    """Each as often as it came up in a resample, or if too few did, each once."""
    return np.repeat(auctions, counts[auctions]) if counts[auctions].sum() > 1 else auctions
