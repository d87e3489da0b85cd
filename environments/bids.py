"""The buyers' side of a batch of trials, in the form that kernels take."""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints
from auctions.constraints.base import Constraint
from auctions.constraints.unit_demand import UnitDemand


class Bids(NamedTuple):
    """Arrays by trial and bidder. Buyer b's menu is `menu[menu_start[b]:menu_start[b + 1]]`."""

    value: Floats
    bid: Floats
    tie: Floats
    reserve: Floats
    eager: bool
    menu_start: Ints
    menu: Ints


def menus(constraint: Constraint) -> tuple[Ints, Ints]:
    if isinstance(constraint, UnitDemand):
        return constraint.graph.start[: constraint.buyers + 1], constraint.graph.edge
    everyone = np.arange(constraint.bidders + 1, dtype=np.int64)
    return everyone, everyone[:-1]
