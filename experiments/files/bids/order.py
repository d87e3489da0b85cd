"""Notice when a log's own times say that a replay would learn from the future."""

from collections.abc import Iterator

import numpy as np

from agents.support.compiled import Floats, Ints
from agents.support.errors import counted

_FEWEST_TO_JUDGE = 10


def order_notices(place: Ints, times: Floats, *, dated: bool) -> Iterator[str]:
    """Each bid's auction and time, in the order of the replay. Plain numbers may restart."""
    first = np.flatnonzero(np.diff(place, prepend=-1))
    opened, closed = times[first], np.maximum.reduceat(times, first)
    earlier = int(np.count_nonzero(np.diff(opened) < 0))
    overlaps = int(np.count_nonzero(np.maximum.accumulate(closed)[:-1] > opened[1:]))
    newest_first = len(opened) >= _FEWEST_TO_JUDGE and earlier >= 0.95 * (len(opened) - 1)
    if newest_first or (dated and earlier):
        yield (
            f"by `time`, {counted(earlier, 'auction')} began before the one replayed ahead of it, "
            "so mechanisms would learn from later bids. Give that column as `date` too."
        )
    elif dated and overlaps:
        yield (
            f"{counted(overlaps, 'auction')} began before an earlier one had ended. Earlier "
            "auctions count whole, so mechanisms learn from some bids that came later."
        )
