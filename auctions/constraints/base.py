"""What every constraint offers."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from agents.support.compiled import Floats
from agents.support.errors import InputError
from auctions.sales import Sales

MOST_BIDDERS = 1_000_000


class Constraint(ABC):
    """Which sets of bidders can be served together.

    The parameters of `__init__` are the keys of `[constraint]` in a study file.
    """

    kind: ClassVar[str]
    summary: ClassVar[str]
    has_menus: ClassVar[bool] = False
    """Whether one buyer stands behind several bidders, and takes at most one of them."""

    compiled = True
    """Whether `optimum` runs without the GIL, so that threads can share the work."""

    def __init__(self, bidders: int) -> None:
        self.bidders = whole_number(bidders, "the number of bidders", 1, MOST_BIDDERS)

    @abstractmethod
    def is_feasible(self, bidders: Iterable[int]) -> bool: ...

    @abstractmethod
    def optimum(self, weights: Floats, ties: Floats, plateau: float | None = None) -> Sales:
        """For each row, the heaviest feasible set without negative weights, at critical weights.

        A winner's critical weight is where it would start to lose. With a `plateau`, weights tie
        often, up to about that level, and it is the least weight that still wins the tie-break.
        """

    @abstractmethod
    def spec(self, kept: Sequence[int]) -> dict[str, Any]:
        """The study-file keys of this constraint, with only the `kept` bidders."""

    @property
    @abstractmethod
    def most_winners(self) -> int:
        """An upper bound on the size of a feasible set."""

    def externalities(self, bids: Floats, ties: Floats) -> Sales:
        """The optimum with VCG payments."""
        return self.optimum(bids, ties)

    @property
    def width(self) -> int:
        """About how many numbers one trial holds, which sets the size of a chunk."""
        return self.bidders

    @property
    def buyers(self) -> int:
        """How many arrive. Without menus, each bidder is a buyer."""
        return self.bidders

    def menu(self, buyer: int) -> Sequence[int]:
        return (buyer,)

    def __repr__(self) -> str:
        return f"<{self.kind} constraint on {self.bidders:,} bidders>"


def whole_number(number: object, what: str, least: int, most: int) -> int:
    if not isinstance(number, numbers.Real) or isinstance(number, bool) or float(number) % 1 != 0:
        raise InputError(f"{what} must be a whole number, not {number!r}.")
    whole = int(float(number))
    if whole < least:
        raise InputError(f"{what} must be at least {least}, not {whole:,}.")
    if whole > most:
        raise InputError(f"{what} must be at most {most:,}, not {whole:,}.")
    return whole
