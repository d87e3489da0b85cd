"""What a column means, read whole: missing cells, amounts, labels and times."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from agents.support.compiled import Flags, Floats, Ints
from agents.support.errors import InputError
from experiments.files.tables.dates import Moments, read_moments
from experiments.files.tables.numbers import (
    MISSING,
    Cell,
    is_failed_formula,
    is_number,
    plain_numerals,
    read_numbers,
    require_result,
    sole_mark,
)
from experiments.files.tables.rows import cell_text
from experiments.files.tables.table import (
    Codes,
    Table,
    cells_of,
    distinct,
    encoded,
    flags,
    is_numeric,
    is_text,
)

_WORDS_FOR_NONE = {word for word in MISSING if word.isalpha()}
_EARLIEST_STAMP = 19_000_101
"""From here up, numbers in a column of times are dates as digits, or counted from 1970."""


class Names(Sequence[str]):
    """Labels held by Arrow, since millions of Python's strings would outweigh the bids."""

    def __init__(self, texts: pa.Array) -> None:
        self.texts = texts

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, index: Any) -> Any:
        return (
            self.texts[index].to_pylist() if isinstance(index, slice) else self.texts[index].as_py()
        )

    def __iter__(self) -> Iterator[str]:
        yield from self.texts.to_pylist()

    def take(self, places: Ints) -> "Names":
        return Names(self.texts.take(places))


class Labels(NamedTuple):
    """Row r has the label `names[codes[r]]`, or none if its code is −1."""

    codes: Codes
    names: Names

    def keeping(self, wanted: Flags) -> "Labels":
        """With only the wanted names. Rows that had another now have none."""
        renumbered = np.append(np.where(wanted, np.cumsum(wanted) - 1, -1), -1).astype(np.int32)
        return Labels(renumbered[self.codes], Names(self.names.texts.filter(pa.array(wanted))))

    def among(self, rows: Flags) -> Flags:
        """For each name, whether one of these rows has it."""
        found = np.zeros(len(self.names) + 1, np.bool_)
        found[self.codes[rows]] = True
        return found[:-1]


class Times(NamedTuple):
    """Numbers that sort as the cells do, with NaN for a missing cell."""

    values: Floats
    of_day: bool
    dated: bool


