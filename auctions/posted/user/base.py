"""What the user's functions and classes share."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.support.errors import UserCodeError, checked_amount, name_of
from agents.support.user_code import UserCode
from auctions.batch.ties import Ranked
from auctions.posted.base import Policy
from auctions.rules import scopes
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.rule import Entry, Setting

DEFAULT_RESERVE = "lazy"
REPEATED_TRIALS = 8
"""A run asks again about this many of its first trials, to catch chance from outside `rng`."""


class UserPolicy(Policy):
    runs_user_code = True

    def __init__(self, setting: Setting, code: UserCode) -> None:
        entry = Entry(name_of(code), "", scopes.ANY, ONE_SAMPLE, truthful=None, source="")
        super().__init__(setting, entry)
        self._code = code


def two_answers(name: str) -> UserCodeError:
    return UserCodeError(
        f"{name} gave two answers for one auction. Your Python must draw only from its `rng`, "
        "and keep nothing from one auction to the next."
    )


def as_numbers(returned: object, kinds: str) -> NDArray[Any] | None:
    """The user's array, unless it has gaps or is not of one of NumPy's `kinds`."""
    try:
        array = np.asarray(returned)
    except ValueError:  # rows of unequal lengths
        return None
    return array if array.dtype.kind in kinds and not np.ma.is_masked(returned) else None


def checked_price(price: object, source: str) -> float:
    if price is None:
        return math.inf
    return price if isinstance(price, Ranked) else checked_amount(price, source)
