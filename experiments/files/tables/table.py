"""A table held as whole columns, for files too long to take a cell at a time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agents.support.compiled import Ints
from agents.support.errors import InputError
from experiments.files.tables.layout import Layout
from experiments.files.tables.numbers import Cell

Values = NDArray[Any]
"""A column: numbers with NaN for a missing one, or objects that are cells, perhaps padded."""


class LogTable(NamedTuple):
    """`layout` has the header and at least the first rows, and `rows` has every row's number."""

    layout: Layout
    rows: Ints
    columns: list[Values]


class Distinct(NamedTuple):
    """Row r holds `cells[codes[r]]`. Two cells may be alike, once their padding is gone."""

    codes: Ints
    cells: list[Cell]

    def where(self, flags: Sequence[bool]) -> NDArray[np.bool_]:
        """The rows whose cell is flagged."""
        return np.array(flags, dtype=np.bool_)[self.codes]


def distinct(values: Values) -> Distinct:
    try:
        codes, uniques = pd.factorize(values)
    except TypeError:
        raise InputError("a cell holds a list or a table, not a single value.") from None
    cells = uniques.tolist()
    if uniques.dtype.kind in "iu":
        cells = list(map(str, cells))
    elif not _is_bare_text(cells):
        cells = [_cell(each) for each in cells]
    if len(codes) and codes.min() < 0:
        codes, cells = np.where(codes < 0, len(cells), codes), [*cells, ""]
    return Distinct(codes, cells)


def _is_bare_text(cells: list[Any]) -> bool:
    try:
        joined = "".join(cells)
    except TypeError:
        return False
    return joined.isascii() and joined.isprintable() and " " not in joined


def _cell(value: object) -> Cell:
    if isinstance(value, float) and np.isfinite(value):
        return float(value)
    return str(value).strip().strip("\u200b")
