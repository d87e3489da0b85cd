"""A column of observed bids, with optional weights: a log without auctions."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from agents.support.compiled import Floats
from agents.support.errors import InputError
from experiments.files.bids.pooling import has_few_labels, holds_currencies, unlike_goods
from experiments.files.bids.selection import BidColumn, SelectionKeys, only_bids, other_columns
from experiments.files.bids.totals import mentions_totals
from experiments.files.tables.cells import gaps, read_amounts
from experiments.files.tables.headers import (
    below_titles,
    has_default_labels,
    named_layout,
    numbers_as_names,
)
from experiments.files.tables.keys import Column
from experiments.files.tables.layout import Layout
from experiments.files.tables.ledger import Ledger
from experiments.files.tables.numbers import Cell, is_failed_formula, is_missing, is_number
from experiments.files.tables.reading import OTHER, Files, Wanted, read_table
from experiments.files.tables.table import Table, is_text
from experiments.files.tables.where import filter_places, matching


class BidKeys(SelectionKeys):
    column: BidColumn | None = None
    weight_column: Column | None = None


class BidRows(NamedTuple):
    """The rows that were kept. `table` has their numbers and their further columns."""

    bids: Floats
    weights: Floats
    table: Table

    @property
    def ledger(self) -> Ledger:
        return self.table.ledger


def read_bids(
    files: Files, keys: BidKeys, notices: list[str], also: Mapping[str, Column] | None = None
) -> BidRows:
    """The bids, with the further columns that `also` lists by study key."""
    ledger = Ledger()
    with ledger.naming_files(notices):
        table = read_bid_table(files, keys, notices, also or {}, ledger)
        return complete_bids(table, keys, notices)


def read_bid_table(
    files: Files, keys: BidKeys, notices: list[str], also: Mapping[str, Column], ledger: Ledger
) -> Table:
    """The rows that `where` keeps. The bids have the key "column"."""
    further = dict(also)
    if keys.weight_column is not None:
        further = {"weight_column": keys.weight_column, **also}

    def lay_out(file: Any, after: int) -> tuple[Layout, dict[str, int]]:
        layout = _layout(file, keys, [keys.column, *further.values()], notices, after)
        places = {key: layout.place(column, key) for key, column in further.items()}
        bid = _bid_column(layout, keys, notices, set(places.values()))
        return layout, {"column": bid} | places | filter_places(layout, keys)

    worded: list[str] = []

    def watches(name: str, column: pa.ChunkedArray) -> bool:
        """The first column of text is where a total would be marked."""
        if is_text(column) and not worded:
            worded.append(name)
        return (
            name in worded
            or has_few_labels(column)
            or holds_currencies(name, column)
            or mentions_totals(column)
        )

    return matching(read_table(files, keys, Wanted(lay_out, watches), notices, ledger), notices)


def complete_bids(table: Table, keys: BidKeys, notices: list[str]) -> BidRows:
    sums = [key for key in ("column", "weight_column") if key in table.names]
    incomplete = np.any([gaps(table, key) for key in sums], axis=0)
    if incomplete.all():
        raise InputError("every cell of the column is empty. Check `column`.")
    table = only_bids(table.without_incomplete(incomplete, notices), keys, sums, (), notices)
    bids = read_amounts(table, "column")
    weights = read_amounts(table, "weight_column") if sums[1:] else np.ones(len(bids))
    if (weights < 0).any():
        raise InputError(
            f"row {table.rows[weights < 0][0]}: the weight {weights[weights < 0][0]:g} in "
            "`weight_column` is negative."
        )
    for key in other_columns(table, sums):
        if key.startswith(OTHER):
            notices += unlike_goods(table, key, bids, weights)
    table.ledger.require_balance(len(bids))
    return BidRows(bids, weights, table)


def _layout(
    file: Any, keys: BidKeys, columns: list[Column | None], notices: list[str], after: int
) -> Layout:
    whole = named_layout(file, keys, columns, notices, after)
    if whole.header is not None:
        return whole
    heard: list[str] = []
    layout = below_titles(whole, keys, keys.column, heard, is_log=False)
    guessed = keys.delimiter is None and layout.delimiter in (",", " ")
    numbered = isinstance(keys.column, int) and keys.column > 1
    if guessed and layout.header is None and not numbered and keys.weight_column is None:
        # Each line may be one number, with a decimal comma or a space between thousands.
        single = keys.model_copy(update={"delimiter": "none"})
        lines = named_layout(file, single, [None], [], after).rows
        body = [line for line in lines if line.number >= layout.rows[0].number]
        if body and all(is_number(line.cells[0]) or is_missing(line.cells[0]) for line in body):
            if layout.rows[0].number > whole.rows[0].number:
                return _layout(file, single, columns, notices, after)
            raise InputError(
                f"row {body[0].number}: {body[0].cells[0]!r} could be one number or several "
                'cells. For one number, set delimiter = "none" and `decimal`. '
                f'For cells, set delimiter = "{layout.delimiter}" and `column`.'
            )
    notices += heard
    if keys.header is None and layout.header is None:
        notices += numbers_as_names(layout.rows, whole.is_sheet)
    return layout


def _bid_column(layout: Layout, keys: BidKeys, notices: list[str], taken: set[int]) -> int:
    width = max(row.filled for row in layout.rows)
    if keys.column is None:
        if layout.header is not None and has_default_labels(layout.header, indexed=True):
            taken = taken | {0}
        free = [place for place in range(width) if place not in taken]
        numeric = [c for c in free if any(_numberlike(row.cell(c)) for row in layout.rows)]
        if len(numeric) != 1:
            raise InputError(f"it has {len(numeric)} columns of numbers. {layout.advice('column')}")
        if width > 1:
            notices.append(
                f"column {layout.margin + numeric[0] + 1}, the only one of numbers, "
                "was read as the bids."
            )
        return numeric[0]
    if layout.header is None and width == 1 and isinstance(keys.column, str):
        notices.append(f"it has no header, so its one column was taken as {keys.column!r}.")
        return 0
    return layout.place(keys.column, "column")


def _numberlike(cell: Cell) -> bool:
    """A spoiled number such as 12k counts, or the column beside it would be taken instead."""
    return is_number(cell) or is_failed_formula(cell) or bool(re.match(r"\W*[0-9]", str(cell)))
