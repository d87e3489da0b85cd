"""SciPy's discrete distributions, which live on the integers, as listed points."""

import math
from collections.abc import Callable

import numpy as np

from agents.distributions.base import Support
from agents.distributions.points import Points
from agents.support.compiled import Floats
from agents.support.errors import InputError

_MOST_POINTS = 1 << 21


class Lattice(Points):
    """Every point of the support, outward from `centre` until the tails are negligible.

    A power-law tail never gets there. Past a million points its values are rounded to 0.1%.
    """

    def __init__(
        self,
        name: str,
        pmf: Callable[[Floats], Floats],
        centre: float,
        support: tuple[float, float],
    ) -> None:
        values, masses = _enumerate(pmf, centre, *support)
        self._tail_index = 0.0
        if values[-1] < support[1] and _tail_matters(values, masses):
            far = np.unique(np.round(values[-1] * 1.001 ** np.arange(25_000))) + 1
            middles = np.round((far[:-1] + far[1:] - 1) / 2)
            heights = np.nan_to_num(pmf(middles))
            if heights[-1] > 0:
                exponent = math.log(heights[0] / heights[-1]) / math.log(middles[-1] / middles[0])
                self._tail_index = 1 / max(exponent - 1, 1e-9)
            exact = masses.sum()
            values, masses = np.r_[values, middles], np.r_[masses, heights * np.diff(far)]
        else:
            exact = masses.sum()
        super().__init__(values, masses, name=name)
        self.support = Support(max(support[0], 0.0), max(support[1], 0.0))
        self._require_finite_mean()
        if abs(exact - 1) > 1e-4:
            raise InputError(
                f"{name}: it is spread over more than {_MOST_POINTS:,} points. "
                "Use a continuous distribution or a larger unit."
            )

    @property
    def tail_index(self) -> float:
        return self._tail_index


def _enumerate(
    pmf: Callable[[Floats], Floats], centre: float, low: float, high: float
) -> tuple[Floats, Floats]:
    reach = 256
    while True:
        values = centre + np.arange(-min(reach, centre - low), min(reach, high - centre) + 1.0)
        masses = np.nan_to_num(pmf(values))
        complete = masses.sum() > 1 - 1e-9 and not _tail_matters(values, masses)
        if complete or (values[0] <= low and values[-1] >= high) or 2 * reach >= _MOST_POINTS:
            return values, masses
        reach *= 4


def _tail_matters(values: Floats, masses: Floats) -> bool:
    return bool(masses[-1] * len(values) ** 2 > 1e-16)
