"""The rows and columns of a learner's table: bins of value, and a grid of bids."""

from collections.abc import Sequence

import numpy as np

from agents.bidding.learner import Seats
from agents.distributions.base import Distribution
from agents.support.compiled import Floats, step
from agents.support.errors import InputError

NO_NEGATIVE_INDICES = True

_MOST_CELLS = 1 << 26
_RARE = 0.01


def top_value(distribution: Distribution) -> float:
    """The highest value, or with a long tail the one that 99 in 100 stay under."""
    usual = float(distribution.curve.value_at(np.array([_RARE]))[0])
    highest = distribution.support.high
    return highest if highest <= 2 * usual else usual or distribution.curve.pieces.high[-1]


def bid_grid(grid: int | Sequence[float], top: float) -> Floats:
    """In rising order. A count stands for that many bids, evenly spaced from 0 to `top`."""
    bids = np.arange(grid) * top / (grid - 1) if isinstance(grid, int) else grid
    return np.unique(np.array(bids, np.float64))


def bin_tops(distributions: Sequence[Distribution], bins: int) -> Floats:
    """For each bidder, where its bins end. They are equally likely, as far as atoms allow.

    A bidder's last bin ends at its highest value, which is repeated to fill the row.
    """
    ends = {}
    for each in dict.fromkeys(distributions):
        inner = each.curve.value_at(np.arange(1, bins) / bins)
        ends[each] = np.unique(np.append(inner, each.support.high))
    width = max(map(len, ends.values()))
    return np.array(
        [np.pad(ends[each], (0, width - len(ends[each])), "edge") for each in distributions]
    )


def new_table(seats: Seats, tops: Floats, grid: Floats, start: float) -> Floats:
    """By run, bidder, bin and bid."""
    shape = (*seats.shape, tops.shape[1], len(grid))
    if np.prod(shape, dtype=float) > _MOST_CELLS:
        raise InputError(
            "{:,} runs of {:,} bidders with {:,} bins and {:,} bids ".format(*shape)
            + f"need more than {_MOST_CELLS:,} numbers. Lower `grid`, `bins` or `trials`."
        )
    return np.full(shape, start)


@step
def bin_of(tops: Floats, bidder: int, value: float) -> int:
    found = 0
    for place in range(tops.shape[1] - 1):
        found += value > tops[bidder, place]
    return found
