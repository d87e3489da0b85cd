"""From a text file or workbook to rows of cells."""

import itertools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from agents.support.errors import InputError
from experiments.files.formats import table_format
from experiments.files.tables.delimited import text_rows
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.numbers import is_number
from experiments.files.tables.rows import (
    SAMPLE_ROWS,
    Row,
    find_header,
    is_comment_row,
    label,
    usual_width,
)
from experiments.files.tables.workbooks import read_sheets
from experiments.files.text import decode


class Layout(NamedTuple):
    """The rows that are neither empty nor comments. `header` is the row that held the names.

    `margin` counts the empty columns that were cut off at the left.
    """

    rows: list[Row]
    delimiter: str | None
    header: Row | None
    margin: int = 0

    @property
    def is_sheet(self) -> bool:
        """Only a workbook has cells that are numbers already."""
        return any(isinstance(cell, float) for cell in self.rows[0].cells)


def read_layout(
    data: bytes,
    keys: FileKeys,
    notices: list[str],
    names: Sequence[str] = (),
    most_cells: float = math.inf,
) -> Layout:
    """If a row holds all of `names`, it is the header and the rows start after it.

    Reading stops with `TooManyCellsError` once text has more than `most_cells` filled cells.
    """
    wanted = {label(name) for name in names} if keys.header is not False else set()
    delimiter, margin = None, 0
    if table_format(data, keys.format, keys.encoding) == "workbook":
        margin, rows = _sheet_rows(data, keys.sheet, wanted, notices)
    else:
        delimiter, rows = text_rows(decode(data, notices, keys.encoding), keys, wanted, most_cells)
    rows = [row for row in rows if row.filled and row.number not in keys.skip_rows]
    header = find_header(rows[:SAMPLE_ROWS], wanted)[1]
    rows = [row for row in rows if header is None or row.number > header.number]
    rows = _without_comments(rows, keys, header is not None)
    if not rows:
        raise InputError("it has no rows of data.")
    return Layout(rows, delimiter, header, margin)


def without_margin(table: Layout) -> Layout:
    """Cut off the columns at the left that are empty in the header and in every row."""
    rows = [table.header, *table.rows] if table.header else table.rows
    cut = next(c for c in itertools.count() if any(row.cell(c) != "" for row in rows))
    if not cut:
        return table
    rows = [Row(row.number, row.cells[cut:]) for row in rows]
    header = rows.pop(0) if table.header else None
    return Layout(rows, table.delimiter, header, table.margin + cut)


def _without_comments(rows: list[Row], keys: FileKeys, after_header: bool) -> list[Row]:
    if keys.comments is False:
        return rows
    kept = [row for row in rows if not is_comment_row(row)]
    if keys.comments is None and len(kept) < len(rows):
        width = usual_width(kept or rows)
        for row in filter(is_comment_row, rows):
            # A full row with no space after its mark looks like data, unless it is the header.
            names = not any(is_number(cell) or str(cell)[:1] == "#" for cell in row.cells[1:])
            is_header = names and not after_header and kept and row.number < kept[0].number
            if (
                1 < width == row.filled
                and re.match(r"(#|%|//)\w", str(row.cells[0]))
                and not is_header
            ):
                raise InputError(
                    f"row {row.number} starts with {str(row.cells[0])[0]!r}, and could be data "
                    "or a comment. Set comments = false or comments = true."
                )
    return kept


def _sheet_rows(
    data: bytes, only: str | int | None, wanted: set[str], notices: list[str]
) -> tuple[int, list[Row]]:
    """The margin and rows of the chosen sheet, or the only one with the names, or with anything."""
    sheets = read_sheets(data, only)
    rows = {name: [Row(*row) for row in sheet.rows.items()] for name, sheet in sheets.items()}
    filled = [name for name in rows if rows[name]]
    fitting = [name for name in filled if find_header(rows[name][:SAMPLE_ROWS], wanted)[1]]
    if len(candidates := fitting or filled) > 1:
        raise InputError(f"it has the sheets {', '.join(candidates)}. Pick one with `sheet`.")
    if not candidates:
        return 0, []
    notices += sheets[candidates[0]].notices
    return sheets[candidates[0]].margin, rows[candidates[0]]
