"""What happened to one bidder in one auction."""

import math
from enum import StrEnum
from typing import NamedTuple


class Outcome(StrEnum):
    """How a bidder's visit ended. Each member equals its text, as `trace` shows it.

    WON; NO_OFFER; BELOW_PRICE; BELOW_RESERVE, which left the capacity free; BELOW_LAZY_RESERVE,
    which used it up; REFUSED by the policy after beating its price; CHOSE_ANOTHER item of a menu;
    LEFT before being served; TOO_LATE for the horizon; ABSENT from this auction; and LOST to
    higher sealed bids.
    """

    WON = "won"
    NO_OFFER = "no offer"
    BELOW_PRICE = "below price"
    BELOW_RESERVE = "below reserve"
    BELOW_LAZY_RESERVE = "below lazy reserve"
    REFUSED = "refused"
    CHOSE_ANOTHER = "chose another"
    LEFT = "left"
    TOO_LATE = "too late"
    ABSENT = "absent"
    LOST = "lost"


_COMMITTED = frozenset((Outcome.WON, Outcome.BELOW_LAZY_RESERVE, Outcome.REFUSED))


class Visit(NamedTuple):
    """What happened to one bidder, as an order of your own sees it in `history`.

    Parameters
    ----------
    bidder : int
    bid : float
        NaN for a bidder who was never served.
    price : float
        The policy's price, which is infinite if it made no offer.
    reserve : float
    outcome : Outcome
    payment : float
        0 unless the bidder won, or the rule charges losers.
    """

    bidder: int
    bid: float
    price: float
    reserve: float
    outcome: Outcome
    payment: float = 0.0

    @property
    def won(self) -> bool:
        """Whether the bidder bought."""
        return self.outcome is Outcome.WON

    @property
    def reached_policy(self) -> bool:
        """Whether the policy was asked to commit, which is what changes its state."""
        return self.outcome in _COMMITTED


def unserved(bidder: int, outcome: Outcome) -> Visit:
    """The visit of a bidder who never heard a price or made a bid."""
    return Visit(bidder, math.nan, math.inf, math.nan, outcome)
