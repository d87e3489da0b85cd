"""The rows of a log that are bids: those that `where` keeps, in one currency, without totals."""

from collections.abc import Mapping

import numpy as np

from agents.support.compiled import Ints
from agents.support.errors import InputError
from experiments.files.bids.pooling import require_one_currency
from experiments.files.bids.totals import (
    FOOTER_ROWS,
    SUBTOTALS,
    SUMMARIES,
    adds_up,
    is_one_of,
    not_a_bid,
    says_total,
    skipped_total,
)
from experiments.files.tables.cells import read_amounts
from experiments.files.tables.columns import (
    accepted_cells,
    column_index,
    column_name,
    unlabelled_notice,
)
from experiments.files.tables.numbers import UNCALCULATED, Cell, is_missing, require_result
from experiments.files.tables.table import Distinct, LogTable, distinct


def bid_rows(
    table: LogTable,
    used: Mapping[str, int],
    where: Mapping[str, object],
    decimal: str | None,
    totals: bool | None,
    notices: list[str],
) -> tuple[Ints, dict[str, Distinct]]:
    """The positions of these rows, and their cells for `auction` and any `bidder`."""
    filters = {column_index(table.layout, name, "where"): name for name in where}
    kept = np.arange(len(table.rows))
    for column, name in filters.items():
        kept = _matching(table, kept, column, name, where[name], notices)
    if not len(kept):
        raise InputError("no row is left. Check `where` and `skip_rows`.")
    texts = [c for c, values in enumerate(table.columns) if values.dtype == object]
    texts = [column for column in texts if column not in filters and column != used["bid"]]
    if totals is not False:
        kept = _without_total(table, kept, used, texts, decimal, notices)
    labels = {used[key]: key for key in ("auction", "bidder") if key in used}
    cells = {}
    for column in sorted({*labels, *(set(texts) - set(used.values()))}):
        found = distinct(table.columns[column][kept])
        if column in labels:
            cells[labels[column]] = found
        else:
            names = (column_name(table.layout, each) for each in (column, used["bid"]))
            require_one_currency(next(names), found.cells, next(names))
        if totals is not False and column in texts:
            _refuse_subtotals(found, table.rows[kept], labels.get(column) == "auction")
    return kept, cells


def _matching(
    table: LogTable, kept: Ints, column: int, name: str, wanted: object, notices: list[str]
) -> Ints:
    found = distinct(table.columns[column][kept])
    if UNCALCULATED in found.cells:
        row = table.rows[kept][found.codes == found.cells.index(UNCALCULATED)][0]
        require_result(row, UNCALCULATED)
    accepted = accepted_cells(set(found.cells), name, wanted)
    if "" in found.cells and "" not in accepted:
        empty = found.where([cell == "" for cell in found.cells])
        notices.append(unlabelled_notice(int(empty.sum()), name))
    return kept[found.where([cell in accepted for cell in found.cells])]


def _without_total(
    table: LogTable,
    kept: Ints,
    used: Mapping[str, int],
    texts: list[int],
    decimal: str | None,
    notices: list[str],
) -> Ints:
    """Drop a last row that is the sum of the others, and refuse other summaries at the foot."""

    def cell(position: int, column: int) -> Cell:
        return distinct(table.columns[column][position : position + 1]).cells[0]

    last = int(kept[-1])
    marked = any(says_total(cell(last, column)) for column in texts)
    if len(kept) > 1 and (marked or is_missing(cell(last, used["auction"]))):
        is_total = cell(last, used["bid"]) == UNCALCULATED
        if not is_total:
            bids = read_amounts(table, used["bid"], kept, decimal)
            # In an auction that has rows above, one equal bid is no sum.
            twin = cell(last, used["auction"]) == cell(int(kept[-2]), used["auction"])
            is_total = adds_up(bids[-1], np.nansum(bids[:-1])) and not (twin and len(kept) == 2)
        if is_total:
            notices.append(skipped_total(table.rows[last]))
            kept = kept[:-1]
    for position in kept[-FOOTER_ROWS:].tolist():
        for column in texts:
            if column != used.get("bidder") and is_one_of(cell(position, column), SUMMARIES):
                raise not_a_bid(table.rows[position], cell(position, column))
    return kept


def _refuse_subtotals(column: Distinct, rows: Ints, is_auction: bool) -> None:
    """Among auctions, "17 Total" is what a spreadsheet calls the subtotal of auction 17."""
    joined = "\0".join(map(str, column.cells)).casefold()
    if "total" not in joined and "summe" not in joined:
        return
    known = set(column.cells) - {""} if is_auction else set()
    marks = [
        is_one_of(cell, SUBTOTALS | {"total"} if is_auction else SUBTOTALS)
        or (says_total(str(cell).rpartition(" ")[2]) and str(cell).rpartition(" ")[0] in known)
        for cell in column.cells
    ]
    if any(marks):
        position = int(np.argmax(column.where(marks)))
        raise not_a_bid(rows[position], column.cells[column.codes[position]])
