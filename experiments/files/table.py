"""From a text file or workbook to rows of cells."""

import csv
import io
import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from agents.support.errors import InputError, fold
from experiments.files.formats import table_format
from experiments.files.numbers import Cell, is_number
from experiments.files.schema import Model, Whole
from experiments.files.text import decode
from experiments.files.workbooks import read_sheets

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NAMED_DELIMITERS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";", "none": None}
_SAMPLE_ROWS = 200
HEAD_LINES = 5 * _SAMPLE_ROWS
"""The lines from which the layout of a text file is worked out."""
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|%|//")


class FileKeys(Model):
    """The keys that settle how a file is read. Each is worked out when it is left out."""

    format: str | None = None
    sheet: str | Whole | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    header: bool | None = None
    comments: bool | None = None
    skip_rows: tuple[Whole, ...] = ()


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


class Table(NamedTuple):
    """The rows that are neither empty nor comments. `header` is the row that held the names.

    `margin` counts the empty columns that were cut off at the left.
    """

    rows: list[Row]
    delimiter: str | None
    header: Row | None
    margin: int = 0

    @property
    def is_sheet(self) -> bool:
        """Only a workbook has cells that are numbers already."""
        return any(isinstance(cell, float) for cell in self.rows[0].cells)


def label(cell: Cell) -> str:
    """A cell as a name to compare."""
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    return fold(unicodedata.normalize("NFKC", text))


def read_table(
    data: bytes,
    keys: FileKeys,
    notices: list[str],
    names: Sequence[str] = (),
    most_cells: float = math.inf,
) -> Table:
    """If a row holds all of `names`, it is the header and the rows start after it.

    Reading stops with `TooManyCellsError` once text has more than `most_cells` filled cells.
    """
    wanted = {label(name) for name in names} if keys.header is not False else set()
    delimiter, margin = None, 0
    if table_format(data, keys.format, keys.encoding) == "workbook":
        margin, rows = _sheet_rows(data, keys.sheet, wanted, notices)
    else:
        delimiter, rows = _text_rows(decode(data, notices, keys.encoding), keys, wanted, most_cells)
    rows = [row for row in rows if row.filled and row.number not in keys.skip_rows]
    header = _find_header(rows[:_SAMPLE_ROWS], wanted)[1]
    rows = [row for row in rows if header is None or row.number > header.number]
    rows = _without_comments(rows, keys, header is not None)
    if not rows:
        raise InputError("it has no rows of data.")
    return Table(rows, delimiter, header, margin)


