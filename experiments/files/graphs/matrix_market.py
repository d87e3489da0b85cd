"""Matrix Market files. SciPy reads them, once their size and their lines have been checked."""

import io
import re
from typing import NamedTuple

import numpy as np

from agents.support.errors import InputError
from auctions.constraints.linear import MOST_ENTRIES
from experiments.files.limits import require_at_most

_BANNER = re.compile(
    r"%+ ?matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern|complex)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)"
)
_REAL = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_VALUES = {"pattern": [], "integer": ["-?[0-9]+"], "real": [_REAL], "complex": [_REAL, _REAL]}


class Market(NamedTuple):
    """The entries, with rows and columns from 0. A symmetric matrix has both of its halves."""

    height: int
    width: int
    entries: list[tuple[int, int, float | complex]]
    symmetric: bool


def read_market(text: str, *, dense: bool) -> Market:
    """`dense` says that every entry will be laid out, so that the zeros count toward the limit."""
    from scipy.io import mmread

    first, *rest = [" ".join(line.split()) for line in text.lower().strip().split("\n")]
    if not (banner := _BANNER.match(first)):
        raise InputError(
            "its first line must be like '%%MatrixMarket matrix coordinate real general'."
        )
    layout, field, symmetry = (word.replace("double", "real") for word in banner.groups())
    size, *lines = [line for line in rest if line and line[0] != "%"] or [""]
    sparse = layout == "coordinate"
    numbers = 3 if sparse else 2
    if not re.fullmatch(" ".join(["[0-9]{1,18}"] * numbers), size):
        raise InputError(f"its line of sizes must have {numbers} whole numbers, not {size!r}.")
    height, width, *declared = map(int, size.split())
    require_at_most(
        declared[0] if sparse and not dense else height * width, MOST_ENTRIES, "entries"
    )
    if min(height, width) < 1 or (symmetry != "general" and height != width):
        raise InputError(f"a {symmetry} matrix cannot be {height} × {width}.")
    expected = declared[0] if sparse else _entries_of_array(height, width, symmetry)
    if len(lines) != expected:
        raise InputError(f"it declares {expected:,} entries, and has {len(lines):,}.")
    # SciPy would read 1,5 as 1, and ignore whatever else it does not expect on a line.
    lines = [re.sub(r"(?<!e)\+", "", line) if "+" in line else line for line in lines]
    place = ["[0-9]+", "[0-9]+"] if sparse else []
    entry = re.compile(" ".join(place + _VALUES[field]))
    if (wrong := next((line for line in lines if not entry.fullmatch(line)), None)) is not None:
        raise InputError(f"the line {wrong!r} is not an entry of a {field} {layout} matrix.")
    tidy = "\n".join([f"%%MatrixMarket matrix {layout} {field} {symmetry}", size, *lines, ""])
    try:
        matrix = mmread(io.BytesIO(tidy.encode()))
    except (ValueError, OverflowError) as error:
        problem = re.sub(r"^Line [0-9]+: ", "", str(error)).rstrip(".")
        raise InputError(f"it is not a valid Matrix Market file: {problem}.") from None
    rows, columns = (matrix.row, matrix.col) if sparse else np.nonzero(matrix)
    values = matrix.data if sparse else matrix[rows, columns]
    entries = list(zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True))
    if symmetry != "general" and len({entry[:2] for entry in entries}) < len(entries):
        raise InputError(f"it is marked {symmetry}, but gives an entry twice. Mark it general.")
    return Market(height, width, entries, symmetry != "general")


def _entries_of_array(height: int, width: int, symmetry: str) -> int:
    if symmetry == "general":
        return height * width
    below_diagonal = height * (height - 1) // 2
    return below_diagonal if symmetry == "skew-symmetric" else below_diagonal + height
