"""A table with a row for each edge."""

import re
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from agents.support.errors import InputError
from experiments.files.formats import table_format
from experiments.files.graphs.labels import Edge, glue_tuples, labelled
from experiments.files.schema import one_of
from experiments.files.sources import Source
from experiments.files.tables.headers import has_default_labels, header_doubt
from experiments.files.tables.keys import Column, TableKeys
from experiments.files.tables.layout import Layout, read_layout, without_margin
from experiments.files.tables.ledger import Ledger
from experiments.files.tables.numbers import Cell, is_missing, is_number, require_result
from experiments.files.tables.reading import Files, Wanted, read_table
from experiments.files.tables.rows import Row, cell_text, label, usual_width
from experiments.files.tables.sections import LISTS
from experiments.files.tables.table import cells_of
from experiments.files.tables.where import filter_places, matching
from experiments.files.text import decode

_END_NAMES = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("tail", "head"), ("start", "end"),
    ("origin", "destination"), ("left", "right"), ("node1", "node2"), ("node-1", "node-2"),
    ("bidder", "slot"), ("buyer", "item"), ("u", "v"),
)  # fmt: skip
_ATTRIBUTES = re.compile(r"""(?m)(?:[ \t]\{|[,;|]\{(?=[}']))[^\n]*\}[ \t]*$""")
_ENDS = ("columns.1", "columns.2")


class GraphKeys(TableKeys):
    """`columns` are the two ends, by name or by number from 1. The default is the first two."""

    columns: tuple[Column, Column] | None = None
    both_directions: Annotated[str, one_of(("merge", "keep"), "choice")] = "merge"

    def lacks_node(self, cell: Cell) -> bool:
        """Here `missing` takes the place of the usual words, so that a node may be called NA."""
        if self.missing is None:
            return is_missing(cell)
        return cell_text(cell) in ("", *map(cell_text, self.missing))


def read_edge_list(files: Files, keys: GraphKeys, notices: list[str], ledger: Ledger) -> list[Edge]:
    layouts = []

    def lay_out(file: Any, after: int) -> tuple[Layout, dict[str, int]]:
        layout, ends = _layout(file, keys, notices, after)
        layouts.append(layout)
        return layout, dict(zip(_ENDS, ends, strict=True)) | filter_places(layout, keys)

    with ledger.naming_files(notices):
        table = matching(
            read_table(files, keys, Wanted(lay_out, edges=True), notices, ledger), notices
        )
        incomplete = np.zeros(len(table), np.bool_)
        for key in _ENDS:
            nodes = table.distinct(key)
            incomplete |= nodes.where(keys.lacks_node)
            for row, cell in nodes.with_rows(table.rows):
                if not keys.lacks_node(cell):
                    require_result(row, cell)
        table = table.without_incomplete(incomplete, notices)
    ends = zip(*(cells_of(table.columns[key]) for key in _ENDS), strict=True)
    edges = labelled(list(ends), notices)
    if (
        keys.header is None
        and layouts[0].header is None
        and table.delimiter == ","
        and _stray(edges)
    ):
        notices.append(
            "its first row, 0,1, was read as an edge. If pandas wrote it, set header = true."
        )
    ledger.require_balance(len(edges))
    return edges


def _layout(file: Any, keys: GraphKeys, notices: list[str], after: int) -> tuple[Layout, list[int]]:
    """The layout, and the places of the two ends."""
    if (
        isinstance(file, Source)
        and table_format(data := file.read(), keys.format, keys.encoding) == "table"
    ):
        text = glue_tuples(_ATTRIBUTES.sub("", decode(data, notices, keys.encoding)))
        file = Source(text.encode(errors="replace"))
        keys = keys.model_copy(update={"encoding": "utf-8", "format": "table"})
    names = [column for column in keys.columns or () if isinstance(column, str)]
    whole = read_layout(file, keys, notices, names, after=after)
    layout = without_margin(whole)
    if layout.header is None:
        layout = without_margin(_find_header(layout, keys))
    ends = _end_columns(layout, keys)
    labels = {label(cell) for cell in layout.header.cells} if layout.header else set()
    half_named = any(len(labels.intersection(pair)) == 1 for pair in _END_NAMES[:4])
    if keys.columns is None and (half_named or max(row.filled for row in layout.rows) > 2):
        one, other = (layout.margin + column + 1 for column in ends)
        notices.append(f"columns {one} and {other} were read as the ends of the edges.")
    # The reader sees whole rows, so the margin goes back on.
    margin = [""] * (layout.margin - whole.margin)
    rows = [Row(row.number, [*margin, *row.cells]) for row in layout.rows]
    header = layout.header and Row(layout.header.number, [*margin, *layout.header.cells])
    return whole._replace(rows=rows, header=header), [end + len(margin) for end in ends]


def _stray(edges: Sequence[tuple[object, object]]) -> bool:
    """Whether a first edge (0, 1) stands apart from the others, or is among them again."""
    rest = {node for edge in edges[1:] for node in edge}
    return len(edges) > 1 and edges[0] == (0, 1) and (not rest & {0, 1} or (0, 1) in edges[1:])


