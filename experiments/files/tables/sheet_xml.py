"""What calamine does not report of an xlsx or ods sheet: errors, bare formulas and its extent."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree import ElementTree

from agents.support.errors import InputError
from experiments.files.limits import MOST_SHEET_CELLS, require_at_most
from experiments.files.tables.numbers import (
    UNCALCULATED,
    currency_in,
    is_failed_formula,
    is_missing,
)

Place = tuple[int, int]
"""A row and a column, from 0."""


@dataclass
class SheetNotes:
    """`marks` replace the cells that calamine gives as empty, or as 0."""

    marks: dict[Place, str] = field(default_factory=dict)
    currencies: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, column: int) -> None:
        """Calamine makes room for the whole rectangle, however few cells are filled."""
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            what = "cells from A1 to a sheet's last filled one"
            require_at_most(self.rows * self.columns, MOST_SHEET_CELLS, what)


def xlsx_notes(archive: zipfile.ZipFile, sheet: str) -> SheetNotes:
    book = [*_elements(archive, "xl/workbook.xml")]
    link = next(_attribute(e, "id") for tag, e in book if tag == "sheet" and e.get("name") == sheet)
    links = _elements(archive, "xl/_rels/workbook.xml.rels")
    target = next(each.attrib["Target"] for _, each in links if each.get("Id") == link)
    # XlsxWriter stores 0 for every formula, and asks for them all to be calculated on opening.
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in book)
    notes, row, currencies = SheetNotes(), -1, _style_currencies(archive)
    for tag, element in _elements(archive, str(PurePosixPath("/xl") / target).lstrip("/")):
        if tag != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            place = _place(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
            column = place[1]
            if not len(cell):
                continue
            notes.reach(*place)
            if currency := currencies.get(cell.get("s", "0")):
                notes.currencies[place] = currency
            value = cell.findtext("{*}v") if len(cell) > 1 or cell.get("t") == "e" else None
            if cell.get("t") == "e":
                notes.marks[place] = _error(value or "")
            elif cell[0].tag.endswith("}f") and cell.find("{*}is") is None:
                empty_text = value == "" and cell.get("t") == "str" and not stale
                if (not value and not empty_text) or (stale and value == "0"):
                    notes.marks[place] = UNCALCULATED
        element.clear()
    return notes


def _style_currencies(archive: zipfile.ZipFile) -> dict[str, str]:
    """The currency that each cell style shows, as in `"$"#,##0` or `[$¥-411]#,##0`."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    parts = dict(_elements(archive, "xl/styles.xml"))
    codes = dict.fromkeys(("5", "6", "7", "8", "42", "44"), "$")  # built in, and so not listed
    for each in parts.get("numFmts", ()):
        codes[each.get("numFmtId", "")] = each.get("formatCode", "")
    currencies = {}
    for number, style in enumerate(parts.get("cellXfs", ())):
        shown = re.sub(
            r"\[\$([^]-]*)[^]]*\]|_.|\\", r"\1", codes.get(style.get("numFmtId", ""), "")
        )
        currencies[str(number)] = currency_in(shown)
    return currencies


def ods_notes(archive: zipfile.ZipFile) -> dict[str, SheetNotes]:
    sheets, notes, row = {}, SheetNotes(), 0
    for tag, element in _elements(archive, "content.xml"):
        if tag == "table":
            sheets[_attribute(element, "name")], notes, row = notes, SheetNotes(), 0
        elif tag == "table-row":
            rows, column = int(_attribute(element, "number-rows-repeated") or 1), 0
            for cell in element:
                columns = int(_attribute(cell, "number-columns-repeated") or 1)
                types = [value for key, value in cell.items() if key.endswith("}value-type")]
                text, formula = "".join(cell.itertext()), _attribute(cell, "formula")
                if types or formula:
                    notes.reach(row + rows - 1, column + columns - 1)
                if currency := _attribute(cell, "currency"):
                    notes.currencies |= {(row + down, column): currency for down in range(rows)}
                if formula and not (types or len(cell)):
                    notes.marks[row, column] = UNCALCULATED
                elif "error" in types or (formula and is_failed_formula(text)):
                    notes.marks[row, column] = _error(text)
                if (spanned := int(_attribute(cell, "number-rows-spanned") or 1)) > 1:
                    notes.merged.append(((row, column), (row + spanned - 1, column)))
                column += columns
            row += rows
            element.clear()
    return sheets


def _error(text: str) -> str:
    return text if is_failed_formula(text) or (text and is_missing(text)) else "#VALUE!"


def _elements(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[str, ElementTree.Element]]:
    """Each element once it has ended, with its tag less the namespace."""
    spelled = {each.casefold().replace("\\", "/"): each for each in archive.namelist()}
    data = archive.read(spelled[name.casefold()])
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError("it defines XML entities, which are not supported; save it again.")
    parser: ElementTree.XMLPullParser[ElementTree.Element] = ElementTree.XMLPullParser()
    for start in range(0, len(data), 1 << 16):
        parser.feed(data[start : start + (1 << 16)])
        for event in parser.read_events():
            if isinstance(element := event[-1], ElementTree.Element):
                yield element.tag.rpartition("}")[2], element
    parser.close()


def _attribute(element: ElementTree.Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _place(reference: str) -> Place:
    letters, digits = re.findall(r"[A-Z]+|[0-9]+", reference.upper())
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(digits) - 1, column - 1
