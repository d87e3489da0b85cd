"""Numbers with tie-breakers, compared as the pair (number, tie-breaker)."""

from typing import Any, Self

import numpy as np

from agents.compiled import Floats, Ints, kernel, step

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

    def __lt__(self, other: Any) -> bool:
        return _pair(self) < _pair(other)

    def __le__(self, other: Any) -> bool:
        return _pair(self) <= _pair(other)

    def __gt__(self, other: Any) -> bool:
        return _pair(self) > _pair(other)

    def __ge__(self, other: Any) -> bool:
        return _pair(self) >= _pair(other)

    # On an array of objects, NumPy's functions look for methods of the same name.
    def sqrt(self) -> float:
        return float(np.sqrt(float(self)))

    def log(self) -> float:
        return float(np.log(float(self)))

    def exp(self) -> float:
        return float(np.exp(float(self)))


def tie_of(number: float) -> float:
    return number.tie if isinstance(number, Ranked) else LOSES_TIES


def _pair(number: float) -> tuple[float, float]:
    return float(number), tie_of(number)


@step
def beats(number: float, tie: float, other: float, other_tie: float) -> bool:
    return number > other or (number == other and tie > other_tie)


def ascending(numbers: Floats, ties: Floats) -> Ints:
    """Each row's indices from the lowest pair to the highest."""
    order = np.argsort(numbers, axis=1).astype(np.int64, copy=False)
    _settle_ties(order, numbers, ties)
    return order


def kth_largest(numbers: Floats, ties: Floats, k: int) -> Ints:
    """The index of each row's k-th largest pair, or -1 if the rows are shorter than that."""
    trials, count = numbers.shape
    if k > count:
        return np.full(trials, -1, dtype=np.int64)
    cut = np.partition(numbers, count - k, axis=1)[:, count - k].copy()
    return _find_kth(numbers, ties, cut, k)


@step
def sort_by(items: Ints, keys: Floats) -> None:
    """Shell-sort `items` in place by `keys[item]`."""
    gap = 1
    while 9 * gap < len(items):
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, len(items)):
            item, place = items[index], index
            while place >= gap and keys[items[place - gap]] > keys[item]:
                items[place] = items[place - gap]
                place -= gap
            items[place] = item
        gap //= 3


@kernel
def _settle_ties(order: Ints, numbers: Floats, ties: Floats) -> None:
    count = order.shape[1]
    for trial in range(len(order)):
        start = count
        for place in range(count - 1):
            if numbers[trial, order[trial, place]] == numbers[trial, order[trial, place + 1]]:
                start = place
                break
        while start < count:
            number, stop = numbers[trial, order[trial, start]], start + 1
            while stop < count and numbers[trial, order[trial, stop]] == number:
                stop += 1
            # Those at minus infinity can never win, so their order does not matter.
            if stop - start > 1 and number > -np.inf:
                sort_by(order[trial, start:stop], ties[trial])
            start = stop


@kernel
def _find_kth(numbers: Floats, ties: Floats, cut: Floats, k: int) -> Ints:
    found = np.empty(len(numbers), np.int64)
    equal = np.empty(numbers.shape[1], np.int64)
    for trial in range(len(numbers)):
        larger = tied = 0
        for index in range(numbers.shape[1]):
            larger += numbers[trial, index] > cut[trial]
            if numbers[trial, index] == cut[trial]:
                equal[tied] = index
                tied += 1
        sort_by(equal[:tied], ties[trial])
        found[trial] = equal[tied - (k - larger)]
    return found
