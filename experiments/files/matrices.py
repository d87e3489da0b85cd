"""A matrix of exact numbers."""

import re

from agents.support.errors import InputError
from experiments.files.numbers import Cell, is_missing, is_number, plain_numerals
from experiments.files.table import FileKeys, read_table, usual_width


def read_matrix(data: bytes, keys: FileKeys, notices: list[str]) -> list[list[str]]:
    """Rows of numerals and fractions, without a header row or a column of names."""
    table = read_table(data, keys, notices)
    rows = table.rows
    start = next((i for i, row in enumerate(rows) if any(map(_is_entry, row.cells))), len(rows))
    if keys.header is not None:
        start = max(start, 1) if keys.header else 0
    has_index = start > 0 and rows[start - 1].cells[0] == ""
    if start == 0 and keys.header is None and rows[0].cells[0] == "":  # as pandas writes it
        has_index = rows[0].cells[1:3] == ["0", "1"]
        start = int(has_index)
    rows = rows[start:]
    if not rows:
        raise InputError("it holds no numbers. Check `delimiter` and `sheet`.")
    width = min(usual_width(rows), max(row.filled for row in rows))
    first = int(has_index or not any(_is_entry(row.cell(0)) for row in rows))
    counting = [str(index) for index in range(width)]
    if keys.header is None and width > 2 and rows[0].cells == counting:
        raise InputError(
            f"row {rows[0].number} counts 0, 1, 2 and could be a header. "
            "Set header = true or header = false."
        )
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


def _is_entry(cell: Cell) -> bool:
    return _is_fraction(cell) or is_number(cell)
