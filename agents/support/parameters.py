"""Checks of the numbers and flags that a study gives."""

import numbers
from typing import TypeGuard

import numpy as np

from agents.support.compiled import Floats
from agents.support.errors import InputError

LARGEST_AMOUNT = 1e100
"""Of any value, bid or price, so that sums of their squares stay finite."""


def is_number(given: object) -> TypeGuard[float]:
    """Python counts true and false as numbers, and a study does not."""
    return isinstance(given, numbers.Real) and not isinstance(given, bool)


def is_amount(given: object) -> bool:
    return is_number(given) and 0 <= float(given) <= LARGEST_AMOUNT


def checked_amounts(given: object, key: str, bidders: int) -> Floats:
    """One amount for everyone, as an array of one, or else an amount for each bidder."""
    given = given.tolist() if hasattr(given, "tolist") else given
    listed = list(given) if isinstance(given, list | tuple | range) else None
    for amount in [given] if listed is None else listed:
        if not is_amount(amount):
            raise InputError(
                f"{key} must be a number of at least 0, or a list of them by bidder, "
                f"but it has {amount!r}."
            )
    if listed is not None and len(listed) != bidders:
        raise InputError(f"{key} has {len(listed):,} entries, and needs {bidders:,}: one for each.")
    return np.array([given] if listed is None else listed, np.float64)


def checked_flag(flag: object, key: str) -> bool:
    if not isinstance(flag, bool | np.bool_):
        raise InputError(f"{key} must be true or false, not {flag!r}.")
    return bool(flag)


def whole_number(number: object, what: str, least: int, most: int) -> int:
    if not is_number(number) or float(number) % 1 != 0:
        raise InputError(f"{what} must be a whole number, not {number!r}.")
    whole = int(float(number))
    if whole < least:
        raise InputError(f"{what} must be at least {least}, not {whole:,}.")
    if whole > most:
        raise InputError(f"{what} must be at most {most:,}, not {whole:,}.")
    return whole
