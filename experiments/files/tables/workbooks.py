"""The cells of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
from collections import Counter
from typing import NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook

from agents.support.errors import InputError, match_name
from experiments.files.limits import MOST_FILE_BYTES, require_at_most
from experiments.files.tables.numbers import Cell
from experiments.files.tables.rows import cell_text
from experiments.files.tables.sheet_xml import Place, SheetNotes, ods_notes, xlsx_notes


class Sheet(NamedTuple):
    """The filled rows by their number, without the `margin` of empty columns at the left."""

    rows: dict[int, list[Cell]]
    margin: int
    notices: list[str]


def read_sheets(data: bytes, only: str | int | None, decimal: str | None) -> dict[str, Sheet]:
    """Every sheet by name, or `only` the one with that name or number from 1."""
    try:
        return _read_sheets(data, only, decimal)
    except InputError:
        raise
    except BaseException as error:
        # A damaged file can fail anywhere in zipfile, the XML parser or calamine, which may panic.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"it is not a workbook that can be read: {error}.") from None


def _read_sheets(data: bytes, only: str | int | None, decimal: str | None) -> dict[str, Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    parts = {part.filename: part.file_size for part in archive.infolist()} if archive else {}
    require_at_most(sum(parts.values()), MOST_FILE_BYTES, "bytes once unpacked")
    notes = ods_notes(archive) if archive and "content.xml" in parts else {}
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = workbook.sheet_names
    if isinstance(only, int) and 1 <= only <= len(names):
        names = [names[only - 1]]
    elif only is not None:
        names = [match_name(str(only), names, "sheet")]
    if archive and "content.xml" not in parts and "xl/workbook.bin" not in parts:
        notes = {name: xlsx_notes(archive, name) for name in names}
    return {
        name: _sheet(workbook.get_sheet_by_name(name), notes.get(name), decimal) for name in names
    }


def _sheet(sheet: CalamineSheet, notes: SheetNotes | None, decimal: str | None) -> Sheet:
    known = notes or SheetNotes()
    grid = sheet.to_python(skip_empty_area=False) if sheet.start else []
    width = max(known.columns, len(grid[0]) if grid else 0)
    rows = {
        index: [*map(_cell, values), *[""] * (width - len(values))]
        for index, values in enumerate(grid)
        if any(value != "" for value in values)
    }
    for (row, column), mark in known.marks.items():
        rows.setdefault(row, [""] * width)[column] = mark
    _show_mixed_currencies(rows, known.currencies, decimal)
    rows = {index: cells for index, cells in sorted(rows.items()) if any(c != "" for c in cells)}
    for (top, column), (bottom, _) in known.merged or sheet.merged_cell_ranges or ():
        if top in rows and column < width:
            for row in range(top + 1, min(bottom + 1, len(grid))):
                if row in rows:  # a cell merged over empty rows is only a tall cell
                    rows[row][column] = rows[top][column]
    filled = [c for c in range(width) if any(cells[c] != "" for cells in rows.values())] or [0]
    kept = {index + 1: cells[filled[0] : filled[-1] + 1] for index, cells in rows.items()}
    notices = []
    if notes is None and kept and len(kept) <= max(kept) - min(kept):
        notices.append("it has empty rows, and in this format a formula's error looks empty.")
    return Sheet(kept, filled[0], notices)


def _show_mixed_currencies(
    rows: dict[int, list[Cell]], currencies: dict[Place, str], decimal: str | None
) -> None:
    """Where a column's formats show several currencies, write its cells as they are shown."""
    amounts = {
        (row, column): currency
        for (row, column), currency in currencies.items()
        if row in rows and isinstance(rows[row][column], float)
    }
    kinds = Counter(column for column, _ in {(place[1], sign) for place, sign in amounts.items()})
    for (row, column), currency in amounts.items():
        if kinds[column] > 1:
            numeral = re.sub(r"(\.\d{3})$", r"\g<1>0", cell_text(rows[row][column]))  # no thousands
            rows[row][column] = currency + numeral.replace(".", decimal or ".")


def _cell(value: object) -> Cell:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(str(value)) if is_number else str(value).strip()
