"""The rows that `where` asks for."""

import difflib
import operator
import re
import unicodedata
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from agents.support.compiled import Flags
from agents.support.errors import InputError, counted, located
from experiments.files.schema import spelled
from experiments.files.tables.cells import exact_numbers, holds_numbers, read_amounts, read_dates
from experiments.files.tables.dates import DAY, read_moments
from experiments.files.tables.keys import TableKeys, listed
from experiments.files.tables.layout import Layout
from experiments.files.tables.numbers import UNCALCULATED, Cell, require_result
from experiments.files.tables.rows import cell_text
from experiments.files.tables.sections import WHERE
from experiments.files.tables.table import Table

_COMPARISONS = {
    "below": operator.lt,
    "above": operator.gt,
    "at_least": operator.ge,
    "at_most": operator.le,
}


def filter_places(layout: Layout, keys: TableKeys) -> dict[str, int]:
    return {WHERE + name: layout.place(name, "where") for name in keys.where}


def matching(table: Table, notices: list[str]) -> Table:
    """The rows that meet every entry."""
    for name, wanted in table.keys.where.items():
        tests: Mapping[str, object] = {"is": wanted}
        if isinstance(wanted, Mapping):
            with located(WHERE + name):
                tests = spelled(wanted, [*_COMPARISONS, "not"])
        # `not` goes first, since it may take out the words among numbers.
        for test in sorted(tests, key=lambda test: test != "not"):
            if test in _COMPARISONS:
                with located(WHERE + name):
                    kept = _compared(table, name, test, tests[test], notices)
            else:
                kept = _equal(table, name, tests[test], notices, negated=test == "not")
            table = table.without(~kept, "`where`")
            if not len(table):
                raise InputError(f"`where` leaves no row, by the column {name!r}.")
    return table


def where_example(name: str, cell: Cell) -> str:
    key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else f'"{name}"'
    return f'where = {{{key} = "{cell_text(cell)}"}}'


def _equal(table: Table, name: str, wanted: object, notices: list[str], *, negated: bool) -> Flags:
    found = table.distinct(WHERE + name)
    if UNCALCULATED in found.cells:
        require_result(table.rows[found.where(UNCALCULATED.__eq__)][0], UNCALCULATED)
    cells = found.cells
    if pa.types.is_timestamp(table.columns[WHERE + name].type):
        cells = [re.sub(r" 00:00:00$", "", str(cell)) for cell in cells]
    accepted: set[Cell] = set()
    for option in listed(wanted):
        matches = _matches(cells, option) or _matches(found.cells, option)
        if not matches:
            nearest = difflib.get_close_matches(str(option), map(cell_text, cells), n=8, cutoff=0)
            problem = f"`where` matches no row with {option!r} in the column {name!r}."
            if not negated:
                raise InputError(
                    f"{problem} The nearest values are {', '.join(map(repr, nearest))}."
                )
            notices.append(f"{problem} So `not` left out none.")
        accepted |= {found.cells[index] for index in matches}
    kept = found.where(accepted.__contains__)
    if not negated and "" not in accepted:
        _note_empty(found.where(lambda cell: cell == ""), name, notices)
    return ~kept if negated else kept


def _matches(cells: Collection[Cell], option: object) -> list[int]:
    """Text matches whatever its case and padding. Failing that, equal numbers match."""
    text, number = _plain(option), _as_number(option)
    found = [index for index, cell in enumerate(cells) if _plain(cell) == text]
    if number is not None and not (found and isinstance(option, str)):
        found += [index for index, cell in enumerate(cells) if _as_number(cell) == number]
    return found


def _compared(table: Table, name: str, test: str, bound: Any, notices: list[str]) -> Flags:
    key, compare = WHERE + name, _COMPARISONS[test]
    number: Any = bound if isinstance(bound, float) else _as_number(bound)
    if holds_numbers(table, key):
        if number is None or number != number:
            raise InputError(f"the column holds numbers, so `{test}` must be one, not {bound!r}.")
        values = read_amounts(table, key, amounts=False)
        present = ~np.isnan(values)
        kept = compare(values, float(number))
        tied = values == float(number)
        exact = exact_numbers(table.view(tied), key)
        if exact is not None and not isinstance(bound, float):
            kept[tied] = [compare(Decimal(each), number) for each in exact.tolist()]
    else:
        moments = read_dates(table, key, notices)
        try:
            limit = read_moments([str(bound)], np.zeros(1, np.int64), table.keys.day_first, notices)
        except InputError:
            limit = None
        if limit is None or limit.dated != moments.dated or not limit.present[0]:
            example = "2024-03-31 14:05" if moments.dated else "14:05"
            raise InputError(f'`{test}` must be written like "{example}", not {bound!r}.')
        gap = moments.microseconds - limit.microseconds[0]
        if limit.dated and not re.search(r"(?i)\d[:h]\d|\d ?[ap]\.?m|\dT\d", str(bound)):
            gap //= DAY  # a bare date stands for its whole day
        else:
            gap = np.where(gap == 0, moments.nanoseconds - limit.nanoseconds[0], gap)
        present, kept = moments.present, compare(gap, 0)
    _note_empty(~present, name, notices)
    return np.asarray(kept & present)


def _note_empty(empty: Flags, name: str, notices: list[str]) -> None:
    """An empty cell may mean "as above", which is how a merged cell reaches a text file."""
    if count := int(empty.sum()):
        notices.append(
            f"`where` left out {counted(count, 'row')} with nothing in the column {name!r}."
        )


def _plain(value: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(value)).casefold().split())


def _as_number(value: object) -> Decimal | None:
    text = str(value)
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+|,[0-9]{1,2})?", text):
        return Decimal(text.replace(",", "."))
    return None
