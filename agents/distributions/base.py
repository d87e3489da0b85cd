"""What every value distribution offers."""

import hashlib
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from agents.distributions.curve import SurvivalCurve
from agents.distributions.shape import NEGLIGIBLE, Shape, classify
from agents.distributions.virtual import VirtualValues, iron
from agents.support.compiled import Floats
from agents.support.errors import InputError, located


class Distribution(ABC):
    """A bidder's distribution of values, none of them negative.

    A subclass supplies `_tabulate`. Everything else follows from that curve, and a subclass
    overrides what it knows in closed form.
    """

    estimated = False
    """Whether the curve, and so Myerson's mechanism, is an estimate from draws."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._notices: list[str] = []

    @abstractmethod
    def _tabulate(self) -> SurvivalCurve: ...

    @cached_property
    def curve(self) -> SurvivalCurve:
        with located(self.name):
            return self._tabulate()

    def draw(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        numbers = rng.random(size)
        self.curve.invert(numbers.reshape(-1))
        return numbers

    def survival(self, values: Floats) -> Floats:
        """P(V > x) for each x of at least 0."""
        return self.curve.survival(values)

    @cached_property
    def mean(self) -> float:
        return self.curve.mean

    @cached_property
    def virtual_values(self) -> VirtualValues:
        """Call it on values to get their ironed virtual values."""
        return iron(self.curve)

    @cached_property
    def monopoly_price(self) -> float:
        """The lowest of the prices that earn most from this bidder alone."""
        return float(self.virtual_values.lowest_value(0.0))

    @cached_property
    def shape(self) -> Shape:
        return classify(self.curve)

    @property
    def regular(self) -> bool:
        return self.shape.regular

    @property
    def mhr(self) -> bool:
        return self.shape.mhr

    @property
    def has_atoms(self) -> bool:
        return self.curve.atom_mass > 1e-9

    @property
    def tail_index(self) -> float:
        """Moments of order 1 / tail_index and above are infinite."""
        return self.curve.tail_index

    @property
    def notices(self) -> list[str]:
        """What a reader of results on this distribution should know."""
        notices = list(self._notices)
        if self.tail_index > 0.495:
            notices.append("its variance is infinite or vast, so the intervals are unreliable.")
        return [f"{self.name}: {notice}" for notice in notices]

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.curve.values.tobytes() + self.curve.above.tobytes()).hexdigest()

    def same_as(self, other: "Distribution") -> bool:
        return self is other or self.fingerprint == other.fingerprint

    def _require_finite_mean(self) -> None:
        if self.tail_index > 0.995:
            raise InputError(
                f"{self.name}: its mean is infinite, or too vast to estimate. "
                "Truncate it or choose a lighter tail."
            )

    def _note_negative(self, share: float) -> None:
        if share > NEGLIGIBLE:
            self._notices.append(f"{100 * share:.3g}% of draws are negative and count as 0.")

    def __repr__(self) -> str:
        return f"<Distribution {self.name}>"
