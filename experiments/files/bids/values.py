"""A column of observed bids, with optional weights and a filter."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from agents.support.errors import InputError, counted
from experiments.files.bids.pooling import require_one_currency, unlike_goods
from experiments.files.bids.totals import without_total
from experiments.files.tables.columns import (
    Column,
    accepted_cells,
    column_advice,
    column_index,
    column_name,
    kept_numbers,
    require_even,
    unlabelled_notice,
)
from experiments.files.tables.headers import has_default_labels, numbers_as_names
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.layout import Layout, read_layout
from experiments.files.tables.numbers import (
    UNCALCULATED,
    Cell,
    is_failed_formula,
    is_missing,
    is_number,
    require_result,
    stands_for_a_bid,
)
from experiments.files.tables.rows import Row, usual_width


class BidKeys(FileKeys):
    """A column is a name from the header, or a number counted from 1."""

    column: Column | None = None
    weight_column: Column | None = None
    where: Mapping[str, object] = {}
    totals: bool | None = None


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
    table = read_layout(data, keys, notices, named[:1] or list(keys.where)[:1])
    if table.header is None:
        table = _without_titles(table, data, keys, notices)
    require_even(table)
    further = {key: column_index(table, column, key) for key, column in also.items()}
    columns = [_bid_column(table, keys, notices, set(further.values()))]
    if keys.weight_column is not None:
        columns.append(column_index(table, keys.weight_column, "weight_column"))
    filters = {column_index(table, name, "where"): name for name in keys.where}
    rows = _matching(table, filters, keys, notices)
    complete = [row for row in rows if not any(is_missing(row.cell(each)) for each in columns)]
    if not complete:
        raise InputError("every cell of the column is empty. Check `column`.")
    if len(complete) < len(rows):
        notices.append(f"skipped {counted(len(rows) - len(complete), 'row')} with a missing cell.")

    def numbers(rows: list[Row], column: int) -> list[float]:
        kept, every = ([(r.number, r.cell(column)) for r in each] for each in (rows, table.rows))
        return kept_numbers(kept, every, keys.decimal, table.delimiter)

    if keys.totals is not False:
        complete = without_total(complete, columns, filters, numbers, notices)
    bids, *rest = (numbers(complete, column) for column in columns)
    weights = rest[0] if rest else [1.0] * len(bids)
    for row, weight in zip(complete, weights, strict=True):
        if weight < 0:
            raise InputError(
                f"row {row.number}: the weight {weight:g} in `weight_column` is negative."
            )
    for column in sorted(set(range(usual_width(complete))) - set(columns)):
        name, cells = column_name(table, column), [row.cell(column) for row in complete]
        if column not in filters:
            require_one_currency(name, dict.fromkeys(cells), column_name(table, columns[0]))
        if column not in filters and column not in further.values():
            notices += unlike_goods(name, cells, bids, weights)
    wanted = {key: [row.cell(column) for row in complete] for key, column in further.items()}
    return BidRows(bids, weights, [row.number for row in complete], wanted)


def _matching(
    table: Layout, filters: dict[int, str], keys: BidKeys, notices: list[str]
) -> list[Row]:
    rows = table.rows
    for column, name in filters.items():
        for row in rows:
            if row.cell(column) == UNCALCULATED:
                require_result(row.number, UNCALCULATED)
        accepted = accepted_cells({row.cell(column) for row in rows}, name, keys.where[name])
        if "" not in accepted and (empty := sum(row.cell(column) == "" for row in rows)):
            notices.append(unlabelled_notice(empty, name))
        rows = [row for row in rows if row.cell(column) in accepted]
    return rows


def _without_titles(table: Layout, data: bytes, keys: BidKeys, notices: list[str]) -> Layout:
    """Without a name to look for, the data start at the first number, or after a full row."""
    rows, width = table.rows, usual_width(table.rows)
    if keys.header is not False and has_default_labels(rows[0], indexed=True) and rows[1:]:
        return table._replace(rows=rows[1:], header=rows[0])
    number = keys.column - table.margin if isinstance(keys.column, int) else 0
    column = number - 1 if 0 < number <= max(len(row.cells) for row in rows) else None
    for start, row in enumerate(rows):
        cells = row.cells if column is None else [row.cell(column)]
        after_header = start > 0 and 1 < width <= min(rows[start - 1].filled, row.filled)
        if after_header or any(map(stands_for_a_bid, cells)):
            break
    else:
        raise InputError("it holds no numbers. Check `column`, `delimiter` and `sheet`.")
    if keys.header is not None:
        start = max(start, 1) if keys.header else 0
    header = rows[start - 1] if start else None
    named = header is not None and len(header.cells) >= width
    guessed = start < len(rows) and keys.delimiter is None and table.delimiter in (",", " ")
    if guessed and not named and not column and keys.weight_column is None:
        single = keys.model_copy(update={"delimiter": "none"})
        lines = read_layout(data, single, [])
        body = [line for line in lines.rows if line.number >= rows[start].number]
        if body and all(is_number(line.cells[0]) or is_missing(line.cells[0]) for line in body):
            if header is not None:
                return _without_titles(lines, data, single, notices)
            raise InputError(
                f"row {body[0].number}: {body[0].cells[0]!r} could be one number or several "
                'cells. For one number, set delimiter = "none" and `decimal`. '
                f'For cells, set delimiter = "{table.delimiter}" and `column`.'
            )
    if width == 1 and start > 1:
        notices.append(f"the {start} rows above row {rows[start].number} were read as titles.")
    if start == len(rows):
        raise InputError("it has no rows of data.")
    if keys.header is None and not named:
        notices += numbers_as_names(rows[start:], table.is_sheet)
    return table._replace(rows=rows[start:], header=header if named else None)


def _bid_column(table: Layout, keys: BidKeys, notices: list[str], taken: set[int]) -> int:
    width = max(row.filled for row in table.rows)
    if keys.column is None:
        numeric = [c for c in range(width) if any(_numberlike(row.cell(c)) for row in table.rows)]
        if keys.weight_column is not None:
            taken = taken | {column_index(table, keys.weight_column, "weight_column")}
        if table.header is not None and has_default_labels(table.header, indexed=True):
            taken = taken | {0}
        numeric = [c for c in numeric if c not in taken]
        if len(numeric) != 1:
            raise InputError(
                f"it has {len(numeric)} columns of numbers. {column_advice(table, 'column')}"
            )
        if width > 1:
            notices.append(
                f"column {table.margin + numeric[0] + 1}, the only one of numbers, "
                "was read as the bids."
            )
        return numeric[0]
    if table.header is None and width == 1 and isinstance(keys.column, str):
        notices.append(f"it has no header, so its one column was taken as {keys.column!r}.")
        return 0
    return column_index(table, keys.column, "column")


def _numberlike(cell: Cell) -> bool:
    """A spoiled number such as 12k counts, or the column beside it would be taken instead."""
    return is_number(cell) or is_failed_formula(cell) or bool(re.match(r"\W*[0-9]", str(cell)))
