"""The keys that go beside `file`."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator

from experiments.files.schema import Model, Real, Whole
from experiments.files.tables.numbers import MISSING, Cell, is_number, sole_mark
from experiments.files.tables.rows import cell_text

Column = str | Whole
"""A name from the header, or a number counted from 1."""


def listed(given: object) -> tuple[object, ...]:
    """One thing stands for a list of one."""
    return tuple(given) if isinstance(given, list | tuple | set) else (given,)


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


class TableKeys(FileKeys):
    """With the keys that say which rows and cells count."""

    where: Mapping[str, object] = {}
    missing: Annotated[tuple[str | Real, ...], BeforeValidator(listed)] | None = None
    day_first: bool | None = None

    def marked_missing(self, *, amounts: bool) -> set[str]:
        """`missing`, in lower case. A number such as 0 or 999 is still a good label or time."""
        marks = set()
        for mark in (cell_text(each).strip().lower() for each in self.missing or ()):
            if not is_number(mark):
                marks.add(mark)
            elif amounts or mark.startswith("-"):
                point = "" if sole_mark(mark) else "."
                spellings = [mark, *(mark + point + "0" * zeros for zeros in range(1, 7))]
                marks |= {*spellings, *(each.replace(".", ",") for each in spellings)}
        return marks

    def is_missing(self, cell: Cell) -> bool:
        return cell_text(cell).lower() in MISSING | self.marked_missing(amounts=False)
