"""Edge lists and GraphML."""

import io
import re
import unicodedata
from collections import Counter
from typing import Any

from agents.support.errors import InputError, counted, match_name
from experiments.files.numbers import Cell, is_missing, is_number, whole_readings
from experiments.files.schema import Whole
from experiments.files.table import FileKeys, Row, Table, label, read_table, usual_width
from experiments.files.text import decode
from experiments.files.workbooks import is_workbook

_END_NAMES = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("tail", "head"), ("start", "end"),
    ("origin", "destination"), ("left", "right"), ("node1", "node2"), ("node-1", "node-2"),
    ("bidder", "slot"), ("buyer", "item"), ("u", "v"),
)  # fmt: skip


class GraphKeys(FileKeys):
    """`columns` are the two ends, by name or by number from 1. The default is the first two."""

    columns: tuple[str | Whole, str | Whole] | None = None
    missing: tuple[str, ...] | None = None

    def is_missing(self, cell: Cell) -> bool:
        return is_missing(cell) if self.missing is None else cell in ("", *self.missing)


def read_graph(data: bytes, keys: GraphKeys, notices: list[str]) -> list[tuple[Any, Any]]:
    """Pairs of labels, in the order of the file. A label that is a whole number is an int."""
    if b"<graphml" in data[:4000].replace(b"\0", b""):
        return _read_graphml(data, notices)
    if not is_workbook(data):  # networkx ends each line with a dict of attributes
        data = re.sub(rb"(?m)[ \t]\{[^\n]*\}(?=\r?$)", b"", data)
        data = re.sub(rb"(?<=[0-9]), (?=[0-9][0-9, ]*\))", b":", data)  # and grid nodes as (0, 1)
    names = [column for column in keys.columns or () if isinstance(column, str)]
    table = read_table(data, keys, notices, names)
    if table.header is None:
        table = _find_header(table, keys)
    first, second = _end_columns(table, keys)
    width = len(table.header.cells) if table.header else usual_width(table.rows)
    for row in table.rows:
        if row.filled > width or len(row.cells) <= max(first, second):
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells where {width} are expected. "
                "Correct it, or set `delimiter` or `skip_rows`."
            )
    ends = [(row.cell(first), row.cell(second)) for row in table.rows]
    edges = _labelled([pair for pair in ends if not any(map(keys.is_missing, pair))], notices)
    if len(edges) < len(table.rows):
        notices.append(
            f"skipped {counted(len(table.rows) - len(edges), 'row')} with a missing cell."
        )
    if keys.columns is None and max(row.filled for row in table.rows) > 2:
        notices.append(f"columns {first + 1} and {second + 1} were read as the ends of the edges.")
    return edges


def _labelled(ends: list[tuple[Cell, Cell]], notices: list[str]) -> list[tuple[Any, Any]]:
    """If every label is a whole number, any spelling of it will do. Otherwise only digits."""
    whole = {cell: whole_readings(cell) for cell in {cell for pair in ends for cell in pair}}
    numeric = all(whole.values())
    node: dict[Cell, int | str] = {}
    for cell, readings in whole.items():
        text = f"{cell:.17g}" if isinstance(cell, float) else unicodedata.normalize("NFC", cell)
        plain = len(readings) == 1 and (numeric or text.lstrip("-").isdecimal())
        node[cell] = readings.pop() if plain else " ".join(text.split())
    names = sorted({each for each in node.values() if isinstance(each, str)})
    if 0 < len(names) < len(node) / 4:
        notices.append(f"{names[0]!r} was read as a node, though most are numbers.")
    for folded, count in Counter(name.casefold() for name in names).most_common(1):
        if count > 1:
            alike = [name for name in names if name.casefold() == folded]
            notices.append(f"{alike[0]!r} and {alike[1]!r} were read as different nodes.")
    return [(node[one], node[other]) for one, other in ends]


