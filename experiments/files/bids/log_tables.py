"""A log's table as whole columns, from a file or a DataFrame.

A regular text file is split by pandas' C parser, with the layout that the table reader finds in
its head. Whatever is irregular goes through the table reader alone, and gives the same result.
"""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from agents.support.errors import InputError
from experiments.files.bids.log_parser import read_regular
from experiments.files.formats import table_format
from experiments.files.tables.columns import column_index, require_even
from experiments.files.tables.delimited import HEAD_LINES
from experiments.files.tables.headers import has_default_labels, header_doubt
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.layout import Layout, read_layout
from experiments.files.tables.numbers import is_number, stands_for_a_bid
from experiments.files.tables.rows import Row
from experiments.files.tables.table import LogTable
from experiments.files.text import decode


def read_log_table(
    data: bytes, keys: FileKeys, named: Mapping[str, str | int], notices: list[str]
) -> LogTable:
    """`named` gives the column for each of the study's keys."""
    if table_format(data, keys.format, keys.encoding) == "table":
        heard: list[str] = []
        if table := _read_regular(decode(data, heard, keys.encoding), keys, named):
            notices += heard
            return table
    layout = _layout(data, keys, named, notices)
    width = max(len(row.cells) for row in (layout.header or layout.rows[0], *layout.rows))
    columns = [np.array([row.cell(c) for row in layout.rows], dtype=object) for c in range(width)]
    return LogTable(layout, np.array([row.number for row in layout.rows]), columns)


def _layout(
    data: bytes, keys: FileKeys, named: Mapping[str, str | int], notices: list[str]
) -> Layout:
    """The header is the row with the names, or else the one above the first bid."""
    names = [name for name in named.values() if isinstance(name, str)]
    heard: list[str] = []
    for wanted in (names, *([name] for name in names if len(names) > 1)):
        heard.clear()
        if (table := read_layout(data, keys, heard, wanted)).header is not None:
            break
    else:
        table = _below_titles(table, keys, named["bid"])
    notices += heard
    require_even(table)
    return table


def _below_titles(table: Layout, keys: FileKeys, bid: str | int) -> Layout:
    rows = table.rows
    column = bid - table.margin - 1 if isinstance(bid, int) and bid > table.margin else None
    for start, row in enumerate(rows):  # noqa: B007
        cells = row.cells if column is None else row.cells[column : column + 1]
        if row.filled > 1 and any(map(stands_for_a_bid, cells)):
            break
    else:
        raise InputError("it holds no bids. Check `bid`, `delimiter` and `sheet`.")
    if keys.header is not None:
        start = max(start, 1) if keys.header else 0
    if start == len(rows):
        raise InputError("it has no rows of data.")
    above = rows[start - 1] if start and rows[start - 1].filled > 1 else None
    if above and any(map(is_number, above.cells)):
        if keys.header is None:
            raise InputError(
                f"row {above.number} could be a header or a row with no valid bid. "
                "Set header = true or header = false."
            )
        above = None  # it may be data, which a message about columns must not show
    if above is None and keys.header is None and has_default_labels(rows[start], indexed=False):
        raise header_doubt(rows[start])
    return table._replace(rows=rows[start:], header=above)


def _read_regular(text: str, keys: FileKeys, named: Mapping[str, str | int]) -> LogTable | None:
    """None if the file needs the table reader, which also words every complaint about layout."""
    lines = text[:2_000_000].split("\n", HEAD_LINES)
    head = "\n".join(lines[:HEAD_LINES] if len(text) <= 2_000_000 else lines[:-1])
    try:
        layout = _layout(head.encode(), keys.model_copy(update={"encoding": "utf-8"}), named, [])
        used = {key: column_index(layout, column, key) for key, column in named.items()}
    except (InputError, UnicodeError):
        return None
    return read_regular(text, layout, used, keys)


def frame_table(frame: pd.DataFrame, quantities: Collection[object]) -> LogTable:
    """Rows are numbered from 1. In the columns named in `quantities`, dates become numbers."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise InputError("it has no rows of data.")
    header = Row(0, [str(name) for name in frame.columns])
    columns = []
    for name, column in frame.items():
        if column.dtype.kind in "mM" and name in quantities:
            columns.append((column - column.min()).dt.total_seconds().to_numpy(float))
        elif str(column.dtype).lower() == "float32":  # 0.1, not 0.10000000149
            columns.append(column.to_numpy(np.float32, na_value=np.nan).astype(str).astype(float))
        elif isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
            columns.append(column.to_numpy())
        else:
            columns.append(column.to_numpy(object))
    return LogTable(Layout([header], None, header), np.arange(len(frame)) + 1, columns)
