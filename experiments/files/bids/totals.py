"""Rows that add up the bids above them, and so are not bids."""

import math
import re
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from agents.support.compiled import Flags, Floats
from agents.support.errors import InputError
from experiments.files.tables.cells import gaps, read_amounts
from experiments.files.tables.numbers import UNCALCULATED, Cell, is_missing
from experiments.files.tables.rows import cell_text
from experiments.files.tables.table import Table, distinct, flags, is_text

SUBTOTALS = {"subtotal", "sub-total", "grand total", "zwischensumme", "sous-total"}
SUMMARIES = SUBTOTALS | {"total", "totals", "sum", "average", "mean"}
_FOOTER_ROWS = 5
_SUBTOTAL_WORD = "(?i)(total|summe|ergebnis|totale|totaal)"
_TOTAL = re.compile(
    r"\b(?:(?:sub)?tota+l(?:s|e|t|es|en)?|totaux|sum|sums|summ[ae]|somm?[ae]|som|suma|overall|all"
    r"|(?:ins)?gesamt\w*|(?:end|zwischen)summe|(?:gesamt)?ergebnis|eindtotaal|razem|ogółem|celkem"
    r"|spolu|összesen|yhteensä|i alt|toplam|ukupno|jumlah|tổng|итого?|всего|сумма|разом|σύνολο"
    r"|\u03c3|المجموع|कुल)\b|∑|合計|合计|総計|总计|總計|小計|小计|합계|총계"
)


def says_total(cell: Cell) -> bool:
    """Whether the cell has a word for a total, which a name may also have."""
    return isinstance(cell, str) and bool(_TOTAL.search(cell.casefold()))


def is_one_of(cell: Cell, words: Collection[str]) -> bool:
    return isinstance(cell, str) and cell.casefold().rstrip(":") in words


def without_totals(
    table: Table,
    sums: Sequence[str],
    marks: Sequence[str],
    auction: Sequence[str],
    notices: list[str],
) -> Table:
    """Drop a last row that is the sum of the others, and refuse any other summary.

    `sums` are the keys of the bids and any weights, and `marks` those of the columns in which a
    word may mark a total. `auction` has the keys that name a row's auction, in a log.
    """
    marked = any(says_total(table.cell(-1, key)) for key in marks)
    unnamed = any(is_missing(table.cell(-1, key)) for key in auction)
    if len(table) > 1 and (marked or unnamed) and table.cell(-1, sums[0]) == UNCALCULATED:
        return without_totals(_without_last(table, notices), sums, marks, auction, notices)
    if not auction:
        is_total = _is_total_of_bids(table, sums, marks, marked, notices)
    else:
        # In an auction that has rows above, one equal bid is no sum.
        twins = len(table) == 2 and all(table.cell(0, k) == table.cell(1, k) for k in auction)
        is_total = (marked or unnamed) and not twins and _adds_up(read_amounts(table, sums[0]))
    if is_total:
        table = _without_last(table, notices)
    for key in marks:
        _refuse_summaries(table, key, sums[0], auction)
    return table


def mentions_totals(column: pa.ChunkedArray) -> bool:
    """Whether any cell may mark a subtotal."""
    if not is_text(column):
        return bool(pa.types.is_nested(column.type))
    words = column.filter(~flags(pc.ascii_is_decimal(column)))
    return bool(pc.any(pc.match_substring_regex(words, _SUBTOTAL_WORD)).as_py())


def _adds_up(amounts: Floats) -> bool:
    """Whether the last is the sum of the others, perhaps rounded to the cent."""
    total, exact = float(amounts[-1]), float(np.nansum(amounts[:-1]))
    return total > 0 and (math.isclose(total, exact) or (total >= 1 and total == round(exact, 2)))


def _without_last(table: Table, notices: list[str]) -> Table:
    notices.append(
        f"skipped row {table.rows[-1]}, the total of the rows above. "
        "If it is a bid, set totals = false."
    )
    return table.without(table.rows == table.rows[-1], "total")


def _is_total_of_bids(
    table: Table, sums: Sequence[str], marks: Sequence[str], marked: bool, notices: list[str]
) -> bool:
    """With no label to go by, 10, 20, 30 is more likely three bids than two and their total."""
    amounts = [read_amounts(table, key) for key in sums]
    if marked and any(map(_adds_up, amounts)):
        return True
    if not all(map(_adds_up, amounts)):
        return False
    labelled = [key for key in marks if not gaps(table, key, amounts=False)[:-1].all()]
    filled = [key for key in labelled if not is_missing(table.cell(-1, key))]
    parts = int((amounts[0][:-1] > 0).sum())
    if all(_is_summed(table, key) for key in filled) and parts >= (3 if filled == labelled else 2):
        return True
    if parts >= 3:
        notices.append(
            f"row {table.rows[-1]} equals the sum of the rows above, and was read as a bid. "
            "If it is a total, list it in `skip_rows`."
        )
    return False


def _is_summed(table: Table, key: str) -> bool:
    try:
        amounts = read_amounts(table, key)
    except InputError:
        return False
    return len(amounts) > 3 and not np.isnan(amounts).any() and _adds_up(amounts)


def _refuse_summaries(table: Table, key: str, bid: str, auction: Sequence[str]) -> None:
    """Some words always mark a summary, and more do at the foot. Others need a further sign."""
    refused = np.zeros(len(table), np.bool_)
    if key != "bidder":
        foot = distinct(table.columns[key][-_FOOTER_ROWS:])
        refused[-_FOOTER_ROWS:] = foot.where(lambda cell: is_one_of(cell, SUMMARIES))
    if mentions_totals(table.columns[key]):
        found = table.distinct(key)
        refused |= found.where(lambda cell: is_one_of(cell, SUBTOTALS))
        if key in auction:
            known = set(map(cell_text, found.cells)) - {""}
            refused |= found.where(lambda cell: _totals_an_auction(cell, known))
        elif not auction:
            named = found.where(
                lambda c: says_total(c) and re.search(_SUBTOTAL_WORD + ":?$", str(c))
            )
            refused |= named & (found.codes != np.roll(found.codes, 1)) & _ends_a_run(table, bid)
    if refused.any():
        position = int(np.argmax(refused))
        raise InputError(
            f"row {table.rows[position]} is marked {table.cell(position, key)!r}, so it is not a "
            "bid. Delete it, or list it in `skip_rows`. If it is a bid, set totals = false."
        )


def _totals_an_auction(cell: Cell, auctions: set[str]) -> bool:
    """A spreadsheet calls the subtotal of auction 17 "17 Total"."""
    name, _, word = str(cell).rpartition(" ")
    return is_one_of(cell, {"total"}) or (says_total(word) and name in auctions)


def _ends_a_run(table: Table, bid: str) -> Flags:
    """The rows whose bid is the sum of those from some earlier row down to it."""
    bids = read_amounts(table, bid)
    above = np.round(np.cumsum(np.append(0.0, bids))[:-1], 4)
    return np.isin(np.round(above - bids, 4), above) & (bids > 0)
