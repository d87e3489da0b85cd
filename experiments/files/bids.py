"""A column of observed bids, with optional weights and a filter."""

import difflib
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from agents.support.errors import InputError, counted, located, match_name
from experiments.files.numbers import Cell, is_missing, is_number, read_numbers
from experiments.files.schema import Whole
from experiments.files.table import FileKeys, Row, Table, label, read_table, usual_width

Column = str | Whole
_SUBTOTALS = {"subtotal", "sub-total", "grand total"}
_SUMMARIES = _SUBTOTALS | {"total", "totals", "sum", "average", "mean"}


class BidKeys(FileKeys):
    """A column is a name from the header, or a number counted from 1."""

    column: Column | None = None
    weight_column: Column | None = None
    where: Mapping[str, Any] = {}


class BidRows(NamedTuple):
    """The rows that were kept, as one list for each field."""

    bids: list[float]
    weights: list[float]
    row_numbers: list[int]
    also: dict[str, list[Cell]]


def read_bids(data: bytes, keys: BidKeys, notices: list[str]) -> tuple[list[float], list[float]]:
    """The bids and their weights."""
    rows = read_bid_rows(data, keys, notices, {})
    return rows.bids, rows.weights


def read_bid_rows(
    data: bytes, keys: BidKeys, notices: list[str], also: Mapping[str, Column]
) -> BidRows:
    """The bids, with the raw cells of the further columns that `also` lists by study key."""
    wanted_columns = (keys.column, keys.weight_column, *also.values())
    named = [each for each in wanted_columns if isinstance(each, str)]
    table = read_table(data, keys, notices, named[:1] or list(keys.where)[:1])
    if table.header is None:
        table = _without_titles(table, data, keys, notices)
    _require_even(table)
    further = {key: _index(table, column, key) for key, column in also.items()}
    columns = [_bid_column(table, keys, notices, set(further.values()))]
    if keys.weight_column is not None:
        columns.append(_index(table, keys.weight_column, "weight_column"))
    rows = table.rows
    for name, wanted in keys.where.items():
        rows = _matching(rows, _index(table, name, "where"), name, wanted)
    complete = [row for row in rows if not any(is_missing(row.cell(each)) for each in columns)]
    if not complete:
        raise InputError("every cell of the column is empty. Check `column`.")
    if len(complete) < len(rows):
        notices.append(f"skipped {counted(len(rows) - len(complete), 'row')} with a missing cell.")
    footer = complete[-5:][0].number
    for row in complete:
        words = _SUMMARIES if row.number >= footer else _SUBTOTALS
        marks = [c for c in row.cells if isinstance(c, str) and c.casefold().rstrip(":") in words]
        if marks and marks[0] not in keys.where.values():
            raise InputError(
                f"row {row.number} is marked {marks[0]!r}, so it is not a bid. "
                "Delete it, or list it in `skip_rows`."
            )

    bids, *rest = (_numbers(table, complete, column, keys) for column in columns)
    weights = rest[0] if rest else [1.0] * len(bids)
    for row, weight in zip(complete, weights, strict=True):
        if weight < 0:
            raise InputError(
                f"row {row.number}: the weight {weight:g} in `weight_column` is negative."
            )
    cells = {key: [row.cell(column) for row in complete] for key, column in further.items()}
    return BidRows(bids, weights, [row.number for row in complete], cells)


def _numbers(table: Table, rows: list[Row], column: int, keys: BidKeys) -> list[float]:
    """The rows that the filter left out still show which decimal mark the column uses."""
    cells = [(row.number, row.cell(column)) for row in rows]
    try:
        return read_numbers(cells, keys.decimal, table.delimiter)
    except InputError as error:
        others = [(row.number, row.cell(column)) for row in table.rows]
        others = [(number, cell) for number, cell in others if is_number(cell)]
        try:
            return read_numbers(cells + others, keys.decimal, table.delimiter)[: len(cells)]
        except InputError:
            raise error from None


