"""What every value distribution offers."""

import hashlib
import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from agents.distributions.curve import SurvivalCurve
from agents.distributions.shape import NEGLIGIBLE, Shape, classify
from agents.distributions.virtual import VirtualValues, iron
from agents.support.compiled import Floats
from agents.support.errors import InputError, located
from agents.support.uniforms import uniforms

_INFINITE_VARIANCE = 0.495
"""A tail index of 1/2, less the error with which it is measured."""
_SKETCHED = np.exp(-np.array([0.01, 0.1, 0.3, 0.7, 1.3, 2.5, 5.0, 9.0]))
"""Chances that are no round numbers, so that none lies on the edge of an atom."""


class Support(NamedTuple):
    low: float
    high: float


class Origin(Protocol):
    """Data, and how a distribution is made from them."""

    @property
    def rows(self) -> int: ...

    def resampled(self, seed: int, number: int) -> "Distribution":
        """The distribution of one resample. Number 0 is the data's own, made in the same way."""


class Distribution(ABC):
    """A bidder's distribution of values, none of them negative.

    Get one from `named`, `as_distribution`, `Points`, `Mixture` or a `from_...` function.
    A subclass supplies `_tabulate`. Everything else follows from that curve, and a subclass
    overrides what it knows in closed form.

    Examples
    --------
    >>> from agents import named
    >>> values = named("uniform", scale=10)
    >>> values.mean, values.monopoly_price, values.mhr
    (5.0, 5.0, True)
    >>> values.virtual_values([2, 8])
    array([-6.,  6.])
    """

    estimated = False
    """Whether the curve, and so Myerson's mechanism, is an estimate from draws."""
    fitted = False
    """Whether it was fitted to data, so that a guarantee holds for the fit and no further."""

    origin: "Origin | None" = None
    """The data that it was estimated from, if any."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._notices: list[str] = []

    @abstractmethod
    def _tabulate(self) -> SurvivalCurve: ...

    @cached_property
    def curve(self) -> SurvivalCurve:
        """P(V > x) as a polyline."""
        with located(self.name):
            return self._tabulate()

    def draw(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        """Independent values.

        Parameters
        ----------
        rng
            The only source of randomness.
        size
            How many, or the shape of the array.
        """
        numbers = uniforms(rng, size)
        self.curve.invert(numbers.reshape(-1))
        return numbers

    def survival(self, values: Floats) -> Floats:
        """P(V > x) for each x of at least 0."""
        return self.curve.survival(values)

    @cached_property
    def mean(self) -> float:
        """The expected value, with negative draws counted as 0."""
        return self.curve.mean

    @cached_property
    def spread(self) -> float:
        """The standard deviation, which may be infinite."""
        return math.inf if self.tail_index > _INFINITE_VARIANCE else self.curve.spread

    @cached_property
    def support(self) -> Support:
        """The lowest and highest values, with inf for no bound. A sampler's are those it drew."""
        return Support(float(self.curve.pieces.low[0]), float(self.curve.pieces.high[-1]))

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
        """`regular` and `mhr` together."""
        return classify(self.curve)

    @property
    def regular(self) -> bool:
        """Whether the virtual value never falls, even before ironing."""
        return self.shape.regular

    @property
    def mhr(self) -> bool:
        """Whether the hazard rate never falls. That implies `regular`."""
        return self.shape.mhr

    @property
    def has_atoms(self) -> bool:
        """Whether some value has a probability of its own, so that bidders can tie."""
        return self.curve.atom_mass > 1e-9

    @property
    def tail_index(self) -> float:
        """Moments of order 1 / tail_index and above are infinite."""
        return self.curve.tail_index

    @property
    def notices(self) -> list[str]:
        """What a reader of results on this distribution should know."""
        notices = list(self._notices)
        if self.tail_index > _INFINITE_VARIANCE:
            notices.append("its variance is infinite or vast, so the intervals are unreliable.")
        return [f"{self.name}: {notice}" for notice in notices]

    @cached_property
    def fingerprint(self) -> str:
        """Text that changes whenever the distribution does, whatever its name."""
        return hashlib.sha256(self.curve.values.tobytes() + self.curve.above.tobytes()).hexdigest()

    @property
    def sketch(self) -> list[float]:
        """A few numbers to know it by where the last digits, and so the fingerprint, differ."""
        return [float(self.mean), *self.curve.value_at(_SKETCHED).tolist()]

    def same_as(self, other: "Distribution") -> bool:
        """Whether the two have the same fingerprint, and so count as identical bidders."""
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
