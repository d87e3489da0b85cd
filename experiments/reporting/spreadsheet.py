"""CSV in which text stays text."""

from typing import TypeVar

import pandas as pd

_Cell = TypeVar("_Cell")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_csv(table: pd.DataFrame) -> bytes:
    """An apostrophe goes before any text that a spreadsheet would take for a formula."""
    safe = table.rename(columns=_as_text)
    for name in safe.columns:
        if safe[name].dtype.kind == "O":
            safe[name] = safe[name].map(_as_text)
    return safe.to_csv(index=False, lineterminator="\n").encode()


def _as_text(cell: _Cell) -> _Cell | str:
    risky = isinstance(cell, str) and (
        cell[:1] in "\t\r" or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if risky and cell else cell