def without_margin(table: Table) -> Table:
    """Cut off the columns at the left that are empty in the header and in every row."""
    rows = [table.header, *table.rows] if table.header else table.rows
    cut = next(c for c in itertools.count() if any(row.cell(c) != "" for row in rows))
    if not cut:
        return table
    rows = [Row(row.number, row.cells[cut:]) for row in rows]
    header = rows.pop(0) if table.header else None
    return Table(rows, table.delimiter, header, table.margin + cut)


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of cells; of equally common ones, that of the last row."""
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def is_comment(first: Cell) -> bool:
    """Whether a row that starts with this cell is a comment."""
    return isinstance(first, str) and bool(_COMMENT.match(first))


def _is_comment(row: Row) -> bool:
    return is_comment(row.cells[0])


def _without_comments(rows: list[Row], keys: FileKeys, after_header: bool) -> list[Row]:
    if keys.comments is False:
        return rows
    kept = [row for row in rows if not _is_comment(row)]
    if keys.comments is None and len(kept) < len(rows):
        width = usual_width(kept or rows)
        for row in filter(_is_comment, rows):
            # A full row with no space after its mark looks like data, unless it is the header.
            names = not any(is_number(cell) or str(cell)[:1] == "#" for cell in row.cells[1:])
            is_header = names and not after_header and kept and row.number < kept[0].number
            if (
                1 < width == row.filled
                and re.match(r"(#|%|//)\w", str(row.cells[0]))
                and not is_header
            ):
                raise InputError(
                    f"row {row.number} starts with {str(row.cells[0])[0]!r}, and could be data "
                    "or a comment. Set comments = false or comments = true."
                )
    return kept


def _find_header(rows: list[Row], wanted: set[str]) -> tuple[float, Row | None]:
    """The row with the wanted names that best fits the rows below it, and how well."""
    best: tuple[float, Row | None] = (-1.0, None)
    for index, row in enumerate(rows if wanted else ()):
        first = str(row.cells[0])
        if _is_comment(row) and first.strip("#%/ "):
            row = Row(row.number, [first.lstrip("#%/ "), *row.cells[1:]])
        if not wanted <= set(map(label, row.cells)):
            continue
        below = [each for each in rows[index + 1 :] if not _is_comment(each)]
        if first in "#%" and below and len(row.cells) == usual_width(below) + 1:
            row = Row(row.number, row.cells[1:])
        fitting = sum(row.filled in (each.filled, len(each.cells)) for each in below)
        if (fit := fitting / max(len(below), 1)) > best[0] + 0.25:
            best = (fit, row)
    return best


def _text_rows(
    text: str, keys: FileKeys, wanted: set[str], most_cells: float
) -> tuple[str | None, list[Row]]:
    declared = re.match(r'\s*"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE)
    if declared:
        text = "\n" * declared.group().count("\n") + text[declared.end() :]
    if keys.delimiter is not None:
        delimiter = _NAMED_DELIMITERS.get(keys.delimiter.casefold(), keys.delimiter)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\n\r'):
            raise InputError(f"delimiter must be one character, or one of {[*_NAMED_DELIMITERS]}.")
    else:
        delimiter = declared.group(1) if declared else _sniff(text, keys, wanted)
    try:
        return delimiter, _at_most(most_cells, _split(text, delimiter, strict=True))
    except _StrayQuoteError:
        # Read leniently, a quote that is never closed swallows even a line added at the end.
        *rows, last = _at_most(most_cells, _split(text + "\nend\n", delimiter, strict=False))
        if last.cells != ["end"]:
            raise _unclosed(last.number) from None
        return delimiter, rows


class TooManyCellsError(InputError):
    pass


def _at_most(cells: float, rows: Iterator[Row]) -> list[Row]:
    kept = []
    for row in rows:
        kept.append(row)
        if (cells := cells - row.filled) < 0:
            raise TooManyCellsError("it has too many cells.")
    return kept


def _unclosed(row: int) -> InputError:
    return InputError(f"row {row}: a quotation mark is never closed.")


def _sniff(text: str, keys: FileKeys, wanted: set[str]) -> str | None:
    """The delimiter that puts the wanted names over their columns, or else splits most evenly."""
    start = "\n".join(text[:1_000_000].split("\n", HEAD_LINES)[:HEAD_LINES])
    scores: dict[str | None, tuple[bool, float]] = {}
    for delimiter in (*_DELIMITERS, None):
        rows = [row for row in _split(start, delimiter, strict=False) if row.filled]
        fit, header = _find_header(rows[:_SAMPLE_ROWS], wanted)
        rows = [row for row in rows if not _is_comment(row)]
        if delimiter is None:
            scores[None] = (header is not None, 0.45)
        elif header is not None and len(header.cells) > 1:
            scores[delimiter] = (True, fit)
        elif rows and (width := usual_width(rows)) > 1 and not (delimiter == keys.decimal == ","):
            body = list(itertools.dropwhile(lambda row: len(row.cells) == 1, rows))
            even = sum(len(row.cells) == width for row in body) / len(body)
            # Spaces also occur inside names and numbers, so they must fit clearly better.
            scores[delimiter] = (False, even * (0.7 if delimiter == " " else 1.0))
    return max(scores, key=scores.__getitem__)


class _StrayQuoteError(Exception):
    pass


def _split(text: str, delimiter: str | None, *, strict: bool) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            yield Row(number, [cell.strip().strip("\u200b") for cell in cells])
            number = reader.line_num + 1
    except csv.Error as error:
        if "expected after" in str(error):
            raise _StrayQuoteError from None
        if strict:
            raise _unclosed(number) from None


def _sheet_rows(
    data: bytes, only: str | int | None, wanted: set[str], notices: list[str]
) -> tuple[int, list[Row]]:
    """The margin and rows of the chosen sheet, or the only one with the names, or with anything."""
    sheets = read_sheets(data, only)
    rows = {name: [Row(*row) for row in sheet.rows.items()] for name, sheet in sheets.items()}
    filled = [name for name in rows if rows[name]]
    fitting = [name for name in filled if _find_header(rows[name][:_SAMPLE_ROWS], wanted)[1]]
    if len(candidates := fitting or filled) > 1:
        raise InputError(f"it has the sheets {', '.join(candidates)}. Pick one with `sheet`.")
    if not candidates:
        return 0, []
    notices += sheets[candidates[0]].notices
    return sheets[candidates[0]].margin, rows[candidates[0]]
