"""One control of the page, and what it accepts. The page can change a study in no other way."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from agents.support.errors import InputError
from experiments.study.paths import keys_in

OUT_OF_REACH = frozenset({"file", "python"})
"""Keys that only the study on the command line may set."""

_LONGEST_TEXT = 20_000
_FLAGS = {"yes": True, "no": False}


class Span(NamedTuple):
    """The reach of a slider. A number beyond it can still be typed."""

    low: float
    high: float
    step: float

    @classmethod
    def up_to(cls, high: float, *, whole: bool) -> "Span":
        """From 0 to a round number of at least `high`."""
        unit = 10.0 ** math.floor(math.log10(high))
        top = next(size * unit for size in (1, 2, 3, 4, 6, 8, 10) if size * unit >= high)
        step = unit / 100 if top < 3 * unit else unit / 20
        return cls(0, rounded(top), max(1, int(step)) if whole else rounded(step))

    def points(self, parts: int) -> list[float]:
        """Evenly spaced places on the slider."""
        start = 0 if self.low == self.step else self.low
        even = (start + (self.high - start) * part / parts for part in range(parts + 1))
        stepped = (max(self.low, round(each / self.step) * self.step) for each in even)
        return list(dict.fromkeys(map(rounded, stepped)))


def rounded(number: float) -> float:
    """Without the dust of binary fractions, and as an int if it is whole."""
    number = float(f"{number:.15g}")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


@dataclass
class Control:
    """`id` is its key's path in the study, unless it starts with "@".

    `options` gives each choice its label, and "" stands for leaving the key out. For "text" they
    are suggestions. `unset` says what a number means when it is left out, if it may be.
    """

    id: str
    kind: Literal["number", "choice", "flag", "text", "list", "button"]
    label: str
    value: object = None
    help: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    others: Mapping[str, str] = field(default_factory=dict)
    """Choices that are listed apart, as less likely."""
    span: Span | None = None
    whole: bool = False
    unset: str = ""
    takes_numbers: bool = False
    tucked_away: bool = False

    def read(self, typed: str) -> object:
        """What the study gets for this text from the page. None leaves the key out."""
        if len(typed) > _LONGEST_TEXT or not typed.isprintable():
            raise InputError(f"give one line of at most {_LONGEST_TEXT:,} characters.")
        if self.kind in ("choice", "flag"):
            if typed not in self.options and typed not in self.others:
                raise InputError(f"{typed!r} is not one of the choices.")
            return _FLAGS.get(typed) if self.kind == "flag" else typed or None
        if self.kind == "number":
            return None if self.unset and not typed.strip() else self._number(typed)
        if self.kind == "list":
            return _list(typed) if typed.strip() else None
        if self.takes_numbers and typed not in self.options and _as_number(typed) is not None:
            return _as_number(typed)
        return typed or None

    def _number(self, typed: str) -> float:
        if (number := _as_number(typed)) is None:
            instead = f", not {typed!r}" if typed else ""
            raise InputError(f"give a number such as 3 or 0.5{instead}.")
        if self.whole and number % 1:
            raise InputError(f"give a whole number, not {typed}.")
        return number


def _as_number(typed: str) -> float | None:
    try:
        number = float(typed)
    except ValueError:
        return None
    if typed.strip().isdecimal() and number < 2**63:
        return int(typed)  # a long seed keeps its digits
    return rounded(number) if math.isfinite(number) else None


def _list(typed: str) -> object:
    try:
        listed = tomllib.loads(f"list = {typed}")["list"]
        named = OUT_OF_REACH & set(keys_in(listed))
    except (ValueError, RecursionError):
        listed = None
    if not isinstance(listed, list):
        raise InputError("give a list in square brackets, such as [3, 2, 1].")
    if named:
        raise InputError(f"only the study on the command line can give `{min(named)}`.")
    return listed
