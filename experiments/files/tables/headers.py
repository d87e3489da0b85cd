"""Headers made of numbers, which look like data: years, and the labels that pandas gives."""

from collections.abc import Sequence

from agents.support.errors import InputError
from experiments.files.tables.columns import cell_text
from experiments.files.tables.numbers import Cell, is_number, whole_readings
from experiments.files.tables.rows import Row

_YEARS = range(1900, 2101)


def has_default_labels(row: Row, *, indexed: bool) -> bool:
    """Whether the row counts 0, 1, 2, after the empty cell that heads an index if `indexed`."""
    texts = [cell_text(cell) for cell in row.cells[: row.filled]]
    counting = [""] * indexed + [str(number) for number in range(len(texts) - indexed)]
    return len(texts) > indexed and texts == counting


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
