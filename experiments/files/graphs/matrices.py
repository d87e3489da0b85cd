"""A matrix of exact numbers."""

import math
import re
from fractions import Fraction

from agents.support.errors import InputError
from auctions.constraints.linear import MOST_ENTRIES
from experiments.files.formats import identify
from experiments.files.graphs.matrix_market import Market, read_market
from experiments.files.limits import require_at_most
from experiments.files.tables.delimited import TooManyCellsError
from experiments.files.tables.headers import has_default_labels, header_doubt
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.layout import Layout, read_layout, without_margin
from experiments.files.tables.numbers import (
    Cell,
    is_failed_formula,
    is_missing,
    is_number,
    plain_numerals,
)
from experiments.files.tables.reading import Files, only_file
from experiments.files.tables.rows import Row, cell_text, usual_width
from experiments.files.text import decode


def read_matrix(files: Files, keys: FileKeys, notices: list[str]) -> list[list[str]]:
    """Rows of numerals and fractions, without a header row or a column of names."""
    data = only_file(files)
    if data is None and len(files) > 1:
        raise InputError("a matrix must be one file.")
    if data is not None and identify(data, keys.format, keys.encoding) == "matrix-market":
        return _laid_out(read_market(decode(data, notices, keys.encoding), dense=True))
    try:  # with its header and its names, a matrix at the limit has up to twice as many cells
        table = read_layout(
            files[0] if data is None else data, keys, notices, most_cells=2 * MOST_ENTRIES + 10_000
        )
    except TooManyCellsError:
        raise InputError(f"the limit is {MOST_ENTRIES:,} entries, and this has more.") from None
    rows = [table.header, *table.rows] if table.header else table.rows
    start = next((i for i, row in enumerate(rows) if any(map(_is_entry, row.cells))), len(rows))
    if table.header:  # a format with named columns
        start = 1
    elif keys.header is not None:
        start = max(start, 1) if keys.header else 0
    has_index = start > 0 and rows[start - 1].cells[0] == ""
    if start == 0 and keys.header is None and rows[0].cells[0] == "":  # as pandas writes it
        has_index = list(map(cell_text, rows[0].cells[1:3])) in (["0", "1"], ["0"])
        start = int(has_index)
    names, rows = rows[start - 1] if start else Row(0, []), rows[start:]
    notices += _of_empty_columns(names, rows)
    if rows and not has_index:
        rows = without_margin(Layout(rows, None, None)).rows
    if not rows:
        raise InputError("it holds no numbers. Check `delimiter` and `sheet`.")
    width = min(usual_width(rows), max(row.filled for row in rows))
    first = int(has_index or not any(_is_entry(row.cell(0)) for row in rows))
    require_at_most(len(rows) * (width - first), MOST_ENTRIES, "entries")
    # In text, 0,1 is too usual a row to doubt.
    doubtful = not has_index and (width > 2 or (table.is_sheet and len(rows) > 1))
    if keys.header is None and doubtful and has_default_labels(rows[0], indexed=False):
        raise header_doubt(rows[0])
    for row in rows:
        if row.filled > width or any(is_missing(row.cell(c)) for c in range(first, width)):
            raise InputError(
                f"row {row.number} does not have {width - first} entries. A matrix cannot skip "
                "a cell: write 0, or set `delimiter`, `header` or `skip_rows`."
            )
    cells = [(row.number, cell) for row in rows for cell in row.cells[first:width]]
    decimals = [entry for entry in cells if not _is_fraction(entry[1])]
    numerals = iter(plain_numerals(decimals, keys.decimal, table.delimiter))
    return [
        [str(cell) if _is_fraction(cell) else next(numerals) for cell in row.cells[first:width]]
        for row in rows
    ]


def _is_fraction(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"[+-]?[0-9]+/[0-9]+", cell))


def _of_empty_columns(names: Row, rows: list[Row]) -> list[str]:
    """A column is a bidder, so one that has a name must not vanish unsaid."""
    if names.filled < 2:  # a title
        return []
    return [
        f"the column {cell_text(name)!r} is empty, and was left out. If it is a bidder, write 0s."
        for place, name in enumerate(names.cells)
        if name != "" and all(row.cell(place) == "" for row in rows)
    ]


def _is_entry(cell: Cell) -> bool:
    return _is_fraction(cell) or is_number(cell) or is_failed_formula(cell)


def _laid_out(market: Market) -> list[list[str]]:
    """An entry that is given twice is the sum, as in SciPy."""
    rows = [["0"] * market.width for _ in range(market.height)]
    for row, column, value in market.entries:
        if isinstance(value, complex) or not math.isfinite(value):
            raise InputError(f"it has the entry {value}, and only finite real ones are supported.")
        text, before = repr(value).removesuffix(".0"), rows[row][column]
        rows[row][column] = text if before == "0" else str(Fraction(before) + Fraction(text))
    return rows
