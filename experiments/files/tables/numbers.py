"""Numbers as people write them. One convention holds for a whole column, and it must be clear."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

from agents.support.errors import InputError

Cell = str | float

UNCALCULATED = "#FORMULA!"
"""Stands for a formula whose result the workbook does not hold."""
ROW_FOR_EACH = (
    "A log or a file of bids has a row for each bid. Reshape it, as pandas' `explode` does for "
    "lists, and `melt` for a column for each round."
)
_SHEET_ERROR = re.compile(r"#(?:DIV/0!|[A-Z]{3,}[!?])|Err:5[0-9]{2}")
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "<na>", "\\n"}
_CODES = re.compile(r"US\$|R\$|[CA]\$|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|INR|SEK|NOK|DKK|kr\.?|zł")
_SIGNS = {"USD": "$", "US$": "$", "EUR": "€"}
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}})(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, group in (".,", ",.")
}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(_readings(cell)[:2])


def is_failed_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SHEET_ERROR.fullmatch(cell))


def require_result(row: int, cell: Cell) -> None:
    """Refuse a cell that holds a spreadsheet's error, or a formula that was never calculated."""
    if cell == UNCALCULATED:
        raise InputError(
            f"row {row} has a formula with no stored result. Open the file in a spreadsheet "
            "program and save it, or paste the values in place of the formulas."
        )
    if is_failed_formula(cell):
        raise InputError(
            f"row {row}: {cell!r} is not a number or a name, but a formula's error. "
            "Correct it, or list the row in `skip_rows`."
        )


def sole_mark(cell: Cell) -> str | None:
    """The decimal mark, if the cell is a number with one mark and not with the other."""
    with_point, with_comma, _ = _readings(cell) if isinstance(cell, str) else ("", "", "")
    return None if bool(with_point) == bool(with_comma) else "." if with_point else ","


def whole_readings(cell: Cell) -> set[int]:
    """The whole numbers that a cell could mean."""
    numerals = _readings(cell)[:2] if isinstance(cell, str) else (repr(cell),)
    return {int(Decimal(each)) for each in numerals if each and float(each).is_integer()}


def read_numbers(
    cells: Sequence[tuple[int, Cell]], decimal: str | None, delimiter: str | None
) -> list[float]:
    """The number in each (row, cell)."""
    numbers = [float(text) for text in plain_numerals(cells, decimal, delimiter)]
    for (row, cell), number in zip(cells, numbers, strict=True):
        if not math.isfinite(number):
            raise InputError(f"row {row}: {cell!r} is too large.")
    return numbers


def plain_numerals(
    cells: Sequence[tuple[int, Cell]], decimal: str | None, delimiter: str | None
) -> list[str]:
    """Each (row, cell) as Python would write it, with no digit lost."""
    texts = {}
    for row, cell in reversed(cells):
        if isinstance(cell, str):
            texts[cell] = row
    rows = sorted((row, cell, *_readings(cell)) for cell, row in texts.items())
    currencies: dict[str, int] = {}
    for row, cell, with_point, with_comma, currency in rows:
        if not (with_point or with_comma):
            require_result(row, cell)
            raise _not_a_number(row, cell)
        if currency and currencies.setdefault(currency, row) and len(currencies) > 1:
            raise InputError(
                f"row {row}: {cell!r} is in another currency than row {min(currencies.values())}. "
                "Convert it, or pick one currency with `where`."
            )
    mark = decimal or _decimal_mark([row[:4] for row in rows], delimiter, "€" in currencies)
    numerals = {}
    for row, cell, with_point, with_comma, _ in rows:
        numerals[cell] = with_point if mark == "." else with_comma
        if not numerals[cell]:
            raise InputError(
                f"row {row}: {cell!r} does not use {mark!r} as its decimal mark, as "
                + ("`decimal` says." if decimal else "other rows do. Correct it, or set `decimal`.")
            )
    return [numerals[cell] if isinstance(cell, str) else repr(cell) for _, cell in cells]


def _not_a_number(row: int, cell: str) -> InputError:
    parts = re.split(r"\s*[,;|]\s*|\s+", re.sub(r"^c?[\[({]|[\])}]$", "", cell).strip())
    if (len(parts) > 1 or cell[:1] == "[") and all(map(is_number, parts)):
        return InputError(f"row {row}: {cell!r} is not a number, but a list. {ROW_FOR_EACH}")
    return InputError(
        f"row {row}: {cell!r} is not a number. Correct it, list the row in `skip_rows`, or if it "
        f'stands for none, set missing = ["{cell}"].'
    )


def _decimal_mark(rows: list[tuple[int, str, str, str]], delimiter: str | None, euro: bool) -> str:
    for _, _, with_point, with_comma in rows:
        if not (with_point and with_comma):
            return "." if with_point else ","
    # Programs write 1.250 for every row alike. Beside 950, it may well be 1250.
    bare = any("." not in each for _, each, _, _ in rows)
    for row, cell, with_point, with_comma in rows:
        if with_point == with_comma:
            continue
        if "," in cell or delimiter == ";" or euro or (bare and delimiter != ","):
            raise InputError(
                f"row {row}: {cell!r} could be {float(with_point):g} or {float(with_comma):g}. "
                'Set decimal = "." for the first, or decimal = "," for the second.'
            )
    return "."


@lru_cache(maxsize=1 << 16)
def _readings(cell: str) -> tuple[str, str, str]:
    """The numeral if the decimal mark is a point, and if it is a comma, and the currency."""
    if cell.isascii() and cell.isdigit():
        return cell, cell, ""
    text = unicodedata.normalize("NFKC", cell) if not re.search("[²³¹⁰-⁹]", cell) else cell
    text = text.replace("−", "-").replace("’", "'").removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if currency := currency_in(text):
        before, _, after = (part.strip() for part in text.partition(currency))
        if before in ("", "-", "+", "(") or after in ("", ")"):
            text = before + after
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1].strip()
    with_point, with_comma = (
        re.sub(f"[{group} ']", "", text).replace(mark, ".") if _FORMS[mark].fullmatch(text) else ""
        for mark, group in (".,", ",.")
    )
    return with_point, with_comma, _SIGNS.get(currency, currency)


def currency_in(text: str) -> str:
    """The first code or sign of a currency, if there is one."""
    if found := _CODES.search(text):
        return found[0]
    return next((sign for sign in text if unicodedata.category(sign) == "Sc"), "")


def stands_for_a_bid(cell: Cell) -> bool:
    return is_number(cell) or is_failed_formula(cell) or (cell != "" and is_missing(cell))
