"""What each row of a text file or workbook is: data, a title, a comment or another header."""

import re
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from agents.support.errors import InputError
from experiments.files.tables.keys import TableKeys
from experiments.files.tables.layout import Layout
from experiments.files.tables.numbers import is_number
from experiments.files.tables.rows import (
    Row,
    is_comment_row,
    label,
    require_plain_comment,
    uncommented,
)

WHERE = "where."
"""Starts the key of a column that `where` names."""
LISTS = 'If each row lists the neighbours of a node, set format = "adjlist" or "metis".'


class Sections:
    """Judges rows in order. `layout` and `places` are those under the latest header."""

    def __init__(
        self,
        layout: Layout,
        places: dict[str, int],
        keys: TableKeys,
        notices: list[str],
        *,
        edges: bool,
    ) -> None:
        self.layout, self.places = layout, places
        self._first, self._first_places = layout, places
        self._keys, self._notices, self._edges = keys, notices, edges
        self._skipped, self._width = set(keys.skip_rows), layout.width
        self._in_other_table = self._doubted_title = self._doubted_quotes = False
        self._header = header = layout.header or Row(0, [])
        self._names = {label(cell) for cell in header.cells} - {""}
        self._needed = {key: label(header.cell(place)) for key, place in places.items()}
        self._lead = next(iter(places))
        self._word = _longest_word(self._needed[self._lead])
        is_node = edges and any(
            label(row.cell(places[self._lead])) in self._names and row.cells != header.cells
            for row in layout.rows
            if not self._names <= set(map(label, row.cells))
        )
        self._may_repeat = bool(self._word) and not all(map(is_number, self._names)) and not is_node
        # z-Tree writes several tables to one file, and each row names its own, the header too.
        self._tags = {
            key: self._needed[key]
            for key in places
            if key.startswith(WHERE)
            and label(str(keys.where[key.removeprefix(WHERE)])) == self._needed[key]
        }

    def reason_to_skip(self, row: Row) -> str | None:
        if not row.filled:
            return "empty"
        if row.number in self._skipped:
            return "`skip_rows`"
        if self._first.header and row.number == self._first.header.number:
            return "header"
        is_comment = self._keys.comments is not False and is_comment_row(row)
        if row.number < self._first.rows[0].number:
            return "comment" if is_comment else self._title(row)
        if self._tags and self._is_in_other_table(row):
            return "another table"
        if self._may_repeat and self._takes_as_header(row):
            return "header"
        if is_comment:
            if self._keys.comments is None and row.number > self._first.rows[-1].number:
                require_plain_comment(row, self._width)
            return "comment"
        self._require_even(row)
        self._note_swallowed_rows(row)
        return None

    def is_plain(self, text: str, number: int) -> bool:
        """Whether these lines, from that number on, can only be data if their width is right."""
        if number <= self._first.rows[0].number or self._tags:
            return False
        if self._skipped and not self._skipped.isdisjoint(range(number, number + text.count("\n"))):
            return False
        has_marks = self._keys.comments is not False and any(mark in text for mark in "#%/")
        if has_marks and _has(text, r"(^|\n)[^\pL\pN\n,;|]*(#|%|//)"):
            return False
        if not self._may_repeat or self._word not in (folded := text.casefold()):
            return True
        # A header of the same width has two of the names.
        words = [word for word in map(_longest_word, self._names) if word in folded]
        found = sum(_has(folded, rf"(^|[^a-z0-9]){word}([^a-z0-9]|$)") for word in words)
        return found < min(2, len(self._names))

    def may_have_empty_rows(self, columns: Mapping[str, pa.ChunkedArray]) -> bool:
        lengths = pc.max_element_wise(*(pc.binary_length(columns[key]) for key in self.places))
        return bool(pc.min(lengths).as_py() == 0)

    def _title(self, row: Row) -> str:
        """A title is skipped, but not in silence if it has the look of the data."""
        places = self.places.values()
        model = self._first.rows[0]
        alike = all(is_number(row.cell(c)) == is_number(model.cell(c)) for c in places)
        full = all(row.cell(c) != "" for c in places)
        telling = any(is_number(row.cell(c)) for c in places) or row.filled == self._width > 1
        if alike and full and telling and not self._doubted_title and not self._tags:
            self._doubted_title = True
            self._notices.append(
                f"row {row.number} looks like data, but was skipped as a title, like all above "
                f"row {model.number}. If it is data, put a header with the same names above it."
            )
        return "title"

    def _is_in_other_table(self, row: Row) -> bool:
        if all(label(row.cell(self.places[key])) == tag for key, tag in self._tags.items()):
            self._in_other_table = False
        elif not self._in_other_table:
            names = row.cells[max(self.places[key] for key in self._tags) + 1 : row.filled]
            has_no_amount = not is_number(row.cell(self.places[self._lead]))
            self._in_other_table = (
                len(names) > 1 and has_no_amount and not any(map(is_number, names))
            )
        return self._in_other_table

    def _takes_as_header(self, row: Row) -> bool:
        """Whether the row is a header again. If so, columns go by its names from here on."""
        if self._word not in " ".join(map(str, row.cells)).casefold():
            return False
        if is_comment_row(row) and self._keys.comments is not False:
            if row.filled < 2:
                return False
            row = uncommented(row)
            if row.cells[0] in ("#", "%") and row.cells[0] not in self._names:
                row = Row(row.number, row.cells[1:])
        labels, lead = [label(cell) for cell in row.cells], self._needed[self._lead]
        under_lead = row.cell(self.places[self._lead])
        shared = len(self._names.intersection(labels))
        if lead not in labels or (is_number(lead) and shared < len(self._names)):
            return False
        if shared < 2:  # then the name may be a mere word among the data
            has_numbers = any(map(is_number, row.cells))
            is_alone = len(self._names) == 1 and not is_number(under_lead)
            is_reshaped = label(under_lead) == lead and row.filled != self._width
            if not (is_alone or (is_reshaped and not has_numbers)):
                return False
        if self._edges and len(lead) == 1 and row.cells != self._header.cells:
            return False  # under a, b, the row B, A is an edge
        self.layout = self._first._replace(header=row)
        self.places = {key: self._place(key, row, labels) for key in self.places}
        self._width = len(row.cells)
        return True

    def _place(self, key: str, header: Row, labels: list[str]) -> int:
        name, before = self._needed[key], self._first_places[key]
        if labels.count(name) == 1:
            return labels.index(name)
        if label(header.cell(before)) == name:
            return before
        raise InputError(
            f"row {header.number} is another header, and has {labels.count(name) or 'no'} "
            f"columns called {self._first.name(before)!r}. Give it one, or split the file."
        )

    def _note_swallowed_rows(self, row: Row) -> None:
        """Two stray quotation marks make one cell of all the rows between them."""
        delimiter = self.layout.delimiter
        if self._doubted_quotes or delimiter in (None, " "):
            return
        for cell in map(str, row.cells):
            if "\n" in cell and cell.count(str(delimiter)) >= cell.count("\n") * (self._width - 1):
                self._doubted_quotes = True
                self._notices.append(
                    f"a quoted cell of row {row.number} runs over lines that look like rows, and "
                    "they were read as its text. If they are rows, remove the stray quotes."
                )

    def _require_even(self, row: Row) -> None:
        if self._edges:
            fewest = max(self.places.values()) + 1
        elif self.layout.delimiter == " " or self.layout.header is None:
            fewest = self._width
        else:
            fewest = 0
        if row.filled > self._width or len(row.cells) < fewest:
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells where {self._width} are expected. "
                "Put quotes around cells that hold the delimiter, or set `delimiter` or "
                "`skip_rows`. " + (LISTS if self._edges else "Each bid needs a row of its own.")
            )


def _longest_word(name: str) -> str:
    return max(re.split(r"[\W_]", name), key=len)


def _has(text: str, pattern: str) -> bool:
    """Arrow's regular expressions pass over a long text far faster than Python's."""
    return bool(pc.match_substring_regex(pa.scalar(text), pattern).as_py())
