"""The buyers' side of a batch of trials, in the form that kernels take."""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, step
from auctions.constraints.base import Constraint
from auctions.constraints.unit_demand import UnitDemand
from auctions.offers.offer import asked, judge

NO_NEGATIVE_INDICES = True


class Bids(NamedTuple):
    """Arrays by trial and bidder. `reserve` has a single row if all trials share it.

    Buyer b's menu is `menu[menu_start[b]:menu_start[b + 1]]`.
    """

    value: Floats
    bid: Floats
    tie: Floats
    reserve: Floats
    eager: bool
    menu_start: Ints
    menu: Ints

    def reserves(self, trial: int) -> Floats:
        row: Floats = self.reserve[min(trial, len(self.reserve) - 1)]
        return row


@step
def reserve_of(bids: Bids, trial: int, bidder: int) -> float:
    return float(bids.reserve[min(trial, len(bids.reserve) - 1), bidder])


@step
def face(bids: Bids, trial: int, bidder: int, price: float, tie: float) -> tuple[int, float]:
    """A bidder's verdict at a price, and what it would pay."""
    reserve = reserve_of(bids, trial, bidder)
    bid, bid_tie = bids.bid[trial, bidder], bids.tie[trial, bidder]
    return judge(bid, bid_tie, price, tie, reserve, bids.eager), asked(price, reserve)


def menus(constraint: Constraint) -> tuple[Ints, Ints]:
    if isinstance(constraint, UnitDemand):
        return constraint.graph.start[: constraint.buyers + 1], constraint.graph.edge
    everyone = np.arange(constraint.bidders + 1, dtype=np.int64)
    return everyone, everyone[:-1]
