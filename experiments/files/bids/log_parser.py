"""Splitting a regular log with pandas' C parser, to the same effect as the table reader."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from experiments.files.bids.pooling import names_currencies
from experiments.files.tables.columns import column_name
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.layout import Layout
from experiments.files.tables.numbers import is_missing, is_number, sole_mark
from experiments.files.tables.rows import is_comment
from experiments.files.tables.table import LogTable, Values, distinct

_QUANTITIES = ("bid", "time", "date")
_GAPS = ["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-"]
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])


def read_regular(
    text: str, layout: Layout, used: Mapping[str, int], keys: FileKeys
) -> LogTable | None:
    """`layout` is that of the head. None means that the file needs the table reader."""
    top, delimiter = layout.rows[0], layout.delimiter
    width = max(len(top.cells), len(layout.header.cells) if layout.header else 0)
    if delimiter is None or delimiter == " " or not delimiter.isascii():
        return None
    decimal, numeric = _plain_numbers(layout, used, keys.decimal)
    skipped = sum(len(line) + 1 for line in text.split("\n", top.number - 1)[:-1])
    body = text[skipped:].rstrip("\n").encode(errors="replace")
    counted = _whole_labels(layout, used, body)
    native = numeric | _unused_numbers(layout, used)
    columns = _parse(body, delimiter, decimal, width, native | counted, numeric)
    if columns and not all(columns[c].dtype.kind == "i" or _is_text(columns[c]) for c in counted):
        columns = _parse(body, delimiter, decimal, width, native, numeric)
    if not columns or not all(_is_faithful(columns[column]) for column in numeric):
        return None
    rows = np.arange(len(columns[0])) + top.number
    kept = ~np.isin(rows, keys.skip_rows)
    gaps = np.flatnonzero(pd.isna(columns[used["bid"]]) | (columns[used["bid"]] == ""))
    if len(gaps):  # an empty line is no row, but a row of NA is one
        ends = np.flatnonzero(np.frombuffer(b"\n" + body + b"\n", np.uint8) == ord("\n"))
        filler = b' \t"' + delimiter.encode()
        kept[gaps] &= [bool(body[ends[gap] : ends[gap + 1] - 1].strip(filler)) for gap in gaps]
    if not kept.all():
        rows, columns = rows[kept], [column[kept] for column in columns]
    if keys.comments is not False and _has_comments(body, columns[0]):
        return None
    if layout.header is None and not (
        width == len(layout.rows[-1].cells)
        and body.count(delimiter.encode()) == len(rows) * (width - 1)
    ):
        return None
    if layout.header and any(any(column) for column in columns[len(layout.header.cells) :]):
        return None
    return LogTable(layout, rows, columns)


def _parse(
    body: bytes, delimiter: str, decimal: str, width: int, native: set[int], gapped: set[int]
) -> list[Values]:
    """The columns, as text unless they are `native`. None of them, unless each line is a row."""
    options: dict[str, Any] = {
        "dtype": {column: object for column in range(width) if column not in native},
        "na_values": dict.fromkeys(gapped, _GAPS),
    }
    if _PANDAS < (3, 1):  # which rounds correctly without being asked
        options["float_precision"] = "round_trip"
    try:
        frame = pd.read_csv(
            io.BytesIO(body), sep=delimiter, decimal=decimal, header=None, names=range(width),
            keep_default_na=False, skipinitialspace=True, skip_blank_lines=False, engine="c",
            low_memory=False, **options,
        )  # fmt: skip
    except (ValueError, OverflowError):
        return []
    if len(frame) != body.count(b"\n") + 1:
        return []
    return [np.asarray(frame[column]) for column in range(width)]


def _whole_labels(layout: Layout, used: Mapping[str, int], body: bytes) -> set[int]:
    """Labels are far quicker as integers, which lose nothing if no cell is like 007 or +7."""
    columns = {used[key] for key in ("auction", "bidder") if key in used}
    columns = {c for c in columns if all(str(row.cell(c)).isdigit() for row in layout.rows)}
    if not columns or b"+" in body:
        return set()
    text = np.frombuffer(b"\n" + body + b"\n", np.uint8)
    digit = text - np.uint8(ord("0")) < 10
    zeros = np.flatnonzero((text[1:-1] == ord("0")) & ~digit[:-2])
    before, goes_on = text[zeros], digit[zeros + 2]
    marks = [mark for mark in b".,:" if chr(mark) != layout.delimiter]
    return set() if ((goes_on & ~np.isin(before, marks)) | (before == ord("-"))).any() else columns


def _unused_numbers(layout: Layout, used: Mapping[str, int]) -> set[int]:
    return {
        column
        for column in set(range(len(layout.rows[0].cells))) - set(used.values())
        if all(is_number(row.cell(column)) for row in layout.rows[:20])
        and not names_currencies(column_name(layout, column))
    }


def _plain_numbers(
    layout: Layout, used: Mapping[str, int], decimal: str | None
) -> tuple[str, set[int]]:
    """The decimal mark, and the columns whose head shows that they hold numbers with it."""
    labels = {column for key, column in used.items() if key not in _QUANTITIES}
    marks: dict[int, str | None] = {}
    for column in sorted({used[key] for key in _QUANTITIES if key in used} - labels):
        cells = [row.cell(column) for row in layout.rows if not is_missing(row.cell(column))]
        if all(map(is_number, cells)):
            usual = "." if layout.delimiter == "," else None
            marks[column] = decimal or next(filter(None, map(sole_mark, cells)), usual)
    mark = marks.get(used["bid"]) or "."
    if mark == layout.delimiter:
        return ".", set()
    return mark, {column for column, each in marks.items() if each == mark}


def _is_faithful(column: Values) -> bool:
    """Whether the parser kept the text, or made finite numbers of it."""
    if column.dtype.kind in "if":
        return not np.isinf(column).any()
    return _is_text(column)


def _is_text(column: Values) -> bool:
    return pd.api.types.infer_dtype(column, skipna=True) == "string"


def _has_comments(body: bytes, first: Values) -> bool:
    if first.dtype != object or not any(mark in body for mark in (b"#", b"%", b"//")):
        return False
    return any(map(is_comment, distinct(first).cells))
