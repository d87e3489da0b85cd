"""The one table that every format becomes, and the few kinds of column that it holds.

A column is text, numbers or times. One that mixes text with numbers, as a workbook's may, is a
struct of both, since 1.200 as a number has no doubtful decimal mark.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from agents.support.compiled import Flags
from agents.support.errors import InputError
from experiments.files.tables.keys import TableKeys
from experiments.files.tables.ledger import MISSING_CELL, Ledger, note_incomplete
from experiments.files.tables.numbers import ROW_FOR_EACH, Cell

Codes = NDArray[np.integer[Any]]
_MIXED = pa.struct({"number": pa.float64(), "text": pa.string()})


class Distinct(NamedTuple):
    """Row r holds `cells[codes[r]]`. Cells are in the order in which they first appear."""

    codes: Codes
    cells: list[Cell]

    def where(self, test: Callable[[Cell], object]) -> Flags:
        """The rows whose cell passes the test."""
        return np.array([bool(test(cell)) for cell in self.cells], dtype=np.bool_)[self.codes]

    def with_rows(self, rows: Codes) -> list[tuple[int, Cell]]:
        """Each cell, after the number of the first row that holds it."""
        first = np.zeros(len(self.cells), np.int64)
        first[self.codes[::-1]] = rows[::-1]
        return list(zip(first.tolist(), self.cells, strict=True))


@dataclass(frozen=True)
class Table:
    """`columns` go by the study's key, or by "other.…" if no key names them.

    `names` has what the file calls each, and `rows` has each row's number. `whole` is the table
    as it was read, if rows have been left out since.
    """

    columns: pa.Table
    names: Mapping[str, str]
    rows: Codes
    keys: TableKeys
    delimiter: str | None
    ledger: Ledger
    whole: "Table | None" = None

    def __len__(self) -> int:
        return len(self.rows)

    def without(self, unwanted: Flags, reason: str) -> "Table":
        """The other rows. The ledger counts these under the reason."""
        self.ledger.skip(reason, int(unwanted.sum()))
        return self.view(~unwanted)

    def without_incomplete(self, incomplete: Flags, notices: list[str]) -> "Table":
        note_incomplete(int(incomplete.sum()), notices)
        return self.without(incomplete, MISSING_CELL)

    def view(self, wanted: Flags) -> "Table":
        """Some of the rows, to look at: nothing goes in the ledger."""
        if wanted.all():
            return self
        columns = self.columns.filter(pa.array(wanted))
        return replace(self, columns=columns, rows=self.rows[wanted], whole=self.whole or self)

    def distinct(self, key: str) -> Distinct:
        return distinct(self.columns[key])

    def cell(self, position: int, key: str) -> Cell:
        return cells_of(self.columns[key].slice(position % len(self), 1))[0]


def is_text(column: pa.ChunkedArray) -> bool:
    return column.type in (pa.string(), pa.large_string())


def is_numeric(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_integer(column.type) or pa.types.is_floating(column.type))


def flags(column: pa.ChunkedArray) -> Flags:
    return np.asarray(column.fill_null(False))


def distinct(column: pa.ChunkedArray) -> Distinct:
    if pa.types.is_nested(column.type):
        places, cells = pd.factorize(np.array(cells_of(column), dtype=object))
        return Distinct(places, cells.tolist())
    codes, values = encoded(column)
    return Distinct(codes, cells_of(values))


def encoded(column: pa.ChunkedArray) -> tuple[Codes, pa.Array]:
    """A code for each row, and the value of each code."""
    if not len(column):
        return np.zeros(0, np.int32), column.combine_chunks()
    if pa.types.is_integer(column.type) and not column.null_count:  # in half of Arrow's memory
        places, values = pd.factorize(np.concatenate([np.asarray(part) for part in column.chunks]))
        return places.astype(np.int32), pa.array(values)
    if is_text(column):
        column = column.cast(pa.large_string())
    found = pc.dictionary_encode(column, null_encoding="encode")
    codes = np.concatenate([np.asarray(chunk.indices) for chunk in found.chunks])
    return codes, found.chunks[-1].dictionary


def cells_of(column: pa.ChunkedArray) -> list[Cell]:
    """An integer becomes its digits, so that none is lost, and a null is an empty cell."""
    try:
        values = column.to_pylist()
    except (OverflowError, ValueError):  # a date beyond Python's, which stands for "never"
        values = column.cast(pa.int64()).to_pylist()
    if column.type == _MIXED:
        return [each["text"] if each["number"] is None else each["number"] for each in values]
    return list(map(_cell, values))


def _cell(value: object) -> Cell:
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value).strip().strip("\u200b")


def as_column(values: Iterable[object]) -> pa.ChunkedArray:
    cells = list(map(_cell, values))
    if all(isinstance(cell, str) for cell in cells):
        return pa.chunked_array([cells], pa.string())
    pairs = [(None, cell) if isinstance(cell, str) else (cell, "") for cell in cells]
    return pa.chunked_array([pairs], _MIXED)


def tidied(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Any of Arrow's types as one of the kinds above, with no padding and no null in text."""
    kind, types = column.type, pa.types
    if types.is_dictionary(kind):
        values = (tidied(pa.chunked_array([part.dictionary])) for part in column.chunks)
        parts = [each.take(part.indices) for each, part in zip(values, column.chunks, strict=True)]
        return tidied(joined(parts))
    if kind == _MIXED or types.is_integer(kind) or types.is_float64(kind):
        return column
    if types.is_nested(kind):
        raise InputError(f"a cell holds a list, not a single value. {ROW_FOR_EACH}")
    if types.is_floating(kind) or (types.is_decimal(kind) and kind.scale > 0):
        return column.cast(pa.string()).cast(pa.float64())  # 0.1, not 0.10000000149
    if types.is_timestamp(kind) or types.is_duration(kind):
        return column
    try:
        text = column if is_text(column) else column.cast(pa.large_string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return as_column(column.to_pylist())
    return pc.utf8_trim(pc.utf8_trim_whitespace(text.fill_null("")), "\u200b")


def joined(parts: Sequence[pa.ChunkedArray]) -> pa.ChunkedArray:
    """One column from the parts of several headers or files, whose types may differ."""
    filled = [part for part in parts if part.null_count < len(part)]
    kinds = {part.type for part in filled} or {pa.string()}
    if len(kinds) == 1:
        kind = kinds.pop()
    elif all(is_text(part) or pa.types.is_integer(part.type) for part in filled):
        kind = pa.large_string()
    elif all(pa.types.is_timestamp(each) for each in kinds):
        kind = pa.timestamp("ns", "UTC")
    else:
        cells = [cell for part in parts for cell in cells_of(part)]
        return as_column(cells)
    chunks: list[pa.Array] = []
    for part in parts:
        is_empty = part.null_count == len(part)
        chunks += [pa.nulls(len(part), kind)] if is_empty else part.cast(kind).chunks
    column = pa.chunked_array(chunks, kind)
    if kind == _MIXED and column.null_count:
        return column.fill_null(pa.scalar((None, ""), kind))
    return column.fill_null("") if is_text(column) and column.null_count else column
