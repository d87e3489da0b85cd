"""Where the data start: under the row with the study's names, or else at the first number."""

from collections.abc import Sequence
from typing import Any

from agents.support.errors import InputError
from experiments.files.tables.delimited import HEAD_LINES
from experiments.files.tables.keys import Column, TableKeys
from experiments.files.tables.layout import Layout, read_layout
from experiments.files.tables.numbers import (
    Cell,
    is_number,
    stands_for_a_bid,
    whole_readings,
)
from experiments.files.tables.rows import Row, cell_text, label, usual_width

_YEARS = range(1900, 2101)


def named_layout(
    file: Any, keys: TableKeys, columns: Sequence[Column | None], notices: list[str], after: int
) -> Layout:
    """The layout whose header has all the names, or else one, so that a slip gets a suggestion."""
    names = [column for column in columns if isinstance(column, str)]
    names += [name for name in keys.where if not (name.isdecimal() and names)]
    tables = [tag for name, tag in keys.where.items() if name.isdecimal() and isinstance(tag, str)]
    tries = [(*names, *tables), tuple(names)] if names else [()]
    most_rows = HEAD_LINES if isinstance(columns[0], str) else 20 * HEAD_LINES
    for wanted in dict.fromkeys([*tries, *((name,) for name in names)]):
        heard: list[str] = []
        layout = read_layout(file, keys, heard, wanted, most_rows=most_rows, after=after)
        if layout.header is not None:
            break
    notices += heard
    return layout


def first_export(layout: Layout) -> Layout:
    """Without the rows from a second header on, whose columns may differ."""
    has_numbers = [any(map(is_number, row.cells)) for row in layout.rows]
    start = has_numbers.index(True) if any(has_numbers) else 0
    names = set(map(label, layout.rows[start - 1].cells)) - {""} if start else set()
    for index in range(start, len(layout.rows) if names else 0):
        shared = not has_numbers[index] and names & set(map(label, layout.rows[index].cells))
        if (
            shared
            and len(shared) >= min(2, len(names))
            and layout.rows[start - 1].filled >= layout.rows[start].filled
        ):
            return layout._replace(rows=layout.rows[:index])
    return layout


def below_titles(
    layout: Layout, keys: TableKeys, bid: Column | None, notices: list[str], *, is_log: bool
) -> Layout:
    """With no name to look for, the data start at the first number in the bids' column.

    A file of bids may have one column, and its data also start under any full row.
    """
    layout = first_export(layout)
    rows, width = layout.rows, usual_width(layout.rows)
    if keys.header is not False and has_default_labels(rows[0], indexed=True) and rows[1:]:
        return layout.from_row(1, rows[0])
    number = bid - layout.margin if isinstance(bid, int) else 0
    column = number - 1 if 0 < number <= max(len(row.cells) for row in rows) else None
    for start, row in enumerate(rows):
        cells = row.cells if column is None else [row.cell(column)]
        if any(stands_for_a_bid(cell) or (cell != "" and keys.is_missing(cell)) for cell in cells):
            if row.filled > 1 or not is_log:
                break
        elif not is_log and start > 0 and 1 < width <= min(rows[start - 1].filled, row.filled):
            break
    else:
        key = "bid" if is_log else "column"
        raise InputError(f"it holds no numbers. Check `{key}`, `delimiter` and `sheet`.")
    if keys.header is not None:
        start = max(start, 1) if keys.header else 0
    above = rows[start - 1] if start else None
    if above and (above.filled < 2 if is_log else len(above.cells) < width):
        above = None
    if is_log and above and any(map(is_number, above.cells)):
        if keys.header is None:
            raise InputError(
                f"row {above.number} could be a header or a row with no valid bid. "
                "Set header = true or header = false."
            )
        above = None  # it may be data, which a message about columns must not show
    layout = layout.from_row(start, above)
    if width == 1 and start > 1:
        notices.append(f"the {start} rows above row {rows[start].number} were read as titles.")
    if is_log and above and start > 1 and rows[start - 2].filled >= width:
        notices.append(
            f"row {above.number} was read as the header. If it is a row with no valid bid, "
            "name the columns instead of numbering them."
        )
    return layout


def has_default_labels(row: Row, *, indexed: bool) -> bool:
    """Whether the row counts 0, 1, 2, after the empty cell that heads an index if `indexed`."""
    texts = [cell_text(cell) for cell in row.cells[: row.filled]]
    index = [""] if indexed else []
    counting = [str(number) for number in range(len(texts) - len(index))]
    return bool(counting) and texts == index + counting


def header_doubt(row: Row) -> InputError:
    shown = ", ".join(map(cell_text, row.cells[: min(row.filled, 3)]))
    return InputError(
        f"row {row.number} ({shown}) could be a header or data. "
        "Set header = true or header = false."
    )


def numbers_as_names(rows: Sequence[Row], is_sheet: bool) -> list[str]:
    """Refuse a first row of bids that may well name the columns. A faint doubt is a notice."""
    top, below = rows[0], rows[1:]
    if not below:
        return []
    columns = [index for index, cell in enumerate(top.cells) if is_number(cell)]
    names = [_whole(top.cells[column]) for column in columns]
    if has_default_labels(top, indexed=False):
        numbered = top.filled > 1 and _whole(below[0].cell(0)) == 1
        alike = all(_whole(row.cell(column)) is not None for row in below for column in columns)
        if is_sheet or (top.filled > 1 and not numbered and not alike):
            raise header_doubt(top)
        if not numbered:
            return [f"row {top.number} was read as data. If it is a header, set header = true."]
    elif names and len(set(names)) == len(names) and all(name in _YEARS for name in names):
        cells = [row.cell(column) for row in below for column in columns]
        sizes = [_size(cell) for cell in cells if is_number(cell)]
        apart = not any(400 < size < 10_000 for size in sizes)
        years = sorted(name or 0 for name in names)
        in_a_run = len(years) > 1 and years[-1] - years[0] == len(years) - 1
        if apart or (in_a_run and _whole(below[0].cell(columns[0])) not in _YEARS):
            raise header_doubt(top)
    elif len(names) > 1 and names == list(range(1, len(names) + 1)):
        first = [row.cell(columns[0]) for row in below]
        if all(is_number(cell) and not whole_readings(cell) for cell in first):
            raise header_doubt(top)
    return []


def _whole(cell: Cell) -> int | None:
    text = cell_text(cell)
    return int(text) if text.isdecimal() and len(text) < 20 else None


def _size(cell: Cell) -> int:
    """A number's whole part, near enough to tell a price from a year."""
    whole = whole_readings(cell) or whole_readings(cell_text(cell).rpartition(".")[0])
    return min(whole or whole_readings(cell_text(cell).rpartition(",")[0]), default=0)
