"""The order of a replay: auctions by their dates, and the bids of each by their times."""

from collections.abc import Iterator

import numpy as np

from agents.support.compiled import Flags, Floats, Ints
from agents.support.errors import InputError, counted, located
from experiments.files.bids.selection import stable_order
from experiments.files.tables.cells import Labels, read_times
from experiments.files.tables.ledger import note_incomplete
from experiments.files.tables.table import Codes, Table

_FEWEST_TO_JUDGE = 10


def arrival_order(
    table: Table, auctions: Labels, bids: Floats, real: Flags | None, notices: list[str]
) -> tuple[Ints, Codes, Ints | None]:
    """The complete rows in order, the place of each one's auction, and the auction in each place.

    The last is None if auctions run as they first appear. Rows that are not `real` are no bids,
    and only date their auction.
    """
    times = {}
    for key in ("date", "time"):
        if key in table.names:
            with located(key):
                times[key] = read_times(table, key, notices)
    sort_keys = [times["time"].values] if "time" in times else []
    if len(times) == 2 and times["time"].of_day and not times["date"].of_day:
        # An auction may run past midnight. A row with no date has its auction's first.
        dates = times["date"].values
        sort_keys.append(
            np.where(np.isnan(dates), _earliest(auctions, dates)[auctions.codes], dates)
        )
    complete = (auctions.codes >= 0) & ~np.isnan(bids)
    valid = int(complete.sum())
    for each in sort_keys:
        complete &= ~np.isnan(each)
    order = np.flatnonzero(complete)
    if not len(order):
        used = "`, `".join(["auction", "bid", *times])
        raise InputError(f"no row has a cell in each of `{used}`. Check these keys.")
    note_incomplete((len(table) if real is None else int(real.sum())) - len(order), notices)
    if untimed := valid - len(order):
        notices.append(f"{untimed:,} of those lacked only a time. Without `time` they would count.")

    place, running = auctions.codes, None
    if "date" in times:
        running = np.argsort(_opening_dates(table, auctions, times["date"].values), kind="stable")
        place = np.argsort(running).astype(np.int32)[place]
    order = _by_auction(order, place)
    for each in sort_keys:
        if ((np.diff(each[order]) < 0) & (np.diff(place[order]) == 0)).any():
            order = _by_auction(order[np.argsort(each[order], kind="stable")], place)
    if "time" in times and not times["time"].of_day:
        notices += _order_notices(
            place[order], times["time"].values[order], dated=times["time"].dated
        )
    return order, place[order], running


def _by_auction(order: Ints, place: Codes) -> Ints:
    places = place[order]
    return order if (places[:-1] <= places[1:]).all() else order[stable_order(places)]


def _earliest(auctions: Labels, dates: Floats) -> Floats:
    """Each auction's first date, and then that of the rows with no auction."""
    earliest = np.full(len(auctions.names) + 1, np.nan)
    np.fmin.at(earliest, auctions.codes, dates)
    return earliest


def _opening_dates(table: Table, auctions: Labels, dates: Floats) -> Floats:
    earliest = _earliest(auctions, dates)[:-1]
    if len(undated := np.flatnonzero(np.isnan(earliest))):
        raise InputError(
            f"row {table.rows[auctions.codes == undated[0]][0]}: the auction "
            f"{auctions.names[undated[0]]!r} has no date. Give it one, or leave out `date`."
        )
    return earliest


def _order_notices(place: Codes, times: Floats, *, dated: bool) -> Iterator[str]:
    """Whether a replay would learn from the future. Plain numbers may restart in each auction."""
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
