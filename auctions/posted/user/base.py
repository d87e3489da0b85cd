"""What the user's functions and classes share."""

import math

from agents.support.errors import checked_amount
from auctions.batch.ties import Ranked
from auctions.posted.base import Policy
from auctions.rules.user import UserWritten

DEFAULT_RESERVE = "lazy"
REPEATED_TRIALS = 8
"""A run asks again about this many of its first trials, to catch chance from outside `rng`."""


class UserPolicy(UserWritten, Policy):
    pass


def checked_price(price: object, source: str) -> float:
    if price is None:
        return math.inf
    return price if isinstance(price, Ranked) else checked_amount(price, source)
