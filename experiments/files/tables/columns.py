"""Finding a table's columns, and the rows that `where` asks for."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from agents.support.errors import InputError, counted, located, match_name
from experiments.files.schema import Whole
from experiments.files.tables.layout import Layout
from experiments.files.tables.numbers import Cell, is_number, read_numbers
from experiments.files.tables.rows import label, usual_width

Column = str | Whole


def require_even(table: Layout) -> None:
    width = len(table.header.cells) if table.header else usual_width(table.rows)
    for row in table.rows:
        too_short = len(row.cells) < width and (table.delimiter == " " or table.header is None)
        if row.filled > width or too_short:
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells where {width} are expected. Put "
                "quotes around cells that hold the delimiter, or set `delimiter` or `skip_rows`."
            )


def column_index(table: Layout, column: str | int, key: str) -> int:
    """Where in a row to find the column that the study's `key` names or numbers."""
    names = [str(cell) for cell in table.header.cells] if table.header else []
    labels = [label(cell) for cell in table.header.cells] if table.header else []
    if isinstance(column, str) and labels.count(label(column)) > 1:
        raise InputError(f"two columns are called {column!r}. Give `{key}` as a number, from 1.")
    if isinstance(column, str) and label(column) in labels:
        return labels.index(label(column))
    if str(column).isdecimal():
        first, last = table.margin + 1, table.margin + usual_width(table.rows)
        if not first <= int(column) <= last:
            raise InputError(f"`{key}` must be from {first} to {last}, not {column}.")
        return int(column) - first
    if table.header is None:
        raise InputError(f"it has no header that names {column!r}. {column_advice(table, key)}")
    with located(key):
        return names.index(match_name(column, filter(None, names), "column"))


def column_advice(table: Layout, key: str) -> str:
    if table.header is not None:
        names = ", ".join(dict.fromkeys(filter(None, map(cell_text, table.header.cells))))
        return f"Set `{key}` to one of: {names}; or to a column number, from 1."
    return f"Give `{key}` as a column number, from 1."


def column_name(table: Layout, index: int) -> str:
    """What a study calls the column: its name, or else its number."""
    name = cell_text(table.header.cell(index)) if table.header else ""
    return name or str(table.margin + index + 1)


def cell_text(cell: Cell) -> str:
    """A cell as a person would write it: 17, not 17.0."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def where_example(name: str, cell: Cell) -> str:
    key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else f'"{name}"'
    return f'where = {{{key} = "{cell_text(cell)}"}}'


def accepted_cells(cells: Collection[Cell], name: str, wanted: object) -> set[Cell]:
    """Text matches whatever its case and padding. Failing that, equal numbers match."""
    accepted: set[Cell] = set()
    plain = {cell: _plain(cell) for cell in cells}
    for option in wanted if isinstance(wanted, list | tuple | set) else [wanted]:
        text = _plain(option)
        found = {cell for cell in cells if plain[cell] == text}
        if (number := _as_number(option)) is not None and not (found and isinstance(option, str)):
            found |= {cell for cell in cells if _as_number(cell) == number}
        if not found:
            nearest = difflib.get_close_matches(str(option), map(cell_text, cells), n=8, cutoff=0)
            raise InputError(
                f"`where` matches no row with {option!r} in the column {name!r}. "
                f"The nearest values are {', '.join(map(repr, nearest))}."
            )
        accepted |= found
    return accepted


def unlabelled_notice(count: int, name: str) -> str:
    """An empty cell may mean "as above", which is how a merged cell reaches a text file."""
    return f"`where` left out {counted(count, 'row')} with nothing in the column {name!r}."


def kept_numbers(
    kept: Sequence[tuple[int, Cell]],
    every: Iterable[tuple[int, Cell]],
    decimal: str | None,
    delimiter: str | None,
) -> list[float]:
    """The rows that a filter left out still show which decimal mark the column uses."""
    try:
        return read_numbers(kept, decimal, delimiter)
    except InputError as error:
        others = [(number, cell) for number, cell in every if is_number(cell)]
        try:
            return read_numbers([*kept, *others], decimal, delimiter)[: len(kept)]
        except InputError:
            raise error from None


def _plain(value: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(value)).casefold().split())


def _as_number(value: object) -> Decimal | None:
    text = str(value)
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+|,[0-9]{1,2})?", text):
        return Decimal(text.replace(",", "."))
    return None
