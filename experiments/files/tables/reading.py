"""The one reader: from any files to a `Table`, with every row in the ledger."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from agents.support.errors import InputError, counted, located
from experiments.files.limits import MOST_ROWS, require_at_most
from experiments.files.sources import Source
from experiments.files.tables.delimited import Text
from experiments.files.tables.keys import TableKeys
from experiments.files.tables.layout import Layout, shown
from experiments.files.tables.ledger import Ledger
from experiments.files.tables.rows import Row, label
from experiments.files.tables.sections import Sections
from experiments.files.tables.table import Codes, Table, as_column, joined, tidied
from experiments.files.tables.typed import Typed

Files = bytes | Sequence[Any]
"""Each is a `Source`, or a table of pandas, Polars or Arrow. Bytes stand for one file."""

OTHER = "other."
SHORT_TABLE = 100_000
"""Up to this many rows, the columns that no key names are read too, for what they give away."""


def only_file(files: Files) -> bytes | None:
    """The bytes, if this is one file. Some formats are no tables, and cannot be joined."""
    files = [Source(files)] if isinstance(files, bytes) else files
    return files[0].read() if len(files) == 1 and isinstance(files[0], Source) else None


class Wanted(NamedTuple):
    """What a caller wants of each file.

    `lay_out(file, after)` gives its layout, and the place of each key's column. `watches(name,
    cells)` says from a column's start whether to read it in a long table, though no key names it.
    A row of `edges` must reach both ends, and any name in its header may also be a node's.
    """

    lay_out: Callable[[Any, int], tuple[Layout, dict[str, int]]]
    watches: Callable[[str, pa.ChunkedArray], bool] = lambda *_: False
    edges: bool = False
    most_rows: int | None = None


class _EnoughError(Exception):
    pass


def read_table(
    files: Files, keys: TableKeys, wanted: Wanted, notices: list[str], ledger: Ledger
) -> Table:
    """The rows of data of all the files, one after another, with columns matched by name."""
    files = [Source(files)] if isinstance(files, bytes) else files
    gathered = _Gathered(keys, wanted, notices, ledger)
    delimiters = []
    with suppress(_EnoughError):
        for number, file in enumerate(files, 1):
            name = file.name if isinstance(file, Source) else f"table {number}"
            ledger.files.append((name, gathered.last))
            with located(name if len(files) > 1 else ""):
                layout, places = wanted.lay_out(file, gathered.last)
                delimiters.append(layout.delimiter)
                gathered.add_file(layout, places)
    if not gathered.count:
        raise InputError("it has no rows of data.")
    if (repeats := ledger.skipped.get("header", 0) - len(files)) > 0:
        notices.append(f"it has {counted(repeats, 'more header')}. Columns were matched by name.")
    table = Table(
        gathered.columns(),
        gathered.names,
        np.concatenate([rows for rows, _ in gathered.parts]),
        keys,
        ";" if ";" in delimiters else delimiters[0],
        ledger,
    )
    ledger.require_balance(len(table))
    gathered.parts.clear()
    pa.default_memory_pool().release_unused()
    return table


class _Gathered:
    """The parts of a table so far. Each has the numbers of its rows, and some columns by key."""

    def __init__(self, keys: TableKeys, wanted: Wanted, notices: list[str], ledger: Ledger) -> None:
        self.keys, self.wanted, self.notices, self.ledger = keys, wanted, notices, ledger
        self.parts: list[tuple[Codes, dict[str, pa.ChunkedArray]]] = []
        self.names: dict[str, str] = {}
        self.count = self.last = 0
        self._watched: set[str] | None = None
        self._waiting: list[Row] = []

    def add_file(self, layout: Layout, places: dict[str, int]) -> None:
        body = layout.body
        if isinstance(body, Typed):
            self._add_typed(body, layout, places)
            return
        sections = Sections(layout, places, self.keys, self.notices, edges=self.wanted.edges)

        def takes_whole(text: str, number: int) -> bool:
            assert isinstance(body, Text)
            if not sections.is_plain(text, number):
                return False
            self._add_waiting(layout, places)
            found = self._places(layout, places)
            columns = body.columns(text, layout.width, list(found.values()))
            if columns is None:
                return False
            by_key = dict(zip(found, columns, strict=True))
            if sections.may_have_empty_rows(by_key):
                return False
            self.ledger.rows += len(columns[0])
            self.last = number + len(columns[0]) - 1
            self._add(np.arange(number, self.last + 1, dtype=np.int32), by_key)
            return True

        for row in body.rows(self.notices, takes_whole) if isinstance(body, Text) else body:
            if not isinstance(body, Text):  # a workbook lists no empty rows
                self.ledger.rows += row.number - self.last - 1
                self.ledger.skip("empty", row.number - self.last - 1)
            self.ledger.rows, self.last = self.ledger.rows + 1, row.number
            if reason := sections.reason_to_skip(row):
                self.ledger.skip(reason)
            else:
                self._waiting.append(row)
            if sections.layout is not layout or len(self._waiting) >= 20_000:
                self._add_waiting(layout, places)
                layout, places = sections.layout, sections.places
        self._add_waiting(layout, places)

    def columns(self) -> pa.Table:
        columns = {}
        for key in self.names:
            gaps = (pa.chunked_array([pa.nulls(len(rows))]) for rows, _ in self.parts)
            pairs = zip(self.parts, gaps, strict=True)
            columns[key] = joined([part.get(key, gap) for (_, part), gap in pairs])
        return pa.table(columns)

    def _add_typed(self, typed: Typed, layout: Layout, places: Mapping[str, int]) -> None:
        def read(found: Mapping[str, int], rows: int) -> dict[str, pa.ChunkedArray]:
            columns = {}
            for key, column in zip(found, typed.read(list(found.values()), rows), strict=True):
                with located(key):
                    columns[key] = tidied(column) if key in places else shown(column)
            return columns

        height = min(typed.height, self.wanted.most_rows or typed.height)
        if self._watched is None and self.count + height > SHORT_TABLE:
            self._watch(read(self._places(layout, places), 2_000))
        columns = read(self._places(layout, places), height)
        rows = np.arange(self.last + 1, self.last + height + 1, dtype=np.int32)
        self.ledger.rows, self.last = self.ledger.rows + height, self.last + height
        if self.keys.skip_rows:
            kept = ~np.isin(rows, self.keys.skip_rows)
            self.ledger.skip("`skip_rows`", int((~kept).sum()))
            rows, columns = rows[kept], {k: c.filter(pa.array(kept)) for k, c in columns.items()}
        self._add(rows, columns)

    def _add_waiting(self, layout: Layout, places: Mapping[str, int]) -> None:
        rows, self._waiting = self._waiting, []
        if rows:
            found = self._places(layout, places)
            columns = {k: as_column([row.cell(c) for row in rows]) for k, c in found.items()}
            self._add(np.array([row.number for row in rows], np.int32), columns)

    def _add(self, rows: Codes, columns: dict[str, pa.ChunkedArray]) -> None:
        self.parts.append((rows, columns))
        self.count += len(rows)
        require_at_most(self.count, MOST_ROWS, "rows")
        if self.wanted.most_rows is not None and self.count >= self.wanted.most_rows:
            raise _EnoughError
        if self._watched is None and self.count > SHORT_TABLE:
            so_far = self.columns()
            self._watch({key: so_far[key] for key in self.names})

    def _places(self, layout: Layout, places: Mapping[str, int]) -> dict[str, int]:
        """The columns to read: those of the keys, and the others that are still of interest."""
        found, seen = dict(places), Counter[str]()
        for place in sorted(set(range(layout.width)) - set(places.values())):
            name = label(layout.name(place))
            seen[name] += 1
            key = f"{OTHER}{name}.{seen[name]}"
            if self._watched is None or key in self._watched:
                found[key] = place
        for key, place in found.items():
            self.names.setdefault(key, layout.name(place))
        return found

    def _watch(self, columns: Mapping[str, pa.ChunkedArray]) -> None:
        others = [key for key in columns if key.startswith(OTHER)]
        self._watched = {k for k in others if self.wanted.watches(self.names[k], columns[k])}
        for key in set(others) - self._watched:
            del self.names[key]
