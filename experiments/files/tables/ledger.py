"""The account of a file's rows: each is used, or skipped for a named reason."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from agents.support.errors import InputError, counted

MISSING_CELL = "missing cell"


@dataclass
class Ledger:
    """`rows` counts them as they are read, titles and empty ones too, before any is judged.

    `emptied` counts the auctions of a log that `where` left with no row. `files` has the name of
    each file, and the number of the row before its first, since numbers run on through several.
    """

    rows: int = 0
    skipped: dict[str, int] = field(default_factory=dict)
    emptied: int = 0
    files: list[tuple[str, int]] = field(default_factory=list)

    @property
    def used(self) -> int:
        return self.rows - sum(self.skipped.values())

    def skip(self, reason: str, count: int = 1) -> None:
        """Move rows from `used` to a reason, such as "outside `within`". Any later step may."""
        if count:
            self.skipped[reason] = self.skipped.get(reason, 0) + int(count)

    def require_balance(self, kept: int) -> None:
        """Call this with the rows that a step hands on. A row lost unnamed is a bug of ours."""
        if kept != self.used:
            raise RuntimeError(f"{kept:,} rows were kept, but the ledger says {self}.")

    def as_record(self) -> dict[str, object]:
        record = {"rows": self.rows, "used": self.used, "skipped": dict(self.skipped)}
        return record | {"emptied_auctions": self.emptied} if self.emptied else record

    @contextmanager
    def naming_files(self, notices: list[str]) -> Iterator[None]:
        """Of several files, say which one each "row 12" of a notice or an error inside is in."""
        try:
            yield
        except InputError as error:
            error.args = (self._with_files(str(error)),)
            raise
        notices[:] = map(self._with_files, dict.fromkeys(notices))

    def _with_files(self, message: str) -> str:
        def placed(found: re.Match[str]) -> str:
            name, before = next(each for each in self.files[::-1] if each[1] < int(found[1]))
            return f"{found[0]} (line {int(found[1]) - before} of {name})"

        if len(self.files) < 2:
            return message
        return re.sub(r"\brow ([1-9]\d*)\b(?! \(line)", placed, message)


def note_incomplete(rows: int, notices: list[str]) -> None:
    if rows:
        notices.append(f"skipped {counted(rows, 'row')} with a missing cell.")
