"""How a file is laid out: its header, the first rows of its data, and where a column is."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from agents.support.errors import InputError, located, match_name
from experiments.files.formats import table_format
from experiments.files.limits import MOST_ROWS, require_at_most
from experiments.files.sources import Source
from experiments.files.tables.delimited import Text, TooManyCellsError, open_text
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.numbers import is_number
from experiments.files.tables.rows import (
    SAMPLE_ROWS,
    Row,
    cell_text,
    find_header,
    is_comment_row,
    label,
    require_plain_comment,
    usual_width,
)
from experiments.files.tables.table import as_column, cells_of, tidied
from experiments.files.tables.typed import Typed, open_frame, open_typed
from experiments.files.tables.workbooks import read_sheets


class Layout(NamedTuple):
    """`rows` are those under the `header`, or the first of them, less empty ones and comments.

    `margin` counts the empty columns that were cut off at the left. `body` is the whole file.
    """

    rows: list[Row]
    delimiter: str | None
    header: Row | None
    margin: int = 0
    body: Text | Typed | Sequence[Row] = ()

    @property
    def is_sheet(self) -> bool:
        """Only a workbook has cells that are numbers already."""
        return any(isinstance(cell, float) for cell in self.rows[0].cells)

    @property
    def width(self) -> int:
        return len(self.header.cells) if self.header else usual_width(self.rows)

    def from_row(self, start: int, header: Row | None) -> "Layout":
        if start >= len(self.rows):
            raise InputError("it has no rows of data.")
        return self._replace(rows=self.rows[start:], header=header)

    def place(self, column: str | int, key: str) -> int:
        """Where in a row to find the column that the study's `key` names or numbers."""
        names = [cell_text(cell) for cell in self.header.cells] if self.header else []
        labels = [label(cell) for cell in self.header.cells] if self.header else []
        if isinstance(column, str) and labels.count(label(column)) > 1:
            raise InputError(
                f"two columns are called {column!r}. Give `{key}` as a number, from 1."
            )
        if isinstance(column, str) and label(column) in labels:
            return labels.index(label(column))
        if str(column).isdecimal():
            first, last = self.margin + 1, self.margin + max(usual_width(self.rows), len(names))
            if not first <= int(column) <= last:
                raise InputError(f"`{key}` must be from {first} to {last}, not {column}.")
            return int(column) - first
        if self.header is None:
            raise InputError(f"it has no header that names {column!r}. {self.advice(key)}")
        with located(key):
            return names.index(match_name(column, filter(None, names), "column"))

    def name(self, place: int) -> str:
        """What a study calls the column: its name, or else its number."""
        name = cell_text(self.header.cell(place)) if self.header else ""
        return name or str(self.margin + place + 1)

    def advice(self, key: str) -> str:
        if self.header is not None:
            names = ", ".join(dict.fromkeys(filter(None, map(cell_text, self.header.cells))))
            return f"Set `{key}` to one of: {names}; or to a column number, from 1."
        return f"Give `{key}` as a column number, from 1."


def read_layout(
    file: Any,
    keys: FileKeys,
    notices: list[str],
    names: Sequence[str] = (),
    most_cells: float = math.inf,
    *,
    most_rows: float = math.inf,
    after: int = 0,
) -> Layout:
    """`file` is a `Source`, bytes or a frame. A row that holds all of `names` is the header.

    Rows are numbered from `after + 1`. Reading ends at `most_rows` rows of data, and fails with
    `TooManyCellsError` past `most_cells` filled cells.
    """
    wanted = {label(name) for name in names} if keys.header is not False else set()
    file = Source(file) if isinstance(file, bytes) else file
    if not isinstance(file, Source):
        return _typed_layout(open_frame(file), most_rows, most_cells, after)
    start = file.start(1 << 14)
    kind = table_format(
        file.read() if start[:4] == b"PK\x03\x04" else start, keys.format, keys.encoding
    )
    body: Text | list[Row]
    if kind == "table":
        body = open_text(file, keys, wanted, after)
        delimiter, margin, every = body.delimiter, 0, body.rows(notices)
    elif kind == "workbook":
        margin, body = _sheet_rows(file.read(), keys, wanted, notices, after)
        delimiter, every = None, iter(body)
    else:
        return _typed_layout(open_typed(file, kind, keys, notices), most_rows, most_cells, after)
    filled = (row for row in every if row.filled and row.number not in keys.skip_rows)
    rows = list(_at_most(filled, most_rows, most_cells))
    header = find_header(rows[:SAMPLE_ROWS], wanted)[1]
    rows = [row for row in rows if header is None or row.number > header.number]
    rows = _without_comments(rows, keys, header is not None)
    return Layout(rows, delimiter, header, margin, body).from_row(0, header)


