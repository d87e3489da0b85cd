"""Search a sorted table in constant expected time, with a guide table (Chen and Asau, 1974)."""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.support.compiled import Floats, Ints, step
from agents.support.lazy import lazy

NO_NEGATIVE_INDICES = True

_MOST_CELLS = 1 << 16
_FEWEST_FOR_STEPS = 1 << 16
BLOCK = 512


class Lookup(NamedTuple):
    """Sorted `edges`, and for each of many equal cells how many edges come before that cell.

    A NaN follows the last edge, so that a search can look one ahead.
    """

    edges: Floats
    guide: NDArray[np.uint32]
    low: float
    cells_per_unit: float


def make_lookup(edges: Floats, low: float, high: float) -> Lookup:
    """A lookup that is right for any number, and fastest between `low` and `high`."""
    cells = min(_MOST_CELLS, 16 * len(edges))
    cells_per_unit = cells / (high - low) if high - low > 1e-290 else 0.0
    cell_of_edge = np.clip((edges - low) * cells_per_unit, 0, cells - 1).astype(np.int64)
    guide = np.cumsum(np.bincount(cell_of_edge + 1, minlength=cells + 1), dtype=np.uint32)
    return Lookup(np.append(edges, np.nan), guide, float(low), float(cells_per_unit))


@step
def _cell(lookup: Lookup, number: float) -> int:
    place, last = (number - lookup.low) * lookup.cells_per_unit, len(lookup.guide) - 2.0
    place = place if place > 0.0 else 0.0
    return int(place if place < last else last)


@step
def locate(lookup: Lookup, number: float) -> int:
    """The index of the last edge that is at most `number`, or -1."""
    return locate_in(lookup, _cell(lookup, number), number)


@step
def locate_in(lookup: Lookup, cell: int, number: float) -> int:
    """As `locate`, for a number whose cell is known."""
    edges, guide = lookup.edges, lookup.guide
    passed = np.int64(guide[cell])
    passed += edges[passed] <= number  # without a branch, which would be a coin toss
    if edges[passed] <= number:
        stop = np.int64(guide[cell + 1])
        while passed < stop:
            middle = (passed + stop) >> 1
            if edges[middle] <= number:
                passed = middle + 1
            else:
                stop = middle
    return int(passed - 1)


class Block(NamedTuple):
    """Room for as many numbers as stay in the processor's nearest cache."""

    numbers: Floats
    cells: NDArray[np.int32]
    missed: Ints


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.block = Block(np.empty(BLOCK), np.empty(BLOCK, np.int32), np.empty(BLOCK, np.int64))


_room = _PerThread()


class Table(NamedTuple):
    """Each cell's place in `levels`, where place 0 is for a cell that is not level.

    Two small arrays stay in the processor's cache, where a float for each cell would not.
    """

    place: NDArray[np.uint16]
    levels: Floats


_NO_TABLE = Table(np.empty(0, np.uint16), np.empty(0))


class Steps:
    """Where a function is level across a whole cell, its value there needs no search.

    `levels` has its value below the first edge and then from each edge on, or NaN where it slopes.
    """

    def __init__(self, lookup: Lookup, levels: Floats) -> None:
        self._guide, self._levels = lookup.guide, levels

    def reading(self, count: int) -> tuple[Table, Block]:
        """What `read_steps` takes, for so many numbers in all."""
        return self._table if count >= _FEWEST_FOR_STEPS else _NO_TABLE, _room.block

    @lazy
    def _table(self) -> Table:
        """Empty if too few cells are level for it to save time."""
        levels, first, last = self._levels, self._guide[:-1], self._guide[1:]
        run = np.cumsum(np.r_[False, levels[1:] != levels[:-1]])
        level = (run[first] == run[last]) & ~np.isnan(levels[first])
        distinct, which = np.unique(levels[first[level]], return_inverse=True)
        if level.mean() < 0.7 or len(distinct) > np.iinfo(np.uint16).max:
            return _NO_TABLE
        place = np.zeros(len(level), np.uint16)
        place[level] = which + 1
        return Table(place, np.r_[np.nan, distinct])


@step
def read_steps(lookup: Lookup, steps: Table, block: Block, numbers: Floats, results: Floats) -> int:
    """Copy `numbers` to the block, and return how many of them it lists as `missed`.

    The rest get their `results`, which may be in place.
    """
    for index in range(len(numbers)):  # on its own, this takes several numbers at once
        block.numbers[index], block.cells[index] = numbers[index], _cell(lookup, numbers[index])
    if not len(steps.place):
        for index in range(len(numbers)):
            block.missed[index] = index
        return len(numbers)
    count = 0
    for index in range(len(numbers)):
        place = steps.place[block.cells[index]]
        block.missed[count], results[index] = index, steps.levels[place]
        count += place == 0  # without a branch
    return count
