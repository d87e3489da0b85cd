"""From text to cells, by a delimiter that is given or worked out."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import pyarrow as pa

from agents.support.errors import InputError
from experiments.files.limits import MOST_CELL_LENGTH
from experiments.files.sources import Source
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.rows import SAMPLE_ROWS, Row, find_header, is_comment_row, usual_width
from experiments.files.tables.table import tidied
from experiments.files.text import text_blocks

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NAMED_DELIMITERS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";", "none": None}
_DECLARATION = re.compile(r'(?i)\A(\s*)"?sep=(.)"?[,;\t]*(?=\n)')
_PADDING = " \t\v\f\x1c\x1d\x1e\x1f"
HEAD_LINES = 5 * SAMPLE_ROWS
"""The lines from which the layout of a text file is worked out."""
FEW_CHARACTERS = 1 << 14


class TooManyCellsError(InputError):
    pass


class Text(NamedTuple):
    """Delimited text, whose first line has the number `after + 1`."""

    source: Source
    encoding: str | None
    delimiter: str | None
    after: int

    def rows(
        self, notices: list[str], takes_whole: Callable[[str, int], bool] = lambda *_: False
    ) -> Iterator[Row]:
        """Every row, except in the stretches of lines that `takes_whole(text, number)` accepts.

        A stretch that it declines is halved, so one odd line slows down only its neighbours.
        """
        number, unclosed = self.after + 1, ""
        for block in _blocks(self.source, self.encoding, notices):
            if number == self.after + 1:
                block = _DECLARATION.sub(r"\1", block)
            waiting = [block if block.endswith("\n") else block + "\n"]
            while waiting:
                text = unclosed + waiting.pop()
                middle = text.rfind("\n", 0, len(text) // 2) + 1
                if not unclosed and takes_whole(text, number):
                    number += text.count("\n")
                elif not unclosed and len(text) > FEW_CHARACTERS and middle:
                    waiting += [text[middle:], text[:middle]]
                else:
                    # A line is added at the end, and a quote that is still open swallows it.
                    *rows, last = _split(text + "end\n", self.delimiter, number)
                    yield from rows
                    unclosed = text.split("\n", last.number - number)[-1]
                    number = last.number
            if len(unclosed) > MOST_CELL_LENGTH:
                break
        if unclosed:
            raise InputError(f"row {number}: a quotation mark is never closed.")

    def columns(self, text: str, width: int, wanted: list[int]) -> list[pa.ChunkedArray] | None:
        """The wanted columns, split by Arrow, if each line is one row of `width` cells."""
        from pyarrow import csv as arrow_csv

        delimiter = self.delimiter or "\x1f"
        if delimiter == " " or not delimiter.isascii():
            return None
        if (
            '"' in text
            and ' "' in text
            and re.search(rf'[\n{re.escape(delimiter)}] +"', "\n" + text)
        ):
            return None  # Arrow sees no quote behind padding
        data = (text + "end" + delimiter * (width - 1) + "\n").encode()
        names = [str(column) for column in range(width)]
        types = {names[column]: pa.string() for column in wanted}
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(data),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data)),
                arrow_csv.ParseOptions(delimiter=delimiter),
                arrow_csv.ConvertOptions(
                    column_types=types, include_columns=list(types), check_utf8=False
                ),
            )
        except pa.ArrowInvalid:
            return None
        if len(table) != text.count("\n") + 1:
            return None
        columns = [table[names[column]][:-1] for column in wanted]
        padded = not text.isascii() or any(mark in text for mark in _PADDING if mark != delimiter)
        return list(map(tidied, columns)) if padded else columns


def open_text(source: Source, keys: FileKeys, wanted: set[str], after: int) -> Text:
    start = next(_blocks(source, keys.encoding, []), "")
    if keys.delimiter is not None:
        delimiter = _NAMED_DELIMITERS.get(keys.delimiter.casefold(), keys.delimiter)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\n\r'):
            raise InputError(f"delimiter must be one character, or one of {[*_NAMED_DELIMITERS]}.")
    elif declared := _DECLARATION.match(start):
        delimiter = declared[2]
    else:
        delimiter = _sniff(start, keys, wanted)
    return Text(source, keys.encoding, delimiter, after)


def _blocks(source: Source, encoding: str | None, notices: list[str]) -> Iterator[str]:
    with source.open() as stream:
        yield from text_blocks(stream, notices, encoding)


def _sniff(text: str, keys: FileKeys, wanted: set[str]) -> str | None:
    """The delimiter that puts the wanted names over their columns, or else splits most evenly."""
    start = "\n".join(text.split("\n", HEAD_LINES)[:HEAD_LINES])
    scores: dict[str | None, tuple[bool, float]] = {}
    for delimiter in (*_DELIMITERS, None):
        if delimiter is not None and delimiter not in start.replace("\t", "\t "):
            continue
        rows = [row for row in _split(start, delimiter, 1) if row.filled]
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


def _split(text: str, delimiter: str | None, first: int) -> list[Row]:
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True)
    rows, number = [], first
    limit = csv.field_size_limit(2**31 - 1)
    try:
        for cells in reader:
            rows.append(Row(number, [cell.strip().strip("\u200b") for cell in cells]))
            number = first + reader.line_num
    finally:
        csv.field_size_limit(limit)
    return rows
