"""A log of past auctions: which bids met in which auction, and in what order."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import Field

from agents.support.compiled import Flags, Floats, Ints
from agents.support.errors import InputError, counted, located
from experiments.files.bids.order import arrival_order
from experiments.files.bids.pooling import holds_currencies
from experiments.files.bids.selection import (
    MERGED,
    BidColumn,
    Keep,
    SelectionKeys,
    note_case,
    one_bid_each,
    only_bids,
    require_bidder,
)
from experiments.files.bids.totals import SUMMARIES, mentions_totals
from experiments.files.schema import one_of
from experiments.files.tables.cells import Labels, Names, gaps, read_amounts, read_labels
from experiments.files.tables.headers import (
    below_titles,
    has_default_labels,
    header_doubt,
    named_layout,
)
from experiments.files.tables.keys import Column
from experiments.files.tables.layout import Layout
from experiments.files.tables.ledger import MISSING_CELL, Ledger
from experiments.files.tables.numbers import MISSING
from experiments.files.tables.reading import Files, Wanted, read_table
from experiments.files.tables.rows import cell_text
from experiments.files.tables.sections import WHERE
from experiments.files.tables.table import Codes, Table, flags
from experiments.files.tables.where import filter_places, matching

Columns = Column | Annotated[tuple[Column, ...], Field(min_length=1)]


class LogKeys(SelectionKeys):
    auction: Columns
    bid: BidColumn
    time: Column | None = None
    date: Column | None = None
    bidder: Column | None = None
    keep: Keep | None = None
    emptied: Annotated[str, one_of(("dropped", "unsold"), "choice")] | None = None


class LogRows(NamedTuple):
    """Auctions in replay order. Auction a has `bids[start[a]:start[a + 1]]`, as they arrived.

    `rows` has the number of each bid's row, for messages: raise those inside
    `ledger.naming_files(notices)`. `amounts` and `labelled` have the further columns by key, with
    an entry for each bid too, and then one for each auction that has no bid.
    Where a bidder's rows were merged, all are of the row that was kept.
    """

    labels: Names
    start: Ints
    bids: Floats
    rows: Codes
    amounts: dict[str, Floats]
    labelled: dict[str, Labels]
    ledger: Ledger


def read_log(
    files: Files,
    keys: LogKeys,
    notices: list[str],
    *,
    amounts: Mapping[str, Column] | None = None,
    labels: Mapping[str, Column | Sequence[Column]] | None = None,
    usual_keep: str = "highest",
) -> LogRows:
    """The log in some files or frames.

    `amounts` and `labels` name further columns, by the study's key for each, which messages use.
    Amounts are floats, with NaN for a missing cell. A label may be made of several columns, and
    its code is −1 if one is missing. No row is skipped for such a cell.

    `usual_keep` is the bid that stands for a bidder if the study has no `keep`: "lowest" suits
    procurement.
    """
    require_bidder(keys.keep, keys.bidder)
    amounts, labels, ledger = amounts or {}, labels or {}, Ledger()
    given = {"bid": keys.bid, "auction": keys.auction, "time": keys.time, "date": keys.date}
    named = spread(given | {"bidder": keys.bidder, **amounts, **labels})

    def lay_out(file: Any, after: int) -> tuple[Layout, dict[str, int]]:
        layout = named_layout(file, keys, list(named.values()), notices, after)
        if layout.header is None:
            layout = below_titles(layout, keys, keys.bid, notices, is_log=True)
        if (
            layout.header is None
            and keys.header is None
            and has_default_labels(layout.rows[0], indexed=False)
        ):
            raise header_doubt(layout.rows[0])
        places = {key: layout.place(column, key.partition(".")[0]) for key, column in named.items()}
        for one, other in (("auction", "bid"), ("auction", "bidder"), ("bid", "bidder")):
            if one in places and places[one] == places.get(other):
                raise InputError(f"`{one}` and `{other}` name the same column.")
        return layout, places | filter_places(layout, keys)

    def watches(name: str, column: pa.ChunkedArray) -> bool:
        return holds_currencies(name, column) or mentions_totals(column)

    with ledger.naming_files(notices):
        table = read_table(files, keys, Wanted(lay_out, watches), notices, ledger)
        try:
            log = _arranged(table, keys, list(amounts), list(labels), usual_keep, notices)
        except InputError as error:
            raise InputError(_without_bidders(str(error), table)) from None
    del table
    pa.default_memory_pool().release_unused()  # or Arrow keeps it from the replay
    return log


def spread(columns: Mapping[str, Any]) -> dict[str, Column]:
    """A column for each key. Those of a key of several are `key.1`, `key.2` and so on."""
    single: dict[str, Column] = {}
    for key, given in columns.items():
        if isinstance(given, list | tuple):
            single |= {f"{key}.{number}": each for number, each in enumerate(given, 1)}
        elif given is not None:
            single[key] = given
    return single


def parts_of(table: Table, key: str) -> list[str]:
    return [each for each in table.names if re.fullmatch(rf"{re.escape(key)}(\.\d+)?", each)]


def _without_bidders(message: str, table: Table) -> str:
    """A message may quote a cell, and a bidder's name may have slipped into any column."""
    if "bidder" not in table.names:
        return message
    names = set(map(cell_text, table.distinct("bidder").cells))
    quoted = re.compile(r"""(?<!\w)('(?:[^'\\]|\\.)+'|"[^"]+")""")
    hidden = {*map(repr, names), *(f'"{name}"' for name in names)}
    return quoted.sub(lambda it: "<a bidder>" if it[0] in hidden else it[0], message)


