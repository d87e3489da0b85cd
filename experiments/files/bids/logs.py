"""A log of past auctions: which bids met in which auction, and in what order."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError, counted, located
from experiments.files.bids.log_tables import frame_table, read_log_table
from experiments.files.bids.order import order_notices
from experiments.files.bids.selection import bid_rows
from experiments.files.tables.cells import Labels, read_amounts, read_labels, read_times
from experiments.files.tables.columns import Column, cell_text, column_index
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.table import LogTable, distinct


class LogKeys(FileKeys):
    """A column is a name from the header, or a number counted from 1."""

    auction: Column
    bid: Column
    time: Column | None = None
    date: Column | None = None
    bidder: Column | None = None
    where: Mapping[str, object] = {}
    day_first: bool | None = None
    totals: bool | None = None


class LogRows(NamedTuple):
    """Auctions in replay order. Auction a has `bids[start[a]:start[a + 1]]`, as they arrived."""

    labels: Sequence[str]
    start: Ints
    bids: Floats


def read_log(data: bytes, keys: LogKeys, notices: list[str]) -> LogRows:
    """The log in a file's bytes."""
    filters = {f"where.{name}": name for name in keys.where}
    return _from_table(read_log_table(data, keys, _named(keys) | filters, notices), keys, notices)


def log_from_frame(frame: pd.DataFrame, keys: LogKeys, notices: list[str]) -> LogRows:
    """The log in a DataFrame. Messages count its rows from 1."""
    table = frame_table(frame, {keys.time, keys.date} - set(keys.where))
    kept = ~np.isin(table.rows, keys.skip_rows)
    if not kept.all():
        table = LogTable(table.layout, table.rows[kept], [each[kept] for each in table.columns])
    return _from_table(table, keys, notices)


def _named(keys: LogKeys) -> dict[str, str | int]:
    given = {key: getattr(keys, key) for key in ("auction", "bid", "time", "date", "bidder")}
    return {key: column for key, column in given.items() if column is not None}


def _from_table(table: LogTable, keys: LogKeys, notices: list[str]) -> LogRows:
    used = {key: column_index(table.layout, column, key) for key, column in _named(keys).items()}
    for one, other in (("auction", "bid"), ("auction", "bidder"), ("bid", "bidder")):
        if used[one] == used.get(other):
            raise InputError(f"`{one}` and `{other}` name the same column.")
    try:
        return _arranged(table, used, keys, notices)
    except InputError as error:
        if "bidder" not in used:
            raise
        # A message may quote a cell, and a name may have slipped into any column.
        names = {repr(cell_text(cell)) for cell in distinct(table.columns[used["bidder"]]).cells}
        quoted = re.compile(r"""(?<!\w)('(?:[^'\\]|\\.)+'|"[^"]+")""")
        message = quoted.sub(lambda it: "<a bidder>" if it[0] in names else it[0], str(error))
        raise InputError(message) from None


def _arranged(table: LogTable, used: dict[str, int], keys: LogKeys, notices: list[str]) -> LogRows:
    kept, cells = bid_rows(table, used, keys.where, keys.decimal, keys.totals, notices)
    rows = table.rows[kept]
    bids = read_amounts(table, used["bid"], kept, keys.decimal)
    if (bids < 0).any():
        raise InputError(
            f"row {rows[bids < 0][0]}: the bid {bids[bids < 0][0]:g} is negative. "
            "Correct it, or list the row in `skip_rows`."
        )
    auctions = _without_notes(read_labels(cells["auction"], rows), bids)
    _require_filled_down(auctions, bids, rows)
    times = {}
    for key in ("date", "time"):
        if key in used:
            with located(key):
                times[key] = read_times(
                    table, used[key], kept, keys.decimal, keys.day_first, notices
                )
    sort_keys = [times["time"].values] if "time" in times else []
    if len(times) == 2 and times["time"].of_day and not times["date"].of_day:
        sort_keys.append(_dates_of_rows(auctions, times["date"].values))
    complete = (auctions.codes >= 0) & ~np.isnan(bids)
    valid = int(complete.sum())
    for each in sort_keys:
        complete &= ~np.isnan(each)
    if not complete.any():
        raise InputError(f"no row has a cell in each of `{'`, `'.join(used)}`. Check these keys.")
    if not complete.all():
        notices.append(f"skipped {counted(int((~complete).sum()), 'row')} with a missing cell.")
    if untimed := valid - int(complete.sum()):
        notices.append(f"{untimed:,} of those lacked only a time. Without `time` they would count.")

    running = np.arange(len(auctions.names))
    if "date" in times:
        running = np.argsort(_opening_dates(auctions, times["date"].values, rows), kind="stable")
    place = np.argsort(running)[auctions.codes]
    order = np.flatnonzero(complete)
    order = order[_stable_order(place[order])]
    place = place[order]
    for each in sort_keys:
        # Complex numbers sort by their real part first, so these are almost in order already.
        order = order[np.argsort(place + 1j * each[order], kind="stable")]
    if "time" in times and not times["time"].of_day:
        notices += order_notices(place, times["time"].values[order], dated=times["time"].dated)
    bids = bids[order] + 0.0  # which turns −0 into 0
    if "bidder" in used:
        bidders = read_labels(cells["bidder"], rows).codes[order]
        place, bids = _one_bid_each(place, bidders, bids, notices)
    labels = np.array(auctions.names, dtype=object)[running].tolist()
    sizes = np.bincount(place, minlength=len(labels))
    if len(empty := np.flatnonzero(sizes == 0)):
        notices.append(
            f"{counted(len(empty), 'auction')} had no valid bid and can sell nothing; "
            f"the first is {labels[empty[0]]!r}."
        )
    return LogRows(labels, np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64), bids)


