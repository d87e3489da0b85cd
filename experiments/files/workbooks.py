"""The cells of an Excel or OpenDocument workbook."""

import io
import zipfile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from agents.support.errors import InputError, match_name
from experiments.files.limits import MOST_FILE_BYTES, require_at_most
from experiments.files.numbers import Cell

NumberedRows = list[tuple[int, list[Cell]]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, only: str | int | None) -> dict[str, NumberedRows]:
    """Every sheet by name, or `only` the one with that name or number from 1."""
    try:
        if data.startswith(b"PK"):
            unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
            require_at_most(unpacked, MOST_FILE_BYTES, "bytes once unpacked")
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = workbook.sheet_names
        if isinstance(only, int) and 1 <= only <= len(names):
            names = [names[only - 1]]
        elif only is not None:
            names = [match_name(str(only), names, "sheet")]
        return {name: _rows(workbook.get_sheet_by_name(name)) for name in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"it is not a workbook that can be read: {error}.") from None


def _rows(sheet: CalamineSheet) -> NumberedRows:
    top = (sheet.start or (0, 0))[0]
    rows = enumerate(sheet.to_python(), top + 1)
    numbered = [(number, [_cell(value) for value in values]) for number, values in rows]
    return [(number, cells) for number, cells in numbered if any(cell != "" for cell in cells)]


def _cell(value: object) -> Cell:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(str(value)) if is_number else str(value).strip()
