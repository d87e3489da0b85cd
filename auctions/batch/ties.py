"""Numbers with tie-breakers, compared as the pair (number, tie-breaker)."""

from collections import deque
from itertools import repeat
from typing import Any, Self

import numpy as np

from agents.support.compiled import Floats, step

LOSES_TIES = -1.0
"""The tie-breaker of a threshold that no sample set. Drawn ones lie between 0 and 1."""


class Ranked(float):
    """A float that keeps its tie-breaker through `max`, `min` and `sorted`."""

    __slots__ = ("tie",)
    tie: float

    def __new__(cls, number: float, tie: float = LOSES_TIES) -> Self:
        ranked = super().__new__(cls, number)
        ranked.tie = tie
        return ranked

    # `max`, `min` and `sorted` use these two, and pairs are slow to make.
    def __lt__(self, other: Any) -> bool:
        if type(other) is Ranked and ((gap := self - other) < 0.0 or gap > 0.0):
            return gap < 0.0
        return _pair(self) < _pair(other)

    def __gt__(self, other: Any) -> bool:
        if type(other) is Ranked and ((gap := self - other) < 0.0 or gap > 0.0):
            return gap > 0.0
        return _pair(self) > _pair(other)

    def __le__(self, other: Any) -> bool:
        return _pair(self) <= _pair(other)

    def __ge__(self, other: Any) -> bool:
        return _pair(self) >= _pair(other)

    # On an array of objects, NumPy's functions look for methods of the same name.
    def sqrt(self) -> float:
        return float(np.sqrt(float(self)))

    def log(self) -> float:
        return float(np.log(float(self)))

    def exp(self) -> float:
        return float(np.exp(float(self)))


def all_ranked(numbers: Floats, ties: Floats) -> list[Ranked]:
    """`Ranked` of each number and its tie-breaker, with no Python run for each."""
    ranked = list(map(float.__new__, repeat(Ranked), numbers.tolist()))
    deque(map(setattr, ranked, repeat("tie"), ties.tolist()), maxlen=0)
    return ranked


def tie_of(number: float) -> float:
    return number.tie if isinstance(number, Ranked) else LOSES_TIES


def _pair(number: float) -> tuple[float, float]:
    return float(number), tie_of(number)


@step
def beats(number: float, tie: float, other: float, other_tie: float) -> bool:
    return number > other or (number == other and tie > other_tie)