def _stable_order(ranks: Ints) -> Ints:
    """A stable argsort, several times faster than NumPy's, since each rank carries its position."""
    if (ranks[:-1] <= ranks[1:]).all():
        return np.arange(len(ranks))
    bits = len(ranks).bit_length()
    return np.sort(ranks << bits | np.arange(len(ranks))) & ((1 << bits) - 1)


def _without_notes(auctions: Labels, bids: Floats) -> Labels:
    """Where auctions are numbered, words with no bid are a note, not an auction with no bids."""
    sold = np.zeros(len(auctions.names) + 1, np.bool_)
    sold[auctions.codes[~np.isnan(bids)]] = True
    if sold[:-1].all():
        return auctions
    real = np.array([name.isdecimal() for name in auctions.names] + [False])
    if not real[:-1][sold[:-1]].all():
        return auctions
    codes = np.where(real, np.cumsum(real) - 1, -1)[auctions.codes]
    return Labels(codes, [name for name in auctions.names if name.isdecimal()])


def _require_filled_down(auctions: Labels, bids: Floats, rows: Ints) -> None:
    """Merged cells reach a text file as one label with empty cells below it."""
    orphans = (auctions.codes < 0) & ~np.isnan(bids)
    if orphans.sum() > 1 and 0 < (auctions.codes >= 0).sum() == len(auctions.names):
        raise InputError(
            f"row {rows[orphans][0]} has a bid but no auction, and each auction is named only "
            "once. Fill the column `auction` down, so that every row names its auction."
        )


def _earliest(auctions: Labels, dates: Floats) -> Floats:
    """Each auction's first date, and then that of the rows with no auction."""
    earliest = np.full(len(auctions.names) + 1, np.nan)
    np.fmin.at(earliest, auctions.codes, dates)
    return earliest


def _dates_of_rows(auctions: Labels, dates: Floats) -> Floats:
    """An auction may run past midnight. A row with no date has its auction's first."""
    return np.where(np.isnan(dates), _earliest(auctions, dates)[auctions.codes], dates)


def _opening_dates(auctions: Labels, dates: Floats, rows: Ints) -> Floats:
    earliest = _earliest(auctions, dates)[:-1]
    if len(undated := np.flatnonzero(np.isnan(earliest))):
        raise InputError(
            f"row {rows[auctions.codes == undated[0]][0]}: the auction "
            f"{auctions.names[undated[0]]!r} has no date. Give it one, or leave out `date`."
        )
    return earliest


def _one_bid_each(
    auction: Ints, bidder: Ints, bids: Floats, notices: list[str]
) -> tuple[Ints, Floats]:
    """Each bidder's highest bid in an auction, in the place of the first."""
    if nameless := int((bidder < 0).sum()):
        notices.append(f"{counted(nameless, 'row')} with no bidder each counted as a new bidder.")
    by_pair = _stable_order(bidder + 1)
    who, where = bidder[by_pair], auction[by_pair]
    starts = np.flatnonzero(
        (who < 0) | (np.diff(who, prepend=-1) | np.diff(where, prepend=-1) != 0)
    )
    highest = np.full(len(bids), np.nan)
    highest[by_pair[starts]] = np.maximum.reduceat(bids[by_pair], starts)
    first = ~np.isnan(highest)
    return auction[first], highest[first]
