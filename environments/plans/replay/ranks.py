"""Auctions of one size by rank: what their winners paid, and what a model says they would."""

from typing import NamedTuple

import numpy as np

from agents.inference.recovery.base import Values
from agents.support.compiled import Floats, Ints
from environments.plans.replay.lots import Lots, SoldBy


class Ranks(NamedTuple):
    """As rules see them, with a row for each auction and the highest first.

    Each method is for an auction of so many `units`, and has a column for each winner.
    """

    bids: Floats
    values: Floats
    floor: Floats
    opening: Floats
    pays_its_bid: bool

    @classmethod
    def of(cls, lots: Lots, auctions: Ints, ranked: Values) -> "Ranks":
        origins = lots.origins[auctions]
        values = ranked.values + origins[:, None]
        bids = values
        if lots.reading.estimated:
            bids = np.sort(lots.bidding.rows(auctions), axis=1)[:, ::-1] + origins[:, None]
        pays_its_bid = lots.sold_by in (SoldBy.FIRST_PRICE, SoldBy.ASCENDING)
        opening = np.maximum(ranked.opening + origins, 0.0)
        return cls(bids, values, lots.floors[auctions], opening, pays_its_bid)

    def as_logged(self, units: int) -> Floats:
        if self.pays_its_bid:
            return self.bids[:, :units]
        return _best_loser(self.bids, self.floor, units)

    def by_second_price(self, units: int) -> Floats:
        return _best_loser(self.values, self.opening, units)


def _best_loser(ranked: Floats, least: Floats, units: int) -> Floats:
    price = np.maximum(ranked[:, units], least) if ranked.shape[1] > units else least
    # A buyer may have paid more than going without would have cost.
    return np.minimum(price[:, None], ranked[:, :units])
