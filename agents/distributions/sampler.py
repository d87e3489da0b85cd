"""A distribution given by just a sampler."""

import math
from collections.abc import Callable

import numpy as np

from agents.distributions.base import Distribution
from agents.distributions.curve import SurvivalCurve
from agents.distributions.points import Points
from agents.distributions.shape import Shape
from agents.support.compiled import Floats
from agents.support.errors import InputError, UserCodeError, call_user, name_of

PILOT_DRAWS = 1 << 20

Sampler = Callable[[np.random.Generator, int], object]


class FromSampler(Distribution):
    """Draws come from the sampler itself, and all else is estimated from a pilot sample."""

    estimated = True
    shape = Shape(regular=False, mhr=False)  # no sample can establish either
    has_atoms = True

    def __init__(self, sampler: Sampler) -> None:
        super().__init__(f"sampler {name_of(sampler)}")
        self._sampler = sampler
        pilot = np.sort(self._sample(np.random.default_rng(0), PILOT_DRAWS))
        first, again = (self._sample(np.random.default_rng(1), 1000) for _ in range(2))
        if not np.array_equal(first, again):
            raise UserCodeError(
                f"{self.name} gives different draws from the same seed; "
                "it must draw only from the `rng` that it is given."
            )
        self._note_negative(float(np.mean(pilot < 0)))
        self._curve = _thinned(pilot).curve
        self._tail_index = _tail_index(pilot)
        if self._tail_index > 0.9:
            raise InputError(
                f"{self.name}: its largest draws suggest that its mean is infinite. "
                "Truncate it, or give its CDF if the mean is finite."
            )
        self._notices.append(
            f"Myerson's mechanism and the monopoly price are estimated from {PILOT_DRAWS:,} "
            "draws, so Myerson's revenue may be slightly understated."
        )

    def draw(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return np.maximum(self._sample(rng, int(np.prod(size))), 0.0).reshape(size)

    def _tabulate(self) -> SurvivalCurve:
        return self._curve

    @property
    def tail_index(self) -> float:
        return self._tail_index + 0.05  # two standard errors, to warn rather than miss

    def _sample(self, rng: np.random.Generator, count: int) -> Floats:
        returned = call_user(self._sampler, rng, count)
        try:
            values = np.asarray(returned, dtype=np.float64)
        except (TypeError, ValueError):
            raise UserCodeError(f"{self.name} must return numbers.") from None
        if values.shape != (count,):
            raise UserCodeError(
                f"{self.name} returned shape {values.shape} for size {count}; "
                f"it must return shape ({count},)."
            )
        if not np.isfinite(values).all():
            wrong = "NaN" if np.isnan(values).any() else "an infinite value"
            raise UserCodeError(f"{self.name} returned {wrong}; draws must be finite numbers.")
        return values


def from_sampler(sampler: Sampler) -> Distribution:
    """The distribution of `sampler(rng, size)`, which returns `size` independent draws.

    It must draw only from `rng`, a NumPy `Generator`. Myerson's mechanism is then estimated from
    a pilot sample, and no revenue guarantee is shown.

    Examples
    --------
    >>> round(from_sampler(lambda rng, size: rng.gamma(2, size=size)).mean, 1)
    2.0
    """
    return FromSampler(sampler)


def _thinned(ascending: Floats) -> Points:
    """Every 64th draw stands for its neighbours, except in the tail and for few distinct values."""
    if len(np.unique(ascending)) <= 20_000:
        return Points(ascending)
    body, tail = ascending[:-4096], ascending[-4096:]
    kept = np.r_[body[0], body[32::64], tail]
    return Points(kept, np.r_[1.0, np.full(len(body) // 64, 64.0), np.ones(len(tail))])


def _tail_index(ascending: Floats) -> float:
    """How fast the top quantiles grow. The median keeps one distant cluster from counting."""
    places = 2 ** np.arange(6, 12)
    far, near = ascending[-places], ascending[-4 * places]
    if near.min() <= 0:
        return 0.0
    return float(np.median(np.log(far / near))) / math.log(4)
