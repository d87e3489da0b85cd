"""What is known exactly about the common SciPy families."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from agents.distributions.base import Distribution, Support
from agents.distributions.curve import SurvivalCurve
from agents.distributions.shape import Shape
from agents.distributions.survey import survey
from agents.distributions.virtual import VirtualValues
from agents.support.compiled import Floats
from agents.support.uniforms import uniforms

_MHR = Shape(regular=True, mhr=True)
_REGULAR = Shape(regular=True, mhr=False)

SHAPES: dict[str, Callable[..., Shape | None]] = {
    "gamma": lambda a: _MHR if a >= 1 else None,
    "weibull_min": lambda c: _MHR if c >= 1 else None,
    "beta": lambda a, b: _MHR if a >= 1 else None,
    "halfnorm": lambda: _MHR,
    "rayleigh": lambda: _MHR,
    "triang": lambda c: _MHR,
    "truncnorm": lambda a, b: _MHR,
}
"""By family, from its shape parameters. None leaves it to the numerical check."""

NEVER_MHR = {
    *("lognorm", "invgamma", "invgauss", "invweibull", "fatiguelife", "johnsonsu", "t", "nct"),
    *("f", "ncf", "fisk", "burr", "burr12", "betaprime", "mielke", "loglaplace", "dpareto_lognorm"),
}
"""Their hazard rates fall in the end, though perhaps too far out for the numerical check."""

PARETO_FORMS: dict[str, Callable[..., tuple[float, float, float]]] = {
    "uniform": lambda: (0.0, 1.0, -1.0),
    "expon": lambda: (0.0, 1.0, 0.0),
    "pareto": lambda b: (1.0, 1 / b, 1 / b),
    "lomax": lambda c: (0.0, 1 / c, 1 / c),
    "genpareto": lambda c: (0.0, 1.0, c),
}
"""The families that are generalised Pareto: their (low, scale, index) before loc and scale."""


class GeneralizedPareto(Distribution):
    """P(V > x) = (1 + index (x - low) / scale) ** (-1 / index): the linear virtual values."""

    def __init__(self, name: str, low: float, scale: float, index: float) -> None:
        super().__init__(name)
        self._low, self._scale, self._index = low, scale, index
        self._require_finite_mean()

    def draw(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        if self._index == -1:
            values = uniforms(rng, size)
        else:
            values = rng.standard_exponential(size)
            if self._index:
                values = np.expm1(self._index * values) / self._index
        if self._scale != 1:
            values *= self._scale
        if self._low:
            values += self._low
        return values

    def survival(self, values: Floats) -> Floats:
        hazard = np.maximum(values - self._low, 0.0) / self._scale
        if self._index != 0:
            with np.errstate(divide="ignore"):
                hazard = np.log1p(np.maximum(self._index * hazard, -1.0)) / self._index
        chances: Floats = np.exp(-hazard)
        return chances

    def _tabulate(self) -> SurvivalCurve:
        return survey(self.survival, *self.support)

    @cached_property
    def support(self) -> Support:
        high = self._low - self._scale / self._index if self._index < 0 else math.inf
        return Support(self._low, high)

    @cached_property
    def spread(self) -> float:
        if self._index >= 0.5:
            return math.inf
        return self._scale / (1 - self._index) / math.sqrt(1 - 2 * self._index)

    @cached_property
    def virtual_values(self) -> VirtualValues:
        return VirtualValues.linear(self._low, self._low - self._scale, 1 - self._index)

    @cached_property
    def mean(self) -> float:
        return self._low + self._scale / (1 - self._index)

    @cached_property
    def shape(self) -> Shape:
        return _MHR if self._index <= 0 else _REGULAR

    @cached_property
    def fingerprint(self) -> str:
        return repr((self._low, self._scale, self._index))

    @property
    def sketch(self) -> list[float]:
        return [self._low, self._scale, self._index]

    @property
    def has_atoms(self) -> bool:
        return self._scale < 1e-6 * self._low  # so narrow that floats collide

    @property
    def tail_index(self) -> float:
        return self._index
