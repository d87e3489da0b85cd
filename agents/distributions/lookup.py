"""Search a sorted table in constant expected time, with a guide table (Chen and Asau, 1974)."""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, step

_MOST_CELLS = 1 << 16


class Lookup(NamedTuple):
    """Sorted `edges`, and for each of many equal cells the last edge before that cell."""

    edges: Floats
    guide: Ints
    low: float
    cells_per_unit: float


def make_lookup(edges: Floats, low: float, high: float) -> Lookup:
    """A lookup that is right for any number, and fastest between `low` and `high`."""
    cells = min(_MOST_CELLS, 8 * len(edges))
    cells_per_unit = cells / (high - low) if high - low > 1e-290 else 0.0
    cell_of_edge = np.clip((edges - low) * cells_per_unit, 0, cells - 1).astype(np.int64)
    guide = np.searchsorted(cell_of_edge, np.arange(cells + 1)) - 1
    return Lookup(np.ascontiguousarray(edges), guide, float(low), float(cells_per_unit))


@step
def locate(lookup: Lookup, number: float) -> int:
    """The index of the last edge that is at most `number`, or -1."""
    edges, guide = lookup.edges, lookup.guide
    cell = int(min(max((number - lookup.low) * lookup.cells_per_unit, 0.0), len(guide) - 2.0))
    low, high = guide[cell], guide[cell + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        if edges[middle] <= number:
            low = middle
        else:
            high = middle
    return int(high if edges[max(high, 0)] <= number else low)
