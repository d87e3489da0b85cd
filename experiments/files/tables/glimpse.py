"""A cheap look at the start of a file, for guessing keys and for notices."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from agents.support.compiled import Floats
from agents.support.errors import InputError
from experiments.files.tables.cells import gaps, holds_numbers, read_amounts
from experiments.files.tables.headers import below_titles, first_export, named_layout
from experiments.files.tables.keys import Column, TableKeys
from experiments.files.tables.layout import Layout
from experiments.files.tables.ledger import Ledger
from experiments.files.tables.reading import Files, Wanted, read_table
from experiments.files.tables.rows import cell_text, usual_width
from experiments.files.tables.table import Codes, cells_of
from experiments.files.tables.where import filter_places

GLIMPSE_ROWS = 20_000


class Glimpse(NamedTuple):
    """Columns go by the name that a study would give them: the header's, or else their number.

    `texts` has every column, with "" for a missing cell. `amounts` has those whose filled cells
    are all numbers, with NaN for a missing one. `rows` are the rows' numbers, as in `LogRows`.
    """

    texts: dict[str, list[str]]
    amounts: dict[str, Floats]
    rows: Codes


def as_key(name: str) -> Column:
    """A glimpse's column, for a study. A file without a header has numbers for names."""
    return int(name) if name.isdecimal() else name


def glimpse(
    files: Files, keys: TableKeys, names: tuple[Column, ...] = (), most: int = GLIMPSE_ROWS
) -> Glimpse:
    """Every column of the first rows of data, before `where` and with any totals.

    `names` are columns known to be there, such as the study's `bid`. They help to find the
    header, but none is needed. The rest of the file is not read.
    """

    def lay_out(file: Any, after: int) -> tuple[Layout, dict[str, int]]:
        layout = named_layout(file, keys, names or [None], [], after)
        if layout.header is None:
            layout = first_export(layout)
            width = usual_width(layout.rows)
            full = (index for index, row in enumerate(layout.rows) if len(row.cells) >= width)
            layout = below_titles(layout.from_row(next(full), None), keys, None, [], is_log=False)
        lead = layout.place(names[0], "bid") if names else layout.width - 1
        order.update(dict.fromkeys(map(layout.name, range(layout.width))))
        return layout, {"lead": lead} | filter_places(layout, keys)

    order: dict[str, None] = {}
    table = read_table(files, keys, Wanted(lay_out, most_rows=most), [], Ledger())
    table = table.view(np.arange(len(table)) < most)
    by_name = {name: key for key, name in reversed(list(table.names.items()))}
    found = Glimpse({}, {}, table.rows)
    for name in (name for name in order | by_name if name in by_name):
        key, filled = by_name[name], ~gaps(table, by_name[name])
        cells = zip(cells_of(table.columns[key]), filled, strict=True)
        found.texts[name] = [cell_text(cell) if is_filled else "" for cell, is_filled in cells]
        if filled.any() and holds_numbers(table, key):
            with suppress(InputError):
                found.amounts[name] = read_amounts(table, key)
    return found
