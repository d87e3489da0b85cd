"""Rows of cells, and what tells a header or a comment from the others."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from agents.support.errors import InputError, fold
from experiments.files.tables.numbers import Cell, stands_for_a_bid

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


def cell_text(cell: Cell) -> str:
    """A cell as a person would write it: 17, not 17.0."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def is_comment_row(row: Row) -> bool:
    return isinstance(row.cells[0], str) and bool(_COMMENT.match(row.cells[0]))


def require_plain_comment(row: Row, width: int) -> None:
    """A full row with no space after its mark looks like data."""
    if 1 < width == row.filled and re.match(r"(#|%|//)\w", str(row.cells[0])):
        raise InputError(
            f"row {row.number} starts with {str(row.cells[0])[0]!r}, and could be data "
            "or a comment. Set comments = false or comments = true."
        )


def uncommented(row: Row) -> Row:
    """A header may be written as a comment."""
    if is_comment_row(row) and (name := str(row.cells[0]).lstrip("#%/ ")):
        return Row(row.number, [name, *row.cells[1:]])
    return row


def find_header(rows: list[Row], wanted: set[str]) -> tuple[float, Row | None]:
    """The first row with the wanted names that has data under it, and how well such rows fit.

    Failing that, it is the one that best fits the rows below, since a title may be a name too.
    """
    named = [i for i, row in enumerate(rows) if wanted <= set(map(label, uncommented(row).cells))]
    best: tuple[float, Row | None] = (-1.0, None)
    first = None
    for index, stop in itertools.pairwise([*named, len(rows)] if wanted else []):
        row = uncommented(rows[index])
        below = [each for each in rows[index + 1 :] if not is_comment_row(each)]
        if str(row.cells[0]) in "#%" and below and len(row.cells) == usual_width(below) + 1:
            row = Row(row.number, row.cells[1:])
        fitting = [each for each in below if row.filled in (each.filled, len(each.cells))]
        if (fit := len(fitting) / max(len(below), 1)) > best[0] + 0.25:
            best = (fit, row)
        column = [label(cell) for cell in row.cells].index(min(wanted))
        own = [each for each in below if each.number <= rows[stop - 1].number]
        has_data = any(len(wanted) > 1 or stands_for_a_bid(each.cell(column)) for each in own)
        if first is None and has_data and not is_comment_row(rows[index]):
            first = row
    if first is not None and best[1] is not None and first.number < best[1].number:
        return best[0], first
    return best
