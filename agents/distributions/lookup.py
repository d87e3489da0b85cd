"""Search a sorted table in constant expected time, with a guide table (Chen and Asau, 1974)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.support.compiled import Floats, Ints, routine, step
from agents.support.lazy import lazy

NO_NEGATIVE_INDICES = True

_MOST_CELLS = 1 << 16
_FEWEST_FOR_STEPS = 1 << 16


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
    edges, guide, cell = lookup.edges, lookup.guide, _cell(lookup, number)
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


class Steps:
    """Where a function is level across a whole cell, its value there needs no search.

    `levels` has its value below the first edge and then from each edge on, or NaN where it slopes.
    """

    def __init__(self, lookup: Lookup, levels: Floats) -> None:
        self._lookup, self._levels = lookup, levels

    @lazy
    def _by_cell(self) -> Floats | None:
        """None if too few cells are level for it to save time."""
        levels, first, last = self._levels, self._lookup.guide[:-1], self._lookup.guide[1:]
        run = np.cumsum(np.r_[False, levels[1:] != levels[:-1]])
        by_cell = np.where(run[first] == run[last], levels[first], np.nan)
        return by_cell if np.isnan(by_cell).mean() < 0.3 else None

    def apply(
        self, numbers: Floats, results: Floats, search: Callable[[Floats, Floats], None]
    ) -> None:
        """As `search(numbers, results)`, which is the function in full. It may be in place."""
        if len(numbers) < _FEWEST_FOR_STEPS or self._by_cell is None:
            search(numbers, results)
            return
        missed = np.empty(len(numbers), np.int64)
        missed = missed[: _read_cells(self._lookup, self._by_cell, numbers, results, missed)]
        rest = results[missed]
        search(rest, rest)
        results[missed] = rest


@routine
def _read_cells(
    lookup: Lookup, by_cell: Floats, numbers: Floats, results: Floats, missed: Ints
) -> int:
    """Numbers whose cells are not level are copied as they are, listed and counted."""
    count = 0
    for index in range(len(numbers)):
        number = numbers[index]
        level = by_cell[_cell(lookup, number)]
        results[index], missed[count] = number if np.isnan(level) else level, index
        count += np.isnan(level)
    return count