def _find_header(table: Table, keys: GraphKeys) -> Table:
    rows = table.rows
    lone_name = len(rows[0].cells) == 1 and any(label(rows[0].cells[0]) in p for p in _END_NAMES)
    if usual_width(rows) < 2 or lone_name:
        raise InputError("each row needs the two ends of an edge. Check `delimiter`.")
    if keys.header is not False:
        if rows[0].cells[:3] == ["", "0", "1"]:  # as pandas writes it
            return _from_row(table, 1, rows[0])
        for index, row in enumerate(rows[:20]):
            if _named_ends(row) and not _recurs(row, rows[index + 1 :]):
                return _from_row(table, index + 1, row)
    numbered = [all(map(is_number, row.cells[:2])) and row.filled > 1 for row in rows]
    if keys.header is None and any(numbered) and all(numbered[numbered.index(True) :]):
        start = numbered.index(True)
        above = rows[start - 1] if start else None
        full = [row for row in rows[:start] if row.filled > 1]
        named = not any(map(is_number, above.cells[:2])) if above and above in full else True
        if named and not any(_recurs(row, rows) for row in full):
            return _from_row(table, start, above if above and above.filled > 1 else None)
    width = usual_width(rows)
    start = next(i for i, row in enumerate(rows) if len(row.cells) == width or i == len(rows) - 1)
    while start < len(rows) - 1 and rows[start].filled < 2:
        start += 1
    start = next((i for i, row in enumerate(rows[:start]) if _recurs(row, rows)), start)
    top, below = rows[start], rows[start + 1 :]
    header = _is_header(top, below) if keys.header is None else keys.header
    return _from_row(table, start + header, top if header else None)


def _from_row(table: Table, start: int, header: Row | None) -> Table:
    if start >= len(table.rows):
        raise InputError("it has no rows of data.")
    return Table(table.rows[start:], table.delimiter, header)


def _recurs(row: Row, below: list[Row]) -> bool:
    ends = set(row.cells[:2]) - {""}
    return any(cell in ends for each in below for cell in each.cells[:2] if each.cells != row.cells)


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


def _end_columns(table: Table, keys: GraphKeys) -> tuple[int, int]:
    header = table.header
    if keys.columns is None:
        if header is not None and (named := _named_ends(header)):
            return named
        if (
            header is not None
            and header.filled > 2
            and label(header.cells[0]) in ("", "id", "edge")
        ):
            raise InputError("its first column looks like an index. Name the ends with `columns`.")
        tags = {row.cells[0] for row in table.rows} - {"p", "c"}
        tagged = tags in ({"e"}, {"a"}) and is_number(table.rows[-1].cell(1))
        if usual_width(table.rows) > 2 and (tagged or _is_square(table.rows)):
            raise InputError(
                "it looks like an adjacency matrix or a DIMACS file, not a list of edges. "
                "Give a row for each edge, or name the two ends with `columns`."
            )
        return 0, 1
    names = [str(cell) for cell in header.cells] if header else []
    first, second = (
        column - 1 if isinstance(column, int) else names.index(match_name(column, names, "column"))
        for column in keys.columns
    )
    if min(first, second) < 0:
        raise InputError("`columns` are numbered from 1.")
    return first, second


def _read_graphml(data: bytes, notices: list[str]) -> list[tuple[Any, Any]]:
    """Bidders are numbered in the order of the file's edges, which networkx would not keep."""
    from xml.etree import ElementTree

    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", decode(data, notices))
    if "<!ENTITY" in text:
        raise InputError("GraphML with entity definitions is not supported; export it without.")
    try:
        root = ElementTree.parse(io.StringIO(text)).getroot()
        if root.find(".//{*}hyperedge") is not None:
            raise InputError("it has hyperedges, which are not supported.")
        ends = [(e.attrib["source"], e.attrib["target"]) for e in root.findall(".//{*}edge")]
    except (ElementTree.ParseError, KeyError) as error:
        raise InputError(f"it is not valid GraphML: {error}.") from None
    flags = {key.get("id") for key in root.findall("{*}key") if key.get("attr.name") == "bipartite"}
    right = {
        node.get("id")
        for node in root.findall(".//{*}node")
        for each in node.findall("{*}data")
        if each.get("key") in flags and label(each.text or "") in ("1", "true")
    }
    ends = [(v, u) if u in right and v not in right else (u, v) for u, v in ends]
    return _labelled([(u.strip(), v.strip()) for u, v in ends], notices)