def _find_header(table: Layout, keys: GraphKeys) -> Layout:
    rows = table.rows
    lone_name = len(rows[0].cells) == 1 and any(label(rows[0].cells[0]) in p for p in _END_NAMES)
    if usual_width(rows) < 2 or lone_name:
        raise InputError(f"each row needs the two ends of an edge. Check `delimiter`. {LISTS}")
    if keys.header is not False:
        if rows[0].filled > 2 and has_default_labels(rows[0], indexed=True):
            return table.from_row(1, rows[0])
        # In text, 0,1 is too usual an edge to doubt, unless it is unlike the rest.
        doubtful = table.is_sheet or not any(is_number(c) for r in rows[1:] for c in r.cells[:2])
        labels = len(rows) > 1 and has_default_labels(rows[0], indexed=False)
        if keys.header is None and doubtful and labels:
            raise header_doubt(rows[0])
        for index, row in enumerate(rows[:20]):
            if _named_ends(row) and not _recurs(row, _unlike_headers(rows[index + 1 :])):
                return table.from_row(index + 1, row)
    numbered = [all(map(is_number, row.cells[:2])) and row.filled > 1 for row in rows]
    if keys.header is None and any(numbered) and all(numbered[numbered.index(True) :]):
        start = numbered.index(True)
        above = rows[start - 1] if start else None
        full = [row for row in rows[:start] if row.filled > 1]
        named = not any(map(is_number, above.cells[:2])) if above and above in full else True
        if named and not any(_recurs(row, rows) for row in full):
            return table.from_row(start, above if above and above.filled > 1 else None)
    width = usual_width(rows)
    start = next(i for i, row in enumerate(rows) if len(row.cells) == width or i == len(rows) - 1)
    while start < len(rows) - 1 and rows[start].filled < 2:
        start += 1
    start = next((i for i, row in enumerate(rows[:start]) if _recurs(row, rows)), start)
    top, below = rows[start], rows[start + 1 :]
    header = _is_header(top, below) if keys.header is None else keys.header
    return table.from_row(start + header, top if header else None)


def _recurs(row: Row, below: list[Row]) -> bool:
    ends = set(row.cells[:2]) - {""}
    return any(cell in ends for each in below for cell in each.cells[:2] if each.cells != row.cells)


def _unlike_headers(rows: list[Row]) -> list[Row]:
    """Without the headers of further exports. But v, u may well be an edge."""
    return [row for row in rows if not _named_ends(row) or len(label(row.cells[0])) == 1]


def _is_header(top: Row, below: list[Row]) -> bool:
    if not below or _recurs(top, below) or all(map(is_number, top.cells[:2])):
        return False
    for column in range(top.filled):
        numbers_below = all(is_number(row.cell(column)) for row in below)
        if numbers_below and not is_number(top.cells[column]):
            return True
    patterns = [[re.sub("[0-9]+", "0", str(c)) for c in row.cells[:2]] for row in (top, below[0])]
    if patterns[0] == patterns[1]:
        return False
    raise InputError(
        f"row {top.number} ({top.cell(0)}, {top.cell(1)}) could be a header or an edge. "
        "Set header = true or header = false."
    )


def _named_ends(row: Row) -> tuple[int, int] | None:
    labels = [label(cell) for cell in row.cells]
    for one, other in _END_NAMES:
        if one in labels and other in labels:
            return labels.index(one), labels.index(other)
    return None


def _is_square(rows: list[Row]) -> bool:
    """Whether the last columns form a symmetric matrix."""
    size = len(rows)
    if size < 3 or any(len(row.cells) not in (size, size + 1) for row in rows):
        return False
    grid = [row.cells[-size:] for row in rows]
    return all(grid[i][j] == grid[j][i] for i in range(size) for j in range(i))


def _end_columns(table: Layout, keys: GraphKeys) -> tuple[int, int]:
    header = table.header
    if keys.columns is None:
        if header is not None and (named := _named_ends(header)):
            return named
        if header is not None and header.filled == 3 and has_default_labels(header, indexed=True):
            return 1, 2
        if (
            header is not None
            and header.filled > 2
            and label(header.cells[0]) in ("", "id", "edge")
        ):
            raise InputError(
                "its first column looks like an index under the `header`. "
                "Name the ends with `columns`."
            )
        tags = {row.cells[0] for row in table.rows} - {"p", "c"}
        tagged = tags in ({"e"}, {"a"}) and is_number(table.rows[-1].cell(1))
        if usual_width(table.rows) > 2 and (tagged or _is_square(table.rows)):
            raise InputError(
                "it looks like an adjacency matrix or a DIMACS file, not a list of edges. "
                "Give a row for each edge, name the two ends with `columns`, or set `format`."
            )
        return 0, 1
    first, second = (table.place(column, "columns") for column in keys.columns)
    return first, second
