"""From text to rows of cells, by a delimiter that is given or worked out."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from agents.support.errors import InputError
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.rows import SAMPLE_ROWS, Row, find_header, is_comment_row, usual_width

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NAMED_DELIMITERS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";", "none": None}
HEAD_LINES = 5 * SAMPLE_ROWS
"""The lines from which the layout of a text file is worked out."""


def text_rows(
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
        fit, header = find_header(rows[:SAMPLE_ROWS], wanted)
        rows = [row for row in rows if not is_comment_row(row)]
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