def without_margin(table: Layout) -> Layout:
    """Cut off the columns at the left that are empty in the header and in every row."""
    rows = [table.header, *table.rows] if table.header else table.rows
    cut = next(c for c in itertools.count() if any(row.cell(c) != "" for row in rows))
    if not cut:
        return table
    rows = [Row(row.number, row.cells[cut:]) for row in rows]
    header = rows.pop(0) if table.header else None
    return table._replace(rows=rows, header=header, margin=table.margin + cut)


def _at_most(rows: Iterable[Row], most_rows: float, most_cells: float) -> Iterator[Row]:
    for row in rows:
        yield row
        if (most_cells := most_cells - row.filled) < 0:
            raise TooManyCellsError("it has too many cells.")
        if not is_comment_row(row) and (most_rows := most_rows - 1) <= 0:
            return


def _typed_layout(typed: Typed, most_rows: float, most_cells: float, after: int) -> Layout:
    require_at_most(typed.height, MOST_ROWS, "rows")
    if typed.height * len(typed.names) > most_cells:
        raise TooManyCellsError("it has too many cells.")
    if not typed.height or not typed.names:
        raise InputError("it has no rows of data.")
    # The types say what each column holds, so a few rows will do, unless all are wanted.
    height = typed.height if most_rows == math.inf else min(typed.height, SAMPLE_ROWS)
    columns = [cells_of(shown(each)) for each in typed.read(range(len(typed.names)), height)]
    rows = [Row(n, list(cells)) for n, cells in enumerate(zip(*columns, strict=False), after + 1)]
    return Layout(rows, None, Row(after, list(typed.names)), 0, typed)


def shown(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A column that no key names may hold lists, which are then mere text."""
    is_list = pa.types.is_nested(column.type) and not pa.types.is_struct(column.type)
    return as_column(column.to_pylist()) if is_list else tidied(column)


def _without_comments(rows: list[Row], keys: FileKeys, after_header: bool) -> list[Row]:
    if keys.comments is False:
        return rows
    kept = [row for row in rows if not is_comment_row(row)]
    if keys.comments is None and len(kept) < len(rows):
        width = usual_width(kept or rows)
        for row in filter(is_comment_row, rows):
            names = not any(is_number(cell) or str(cell)[:1] == "#" for cell in row.cells[1:])
            if not (names and not after_header and kept and row.number < kept[0].number):
                require_plain_comment(row, width)
    return kept


def _sheet_rows(
    data: bytes, keys: FileKeys, wanted: set[str], notices: list[str], after: int
) -> tuple[int, list[Row]]:
    """The margin and rows of the chosen sheet, or the only one with the names, or with anything."""
    sheets = read_sheets(data, keys.sheet, keys.decimal)
    rows = {
        name: [Row(after + number, cells) for number, cells in sheet.rows.items()]
        for name, sheet in sheets.items()
    }
    filled = [name for name in rows if rows[name]]
    fitting = [name for name in filled if find_header(rows[name][:SAMPLE_ROWS], wanted)[1]]
    if len(candidates := fitting or filled) > 1:
        raise InputError(f"it has the sheets {', '.join(candidates)}. Pick one with `sheet`.")
    if not candidates:
        return 0, []
    notices += sheets[candidates[0]].notices
    return sheets[candidates[0]].margin, rows[candidates[0]]
