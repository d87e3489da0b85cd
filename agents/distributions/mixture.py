"""A mixture of other distributions."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agents.distributions.base import Distribution, Support
from agents.distributions.curve import SurvivalCurve
from agents.distributions.points import checked_weights
from agents.distributions.shape import Shape, classify
from agents.distributions.survey import survey
from agents.support.compiled import Floats
from agents.support.errors import InputError


class Mixture(Distribution):
    """Pick one of `parts` with probability in proportion to its weight, and draw from it.

    Parameters
    ----------
    parts
        Distributions, as `named` and `as_distribution` return them.
    weights
        One number of at least 0 for each part. They need not sum to 1.

    Examples
    --------
    >>> from agents import Points, named
    >>> Mixture([named("uniform"), Points([2.5])], weights=[3, 1]).mean
    1.0
    """

    def __init__(self, parts: Sequence[Distribution], weights: ArrayLike) -> None:
        shares = checked_weights(weights, len(parts))
        self._parts = [(part, share) for part, share in zip(parts, shares, strict=True) if share]
        super().__init__(" + ".join(f"{share:.3g} {part.name}" for part, share in self._parts))
        self.estimated = any(part.estimated for part, _ in self._parts)
        self.fitted = any(part.fitted for part, _ in self._parts)
        if any(part.origin for part, _ in self._parts):
            self.origin = _Parts([part for part, _ in self._parts], shares[shares > 0])

    def survival(self, values: Floats) -> Floats:
        total = np.zeros_like(values)
        for part, share in self._parts:
            inside = values < part.curve.values[-1] * (1e30 if part.tail_index > 0.01 else 2)
            total[inside] += share * part.survival(values[inside])
        return total

    def _tabulate(self) -> SurvivalCurve:
        curves = [part.curve for part, _ in self._parts]
        ends = [curve.value_at(np.array([1.0, 0.5, 0.0])) for curve in curves]
        landmarks = np.concatenate([*ends, *(curve.atoms for curve in curves)])
        curve = survey(self.survival, 0.0, np.inf, landmarks)
        if curve.mean < 0.99 * self.mean and self.tail_index < 0.9:
            raise InputError("its mean rests on values too rare to simulate. Raise their weight.")
        return curve

    @property
    def mean(self) -> float:
        return float(sum(share * part.mean for part, share in self._parts))

    @cached_property
    def spread(self) -> float:
        squares = (
            share * (part.spread**2 + (part.mean - self.mean) ** 2) for part, share in self._parts
        )
        return math.sqrt(sum(squares))

    @cached_property
    def support(self) -> Support:
        lows, highs = zip(*(part.support for part, _ in self._parts), strict=True)
        return Support(min(lows), max(highs))

    @cached_property
    def shape(self) -> Shape:
        return Shape(regular=False, mhr=False) if self.estimated else classify(self.curve)

    @property
    def tail_index(self) -> float:
        return max(part.tail_index for part, _ in self._parts)

    @property
    def notices(self) -> list[str]:
        own = [f"{self.name}: {notice}" for notice in self._notices]
        return own + [notice for part, _ in self._parts for notice in part.notices]


class _Parts(NamedTuple):
    """The origin of a mixture, some of whose parts come from data."""

    parts: list[Distribution]
    shares: Floats

    @property
    def rows(self) -> int:
        return min(part.origin.rows for part in self.parts if part.origin)

    def resampled(self, seed: int, number: int) -> Mixture:
        parts = [p.origin.resampled(seed, number) if p.origin else p for p in self.parts]
        return Mixture(parts, self.shares)