def gaps(table: Table, key: str, *, amounts: bool = True) -> Flags:
    """The rows whose cell is empty, `NA` or the like, or listed in `missing`."""
    column, marks = table.columns[key], table.keys.marked_missing(amounts=amounts)
    if is_text(column):
        return flags(pc.is_in(pc.utf8_lower(column), pa.array(MISSING | marks, column.type)))
    if pa.types.is_nested(column.type):
        return distinct(column).where(lambda cell: cell_text(cell).lower() in MISSING | marks)
    empty = flags(pc.is_null(column, nan_is_null=True))
    numbers = [float(mark) for mark in marks if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", mark)]
    return empty | np.isin(np.asarray(column), numbers) if numbers and is_numeric(column) else empty


def read_amounts(table: Table, key: str, *, amounts: bool = True) -> Floats:
    """The column's numbers, with NaN for a missing one. One decimal mark holds for them all."""
    column = table.columns[key]
    if not table.keys.missing and (numbers := _plain_numbers(table, column)) is not None:
        return numbers
    present = ~gaps(table, key, amounts=amounts)
    numbers, filled = np.full(len(table), np.nan), table.view(present)
    if (plain := _plain_numbers(table, filled.columns[key])) is not None:
        numbers[present] = plain
        return numbers
    found = filled.distinct(key)
    cells = found.with_rows(filled.rows)
    try:
        values = read_numbers(cells, table.keys.decimal, table.delimiter)
    except InputError as error:
        # The rows that a filter left out still show which decimal mark the column uses.
        whole = table.whole or table
        others = [each for each in whole.distinct(key).with_rows(whole.rows) if is_number(each[1])]
        try:
            values = read_numbers([*cells, *others], table.keys.decimal, table.delimiter)
        except InputError:
            raise error from None
    numbers[present] = np.array(values)[found.codes]
    return numbers


def _plain_numbers(table: Table, column: pa.ChunkedArray) -> Floats | None:
    """Arrow's reading, if every cell is a bare numeral and the decimal mark is beyond doubt."""
    if is_text(column):
        start = cells_of(column[:200])
        if not all(map(is_number, start)):
            return None
        shown = next(filter(None, map(sole_mark, start)), None)
        mark = table.keys.decimal or shown
        if mark != "." and (mark or table.delimiter != ",") and _holds(column, "."):
            return None
        if mark == ",":
            column = pc.replace_substring(column, ",", ".")
    elif not is_numeric(column):
        return None
    try:
        parts = [
            part.to_numpy(zero_copy_only=False)
            for part in column.cast(pa.float64(), safe=False).chunks
        ]
    except pa.ArrowInvalid:
        return None
    numbers = np.concatenate([np.zeros(0), *parts])  # in NumPy's memory, which is given back
    return None if np.isinf(numbers).any() else numbers


def _holds(column: pa.ChunkedArray, text: str) -> bool:
    return bool(pc.any(pc.match_substring(column, text)).as_py())


def read_labels(
    table: Table, keys: Sequence[str], *, checked: bool = True, none_is_a_name: bool = True
) -> Labels:
    """Labels, from one column or several, numbered as they first appear.

    Padding does not count, nor does the .0 that a program gave a number. Among other words, `NA`
    and `None` are names, unless `none_is_a_name` is false. If `checked`, a formula's error is one.
    """
    labels, *more = (_labels_of(table, key, checked, none_is_a_name) for key in keys)
    for other in more:
        size = len(other.names)
        pairs = pa.array(
            labels.codes.astype(np.int64) * size + other.codes,
            mask=(labels.codes < 0) | (other.codes < 0),
        ).dictionary_encode()
        left, right = np.divmod(np.asarray(pairs.dictionary), max(size, 1))
        texts = (labels.names.texts.take(left), other.names.texts.take(right))
        names = pc.binary_join_element_wise(*texts, pa.scalar(" / ", pa.large_string()))
        labels = Labels(np.asarray(pairs.indices.fill_null(-1)), Names(names))
    return labels


def _labels_of(table: Table, key: str, checked: bool, none_is_a_name: bool) -> Labels:
    codes, texts = _coded_texts(table.columns[key])
    numbered = flags(pc.ascii_is_decimal(texts))
    if numbered.all():
        return Labels(codes, Names(texts))
    odd = flags(pc.match_substring_regex(texts, r"[^ -~]|  |\.00?$|^#|^Err:"))
    mended = []
    for code, text in zip(np.flatnonzero(odd), texts.filter(odd).to_pylist(), strict=True):
        if checked and is_failed_formula(text) and not table.keys.is_missing(text):
            require_result(table.rows[np.argmax(codes == code)], text)
        text = " ".join(unicodedata.normalize("NFC", text).split())
        mended.append(re.sub(r"^([0-9]+)\.00?$", r"\1", text))
    if mended:
        merged = pc.replace_with_mask(texts, odd, pa.array(mended, texts.type)).dictionary_encode()
        codes, texts = np.asarray(merged.indices)[codes], merged.dictionary
    marks = table.keys.marked_missing(amounts=False)
    lowered = pc.utf8_lower(texts)
    absent = flags(pc.is_in(lowered, pa.array(MISSING | marks, texts.type)))
    if none_is_a_name and absent.any() and not _are_numbers(texts.filter(~absent)):
        absent = flags(pc.is_in(lowered, pa.array((MISSING - _WORDS_FOR_NONE) | marks, texts.type)))
    labels = Labels(codes, Names(texts))
    return labels.keeping(~absent) if absent.any() else labels


def _are_numbers(texts: pa.Array) -> bool:
    return bool(pc.all(pc.match_substring_regex(texts, r"^-?[0-9.]+$")).as_py())


def _coded_texts(column: pa.ChunkedArray) -> tuple[Codes, pa.Array]:
    """An auction's rows mostly stand together, so only the first of each run is looked up."""
    if not (len(column) and (is_text(column) or pa.types.is_integer(column.type))):
        found = distinct(column)
        texts = pa.array(map(cell_text, found.cells), pa.large_string()).dictionary_encode()
        return np.asarray(texts.indices)[found.codes], texts.dictionary
    starts = np.append(True, ~flags(pc.equal(column[1:], column[:-1])))
    if starts.mean() > 0.9 and not _rises(column):
        codes, values = encoded(column)
        return codes, values.cast(pa.large_string()).fill_null("")
    firsts = column.filter(starts)
    if _rises(firsts):
        codes = np.arange(len(firsts), dtype=np.int32)
        texts = firsts.cast(pa.large_string()).combine_chunks()
    else:
        codes, values = encoded(firsts)
        texts = values.cast(pa.large_string()).fill_null("")
    return np.repeat(codes, np.diff(np.flatnonzero(starts), append=len(starts))), texts


def _rises(column: pa.ChunkedArray) -> bool:
    """Whether each label is above the last, as a number or as text. Then none can recur."""
    if column.null_count:
        return False
    above = pc.greater(column[1:], column[:-1])
    if is_text(column):
        growth = np.diff(np.asarray(pc.binary_length(column)))
        return bool(((growth > 0) | ((growth == 0) & flags(above))).all())
    return bool(flags(above).all())


def holds_numbers(table: Table, key: str) -> bool:
    """Whether a column of times or of a condition holds numbers, not dates."""
    column = table.columns[key]
    if is_numeric(column) or is_number(table.cell(0, key)):
        return True
    present = ~gaps(table, key, amounts=False)
    return not present.any() or is_number(table.cell(int(np.argmax(present)), key))


def read_times(table: Table, key: str, notices: list[str]) -> Times:
    """A column of numbers, or of dates and times. No digit is too fine to decide the order."""
    if holds_numbers(table, key):
        values = read_amounts(table, key, amounts=False)
        present = ~np.isnan(values)
        dated = bool(present.any() and values[present].min() >= _EARLIEST_STAMP)
        exact = exact_numbers(table.view(present), key)
        if exact is not None:
            values = np.full(len(values), np.nan)
            values[present] = np.unique(exact, return_inverse=True)[1]
        return Times(values, of_day=False, dated=dated)
    microseconds, nanoseconds, present, dated = read_dates(table, key, notices)
    values = (microseconds - microseconds.min(where=present, initial=2**62)).astype(np.float64)
    if nanoseconds.any():
        values = np.unique(microseconds, return_inverse=True)[1] * 1000.0 + nanoseconds
    return Times(np.where(present, values, np.nan), of_day=not dated, dated=dated)


def exact_numbers(table: Table, key: str) -> Any:
    """The numbers as integers or decimals, if some have more digits than a float holds."""
    column = table.columns[key]
    if pa.types.is_integer(column.type):
        integers = np.asarray(column)
        return integers if len(column) and np.abs(integers).max() >= 2**53 else None
    if is_numeric(column) or (
        is_text(column) and (pc.max(pc.binary_length(column)).as_py() or 0) < 16
    ):
        return None
    if is_text(column) and flags(pc.ascii_is_decimal(column)).all():
        with suppress(pa.ArrowInvalid):
            return np.asarray(column.cast(pa.int64()))
    found = table.distinct(key)
    try:
        numerals = plain_numerals(found.with_rows(table.rows), table.keys.decimal, table.delimiter)
    except InputError:  # only rows left out settle the decimal mark, so no cell is long
        return None
    return np.array(list(map(Decimal, numerals)), dtype=object)[found.codes]


def read_dates(table: Table, key: str, notices: list[str]) -> Moments:
    """Rows that a filter left out still show whether the day is first."""
    try:
        return _moments(table, key, notices)
    except InputError as error:
        if table.whole is None:
            raise
        try:
            every = _moments(table.whole, key, notices)
        except InputError:
            raise error from None
        kept = np.searchsorted(table.whole.rows, table.rows)
        return Moments(
            every.microseconds[kept], every.nanoseconds[kept], every.present[kept], every.dated
        )


def _moments(table: Table, key: str, notices: list[str]) -> Moments:
    column, present = table.columns[key], ~gaps(table, key, amounts=False)
    first = cell_text(table.cell(int(np.argmax(present)), key))
    if is_text(column) and re.match(r"\d{4}-\d\d-\d\d", first):
        zone = "UTC" if re.search(r":\d\d.*[Z+-]", first) else None
        with suppress(pa.ArrowInvalid):  # ISO 8601, which Arrow reads
            column = pc.if_else(present, column, None).cast(pa.timestamp("ns", zone))
    if pa.types.is_temporal(column.type):
        ticks = np.asarray(column.cast(pa.int64()).fill_null(0))
        per_tick = {"s": 10**9, "ms": 10**6, "us": 1000, "ns": 1}[column.type.unit]
        whole, rest = (
            np.divmod(ticks, 1000) if per_tick == 1 else (ticks * (per_tick // 1000), 0 * ticks)
        )
        return Moments(whole, rest, present, pa.types.is_timestamp(column.type))
    cells: Sequence[Cell] = column.to_pylist() if is_text(column) else cells_of(column)
    texts = [str(cell) if filled else "" for cell, filled in zip(cells, present, strict=True)]
    return read_moments(texts, table.rows.astype(np.int64), table.keys.day_first, notices)
