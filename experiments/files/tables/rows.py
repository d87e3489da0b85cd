"""Rows of cells, and what tells a header or a comment from the others."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from agents.support.errors import fold
from experiments.files.tables.numbers import Cell

SAMPLE_ROWS = 200
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|%|//")


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        """The width without empty cells at the end."""
        width = len(self.cells)
        while width and self.cells[width - 1] == "":
            width -= 1
        return width


def label(cell: Cell) -> str:
    """A cell as a name to compare."""
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    return fold(unicodedata.normalize("NFKC", text))


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of cells; of equally common ones, that of the last row."""
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def is_comment(first: Cell) -> bool:
    """Whether a row that starts with this cell is a comment."""
    return isinstance(first, str) and bool(_COMMENT.match(first))


def is_comment_row(row: Row) -> bool:
    return is_comment(row.cells[0])


def find_header(rows: list[Row], wanted: set[str]) -> tuple[float, Row | None]:
    """The row with the wanted names that best fits the rows below it, and how well."""
    best: tuple[float, Row | None] = (-1.0, None)
    for index, row in enumerate(rows if wanted else ()):
        first = str(row.cells[0])
        if is_comment_row(row) and first.strip("#%/ "):
            row = Row(row.number, [first.lstrip("#%/ "), *row.cells[1:]])
        if not wanted <= set(map(label, row.cells)):
            continue
        below = [each for each in rows[index + 1 :] if not is_comment_row(each)]
        if first in "#%" and below and len(row.cells) == usual_width(below) + 1:
            row = Row(row.number, row.cells[1:])
        fitting = sum(row.filled in (each.filled, len(each.cells)) for each in below)
        if (fit := fitting / max(len(below), 1)) > best[0] + 0.25:
            best = (fit, row)
    return best