def _arranged(
    whole: Table,
    keys: LogKeys,
    amounts: list[str],
    labels: list[str],
    usual_keep: str,
    notices: list[str],
) -> LogRows:
    auction = parts_of(whole, "auction")
    matched = matching(whole, notices)
    table = only_bids(matched, keys, ["bid"], auction, notices)
    bids = read_amounts(table, "bid")
    if (bids < 0).any():
        raise InputError(
            f"row {table.rows[bids < 0][0]}: the bid {bids[bids < 0][0]:g} is negative. Correct "
            "it, list the row in `skip_rows`, or if it stands for none, set "
            f"missing = [{bids[bids < 0][0]:g}]."
        )
    # The rows of an emptied auction give it its place and its date, and no bid.
    emptied, listed, real = _emptied(whole, matched, auction), table, None
    if emptied.any() and keys.emptied == "unsold":
        is_real = np.isin(whole.rows, table.rows)
        listed, real = whole.view(is_real | emptied), is_real[is_real | emptied]
        bids, kept_bids = np.full(len(listed), np.nan), bids
        bids[real] = kept_bids
    elif emptied.any() and keys.emptied is None:
        notices.append(
            f"`where` left {counted(whole.ledger.emptied, 'auction')} with no row, and so out of "
            'the replay. To count such auctions as selling nothing, set emptied = "unsold".'
        )
    auctions = _auctions(listed, auction, bids, notices)
    order, place, running = arrival_order(listed, auctions, bids, real, notices)
    table.ledger.skip(MISSING_CELL, len(table) - len(order))
    names = auctions.names if running is None else auctions.names.take(running)
    unbid = np.zeros(len(names) if amounts or labels else 0, np.int64)
    if len(unbid):
        named = np.flatnonzero(auctions.codes >= 0)[::-1]
        unbid[auctions.codes[named]] = named  # each auction's first row
    del auctions
    bids = bids[order]
    bids += 0.0  # which turns −0 into 0
    if real is not None:
        order = (np.cumsum(real) - 1)[order]
    if keys.bidder is not None:
        bidders = read_labels(table, ["bidder"], none_is_a_name=False)
        note_case(bidders, table.rows, "bidder", notices)
        kept = one_bid_each(place, bidders.codes[order], bids, keys.keep, usual_keep, notices)
        table.ledger.skip(MERGED, len(order) - len(kept))
        order, place, bids = order[kept], place[kept], bids[kept]
    start = np.searchsorted(place, np.arange(len(names) + 1, dtype=place.dtype))
    del place
    if len(empty := np.flatnonzero(np.diff(start) == 0)):
        notices.append(
            f"{counted(len(empty), 'auction')} had no valid bid and can sell nothing; "
            f"the first is {names[empty[0]]!r}."
        )
    log = LogRows(names, start, bids, table.rows[order], {}, {}, table.ledger)
    if amounts or labels:
        firsts = unbid[empty if running is None else running[empty]]
        order = np.r_[order if real is None else np.flatnonzero(real)[order], firsts]
    for key in amounts:
        with located(key):
            log.amounts[key] = read_amounts(listed, key)[order]
    for key in labels:
        with located(key):
            found = read_labels(listed, parts_of(listed, key))
        found = Labels(found.codes[order], found.names)
        log.labelled[key] = found.keeping(found.among(found.codes >= 0))
    log.ledger.require_balance(len(bids))
    return log


def _emptied(whole: Table, matched: Table, auction: list[str]) -> Flags:
    """The rows of the auctions that `where` left with none. The ledger counts those auctions."""
    if len(matched) == len(whole):
        return np.zeros(0, np.bool_)
    auctions = read_labels(whole, auction, checked=False)
    telling = [key for key in whole.names if key == "bid" or key.startswith(WHERE)]
    is_note = np.all([gaps(whole, key) for key in telling], axis=0)
    is_summary = flags(pc.is_in(pc.utf8_lower(auctions.names.texts), pa.array(SUMMARIES)))
    kept = auctions.among(np.isin(whole.rows, matched.rows))
    emptied = auctions.among(~is_note) & ~kept & ~is_summary
    whole.ledger.emptied = int(emptied.sum())
    return np.append(emptied, False)[auctions.codes]


def _auctions(table: Table, keys: list[str], bids: Floats, notices: list[str]) -> Labels:
    auctions, has_bid = read_labels(table, keys), ~np.isnan(bids)
    numbered = flags(pc.ascii_is_decimal(auctions.names.texts))
    if not numbered.all():
        if numbered[auctions.among(has_bid)].all():  # then words with no bid are a note
            auctions = auctions.keeping(numbered)
        note_case(auctions, table.rows, "auction", notices)
        texts = auctions.names.texts
        for name in texts.filter(pc.is_in(pc.utf8_lower(texts), pa.array(MISSING))).to_pylist():
            notices.append(
                f'{name!r} was read as an auction. If it is none, set missing = ["{name}"].'
            )
    # Merged cells reach a text file as one label with empty cells below it.
    orphans = (auctions.codes < 0) & has_bid
    if orphans.sum() > 1 and 0 < (auctions.codes >= 0).sum() == len(auctions.names):
        raise InputError(
            f"row {table.rows[orphans][0]} has a bid but no auction, and each auction is named "
            "only once. Fill the column `auction` down, so that every row names its auction."
        )
    return auctions