def _without_titles(table: Table, data: bytes, keys: BidKeys, notices: list[str]) -> Table:
    """Without a name to look for, the data start at the first number, or after a full row."""
    rows, width = table.rows, usual_width(table.rows)
    column = keys.column - 1 if isinstance(keys.column, int) and keys.column > 0 else None
    for start, row in enumerate(rows):
        cells = row.cells if column is None else [row.cell(column)]
        after_header = start > 0 and 1 < width <= min(rows[start - 1].filled, row.filled)
        if after_header or any(is_number(c) or (c and is_missing(c)) for c in cells):
            break
    else:
        raise InputError("it holds no numbers. Check `column`, `delimiter` and `sheet`.")
    if keys.header is not None:
        start = max(start, 1) if keys.header else 0
    header = rows[start - 1] if start else None
    named = header is not None and len(header.cells) >= width
    guessed = keys.delimiter is None and table.delimiter in (",", " ")
    if guessed and not named and not column and keys.weight_column is None:
        single = keys.model_copy(update={"delimiter": "none"})
        lines = read_table(data, single, [])
        body = [line for line in lines.rows if line.number >= rows[start].number]
        if all(is_number(line.cells[0]) or is_missing(line.cells[0]) for line in body):
            if header is not None:
                return _without_titles(lines, data, single, notices)
            raise InputError(
                f"row {body[0].number}: {body[0].cells[0]!r} could be one number or several "
                'cells. For one number, set delimiter = "none" and `decimal`. '
                f'For cells, set delimiter = "{table.delimiter}" and `column`.'
            )
    if width == 1 and start > 1:
        notices.append(f"the {start} rows above row {rows[start].number} were read as titles.")
    return Table(rows[start:], table.delimiter, header if named else None)


def _require_even(table: Table) -> None:
    width = len(table.header.cells) if table.header else usual_width(table.rows)
    for row in table.rows:
        too_short = len(row.cells) < width and (table.delimiter == " " or table.header is None)
        if row.filled > width or too_short:
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells where {width} are expected. Put "
                "quotes around cells that hold the delimiter, or set `delimiter` or `skip_rows`."
            )


def _bid_column(table: Table, keys: BidKeys, notices: list[str], taken: set[int]) -> int:
    width = max(row.filled for row in table.rows)
    if keys.column is None:
        numeric = [c for c in range(width) if any(_numberlike(row.cell(c)) for row in table.rows)]
        if keys.weight_column is not None:
            taken = taken | {_index(table, keys.weight_column, "weight_column")}
        numeric = [c for c in numeric if c not in taken]
        if len(numeric) != 1:
            raise InputError(
                f"it has {len(numeric)} columns of numbers. {_advice(table, 'column')}"
            )
        if width > 1:
            notices.append(
                f"column {numeric[0] + 1}, the only one of numbers, was read as the bids."
            )
        return numeric[0]
    if table.header is None and width == 1 and isinstance(keys.column, str):
        notices.append(f"it has no header, so its one column was taken as {keys.column!r}.")
        return 0
    return _index(table, keys.column, "column")


def _numberlike(cell: Cell) -> bool:
    """A spoiled number such as 12k counts, or the column beside it would be taken instead."""
    return is_number(cell) or bool(re.match(r"\W*[0-9]", str(cell)))


def _index(table: Table, column: str | int, key: str) -> int:
    names = [str(cell) for cell in table.header.cells] if table.header else []
    labels = [label(cell) for cell in table.header.cells] if table.header else []
    if labels.count(label(str(column))) > 1:
        raise InputError(f"two columns are called {column!r}. Give `{key}` as a number, from 1.")
    if isinstance(column, str) and label(column) in labels:
        return labels.index(label(column))
    if str(column).isdecimal():
        if not 1 <= int(column) <= usual_width(table.rows):
            raise InputError(f"`{key}` must be from 1 to {usual_width(table.rows)}, not {column}.")
        return int(column) - 1
    if table.header is None:
        raise InputError(f"it has no header that names {column!r}. {_advice(table, key)}")
    with located(key):
        return names.index(match_name(column, filter(None, names), "column"))


def _advice(table: Table, key: str) -> str:
    if table.header is not None:
        names = ", ".join(dict.fromkeys(filter(None, map(str, table.header.cells))))
        return f"Set `{key}` to one of: {names}; or to a column number, from 1."
    return f"Give `{key}` as a column number, from 1."


def _matching(rows: list[Row], column: int, name: str, wanted: Any) -> list[Row]:
    """Text matches whatever its case and padding. Failing that, equal numbers match."""
    cells, accepted = {row.cell(column) for row in rows}, set()
    for option in wanted if isinstance(wanted, list | tuple | set) else [wanted]:
        found = {cell for cell in cells if _plain(cell) == _plain(option)}
        if (number := _as_number(option)) is not None and not (found and isinstance(option, str)):
            found |= {cell for cell in cells if _as_number(cell) == number}
        if not found:
            nearest = difflib.get_close_matches(str(option), map(str, cells), n=8, cutoff=0)
            raise InputError(
                f"`where` matches no row with {option!r} in the column {name!r}. "
                f"The nearest values are {', '.join(map(repr, nearest))}."
            )
        accepted |= found
    return [row for row in rows if row.cell(column) in accepted]


def _plain(value: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(value)).casefold().split())


def _as_number(value: object) -> Decimal | None:
    text = str(value)
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+|,[0-9]{1,2})?", text):
        return Decimal(text.replace(",", "."))
    return None
