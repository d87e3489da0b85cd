"""What the columns of a log mean: labels, amounts and moments, a whole column at a time."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError
from experiments.files.tables.columns import cell_text, kept_numbers
from experiments.files.tables.dates import read_moments
from experiments.files.tables.numbers import MISSING, Cell, is_missing, is_number, require_result
from experiments.files.tables.table import Distinct, LogTable, Values, distinct


class Labels(NamedTuple):
    """Row r has the label `names[codes[r]]`, or none if its code is −1."""

    codes: Ints
    names: list[str]


class Times(NamedTuple):
    """Numbers that sort as the cells do, with NaN for a missing cell."""

    values: Floats
    of_day: bool
    dated: bool = True


def read_labels(column: Distinct, rows: Ints) -> Labels:
    """Labels are text. Padding does not count, nor does the .0 that a program gave a number."""
    names = [cell if type(cell) is str else cell_text(cell) for cell in column.cells]
    joined = "\0".join(names) + "\0"
    if "#" in joined or "Err:" in joined:
        for row, cell in _first_rows(column, rows):
            require_result(row, cell)
    if not joined.isascii() or any(odd in joined for odd in ("  ", "\t", "\n", ".0\0", ".00\0")):
        names = [" ".join(unicodedata.normalize("NFC", name).split()) for name in names]
        names = [re.sub(r"^([0-9]+)\.00?$", r"\1", name) for name in names]
    has_gaps = not MISSING.isdisjoint(joined.casefold().split("\0")[:-1])
    if not has_gaps and len(set(names)) == len(names):
        return Labels(column.codes, names)
    labels = np.array(names, dtype=object)
    if has_gaps:
        labels[[is_missing(name) for name in names]] = None
    merged, uniques = pd.factorize(labels)
    return Labels(merged[column.codes], uniques.tolist())


def read_amounts(table: LogTable, column: int, kept: Ints, decimal: str | None) -> Floats:
    """The numbers in the `kept` rows, with NaN for a missing one."""
    values = table.columns[column]
    if values.dtype != object and not np.isinf(values[kept]).any():
        return values[kept].astype(np.float64)
    found = distinct(values[kept])
    present = np.array([not is_missing(cell) for cell in found.cells], dtype=np.bool_)
    numbers = np.full(len(present), np.nan)
    digits = "".join(map(str, found.cells))
    if digits.isascii() and digits.isdigit() and max(len(str(c)) for c in found.cells) < 300:
        numbers[present] = [float(cell) for cell in found.cells if cell != ""]
    else:

        def every() -> Iterator[tuple[int, Cell]]:
            yield from _first_rows(distinct(values), table.rows)

        cells = [each for each in _first_rows(found, table.rows[kept]) if not is_missing(each[1])]
        numbers[present] = kept_numbers(cells, every(), decimal, table.layout.delimiter)
    return numbers[found.codes]


def read_times(
    table: LogTable,
    column: int,
    kept: Ints,
    decimal: str | None,
    day_first: bool | None,
    notices: list[str],
) -> Times:
    """A column of numbers, or of dates and times. Rows left out still show if the day is first."""
    values = table.columns[column]
    first = next((c for row in kept for c in _cells(values[row : row + 1]) if not is_missing(c)), 0)
    if is_number(first):
        return Times(read_amounts(table, column, kept, decimal), of_day=False, dated=False)
    try:
        return _moments(values[kept], table.rows[kept], day_first, notices)
    except InputError as error:
        try:
            every = _moments(values, table.rows, day_first, notices)
        except InputError:
            raise error from None
        return every._replace(values=every.values[kept])


def _moments(values: Values, rows: Ints, day_first: bool | None, notices: list[str]) -> Times:
    """Most times occur once, so looking for repeats would cost more than it saves."""
    texts = values.tolist()
    if pd.api.types.infer_dtype(values, skipna=False) != "string":
        texts = ["" if gap else str(text) for text, gap in zip(texts, pd.isna(values), strict=True)]
    moments = read_moments(texts, rows, day_first, notices)
    return Times(moments.microseconds, of_day=not moments.dated)


def _cells(values: Values) -> list[Cell]:
    return distinct(values).cells


def _first_rows(column: Distinct, rows: Ints) -> list[tuple[int, Cell]]:
    first = np.zeros(len(column.cells), np.int64)
    first[column.codes[::-1]] = rows[::-1]
    return list(zip(first.tolist(), column.cells, strict=True))
