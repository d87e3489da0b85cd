"""Rows that add up the bids above them, and so are not bids."""

import itertools
import math
import re
from collections.abc import Callable, Collection, Sequence

from agents.support.errors import InputError
from experiments.files.tables.numbers import UNCALCULATED, Cell, is_missing
from experiments.files.tables.rows import Row

SUBTOTALS = {"subtotal", "sub-total", "grand total", "zwischensumme", "sous-total"}
SUMMARIES = SUBTOTALS | {"total", "totals", "sum", "average", "mean"}
FOOTER_ROWS = 5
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


def adds_up(total: float, exact: float) -> bool:
    """A total may be rounded to the cent."""
    return total > 0 and (math.isclose(total, exact) or (total >= 1 and total == round(exact, 2)))


def skipped_total(row: int) -> str:
    return f"skipped row {row}, the total of the rows above. If it is a bid, set totals = false."


def not_a_bid(row: int, mark: Cell) -> InputError:
    return InputError(
        f"row {row} is marked {mark!r}, so it is not a bid. Delete it, or list it in "
        "`skip_rows`. If it is a bid, set totals = false."
    )


def without_total(
    rows: list[Row],
    columns: Sequence[int],
    filtered: Collection[int],
    numbers: Callable[[list[Row], int], list[float]],
    notices: list[str],
) -> list[Row]:
    """Drop a last row that is the sum of the others, and refuse any other summary.

    `columns` hold the bids and any weights. What `where` asked for in the `filtered` columns is
    never a mark.
    """
    width = max(len(row.cells) for row in rows)
    others = [each for each in range(width) if each not in columns and each not in filtered]
    *above, last = rows
    marked = any(says_total(last.cell(column)) for column in others)
    if above and marked and last.cell(columns[0]) == UNCALCULATED:
        notices.append(skipped_total(last.number))
        return without_total(above, columns, filtered, numbers, notices)
    values = [numbers(rows, column) for column in columns]
    sums = [adds_up(each[-1], sum(each[:-1])) for each in values]
    labelled = [c for c in others if any(not is_missing(row.cell(c)) for row in above)]
    bare = all(is_missing(last.cell(c)) or _is_sum(rows, c, numbers) for c in labelled if sums[0])
    # With no label to go by, 10, 20, 30 is more likely three bids than two and their total.
    parts = sum(bid > 0 for bid in values[0][:-1])
    lacks_label = any(is_missing(last.cell(column)) for column in labelled)
    if (marked and any(sums)) or (all(sums) and bare and parts >= (2 if lacks_label else 3)):
        notices.append(skipped_total(last.number))
        rows = above
    elif all(sums) and parts >= 3:
        notices.append(
            f"row {last.number} equals the sum of the rows above, and was read as a bid. "
            "If it is a total, list it in `skip_rows`."
        )
    _refuse_summaries(rows, others, values[0])
    return rows


def _is_sum(rows: list[Row], column: int, numbers: Callable[[list[Row], int], list[float]]) -> bool:
    try:
        *parts, total = numbers(rows, column)
    except InputError:
        return False
    return len(parts) > 2 and adds_up(total, sum(parts))


def _refuse_summaries(rows: list[Row], columns: list[int], bids: list[float]) -> None:
    """Some words always mark a summary. Others do if the row adds up a run of rows above it."""
    suspects = set(filter(says_total, {row.cell(column) for row in rows for column in columns}))
    running = [round(each, 4) for each in itertools.accumulate(bids, initial=0.0)]
    reached: set[float] = set()
    for index, row in enumerate(rows):
        words = SUMMARIES if index >= len(rows) - FOOTER_ROWS else SUBTOTALS
        for column in columns:
            cell = row.cell(column)
            ends_run = (
                cell in suspects
                and round(running[index] - bids[index], 4) in reached
                and cell != rows[index - 1].cell(column)
                and re.search(r"(?i)(total|summe|ergebnis|totale|totaal):?$", str(cell))
            )
            if is_one_of(cell, words) or (ends_run and bids[index] > 0):
                raise not_a_bid(row.number, cell)
        reached.add(running[index])
