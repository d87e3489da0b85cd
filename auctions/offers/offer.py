"""The price-then-reserve rule. Both engines, the adversary and sealed bids all use this one."""

import numpy as np

from agents.support.compiled import step
from auctions.batch.ties import beats

NO_OFFER, BELOW_PRICE, BELOW_RESERVE, BELOW_LAZY_RESERVE, BUYS = range(5)
PICKED = BELOW_LAZY_RESERVE
"""From this verdict up, the bidder uses up capacity."""


@step
def meets(bid: float, reserve: float) -> bool:
    """An equal bid meets a reserve."""
    return bid >= reserve


@step
def judge(
    bid: float, tie: float, price: float, price_tie: float, reserve: float, eager: bool
) -> int:
    """A bid must beat the price, tie-breakers included, and then meet the reserve."""
    if price == np.inf:
        return NO_OFFER
    if not beats(bid, tie, price, price_tie):
        return BELOW_PRICE
    if meets(bid, reserve):
        return BUYS
    return BELOW_RESERVE if eager else BELOW_LAZY_RESERVE


@step
def asked(price: float, reserve: float) -> float:
    """What a bidder pays if it buys."""
    return max(price, reserve)
