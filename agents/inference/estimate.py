"""Observations with the method that turns them into a distribution, again for each resample."""

import contextlib
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import expit

from agents.distributions.base import Distribution
from agents.distributions.curve import SurvivalCurve
from agents.distributions.from_scipy import quietly
from agents.distributions.names import family_called
from agents.distributions.resampling import MOST_ROWS, redrawn, resampling_stream
from agents.inference.fit import Fit, best_usable, fit_by, require_enough, unseen_notice, usual_fits
from agents.inference.observations import Observations
from agents.support.errors import InputError

Again = Callable[[int, int], Observations]
"""From a seed and a number to a resample, where rows are not independent. 0 is the data."""

_LEVELS = expit(np.linspace(13, -13, 400))
_ATTEMPTS = 10
_RIVAL_AIC = 6.0
"""A family whose AIC is further than this from the best seldom wins on a resample."""


def estimate(
    data: Observations, method: str | None, name: str, again: Again | None = None
) -> Distribution:
    """`method` is a `proper_name`, or None for no model. `name` names the data."""
    if method is None:
        if data.first_gap is not None:
            raise InputError(
                f"every number above {data.first_gap:g} had a reserve above it too, so the data "
                "cannot say how many values lie on either side. Give a `fit`, or pick rows "
                "with `where`."
            )
        kind = "Kaplan–Meier estimate of" if data.bidders is None else "values behind"
        made: Distribution = data.as_points(f"{kind} {name}")
        made.origin = _Origin(data, [], again)
        if data.lowest_reserve:
            made._notices.append(unseen_notice(data))
        return made
    require_enough(data)
    fits = usual_fits(data) if method == "auto" else [fit_by(method, data)]
    best = best_usable(fits) if method == "auto" else fits[0]
    made = best.distribution(name, fits)
    made.origin = _Origin(
        data, [fit for fit in fits if fit is best or 0 <= fit.aic - best.aic < _RIVAL_AIC], again
    )
    return made


class _Origin:
    """`fits` are those that compete for each resample."""

    def __init__(self, data: Observations, fits: list[Fit], again: Again | None) -> None:
        self._all, self._fits, self._again = data, fits, again
        self._made: dict[tuple[int, int], Distribution] = {}
        self.rows = round(data.weights.sum())

    @cached_property
    def _data(self) -> Observations:
        return self._all.thinned(MOST_ROWS)

    def resampled(self, seed: int, number: int) -> Distribution:
        """Kept, since every sweep point asks for the same ones."""
        if (seed, number) not in self._made:
            self._made[seed, number] = self._make(seed, number)
        return self._made[seed, number]

    def _make(self, seed: int, number: int) -> Distribution:
        if self._again is not None:
            with contextlib.suppress(InputError):
                return self._estimate(self._again(seed, number).thinned(MOST_ROWS))
        rng = resampling_stream(self._data.numbers, seed, number)
        for _ in range(_ATTEMPTS if number else 0):
            counts = redrawn(self._data.weights, rng)
            with contextlib.suppress(InputError):  # a few rows can come up all alike
                return self._estimate(self._data.subset(np.flatnonzero(counts), counts[counts > 0]))
        return self._estimate(self._data)

    def _estimate(self, data: Observations) -> Distribution:
        if not self._fits:
            return data.as_points("a resample")
        fits = [fit_by(fit.family, data, fit.parameters) for fit in self._fits]
        best = min(fits, key=lambda fit: fit.aic)
        return _Sketch(best) if best.parameters else best.distribution("a resample")


class _Sketch(Distribution):
    """A fitted family, tabulated coarsely and so twenty times faster. Resamples are many."""

    def __init__(self, fit: Fit) -> None:
        super().__init__("a resample")
        values = quietly(family_called(fit.family).isf, _LEVELS, **fit.parameters)
        if not np.isfinite(values).all():
            raise InputError("its quantiles cannot be worked out.")
        self._values = np.maximum.accumulate(np.maximum(values, 0.0))
        self._above = (1 - fit.data.zero_share) * np.r_[1.0, _LEVELS[1:-1], 0.0]

    def _tabulate(self) -> SurvivalCurve:
        return SurvivalCurve(np.r_[0.0, 0.0, self._values], np.r_[1.0, self._above[0], self._above])
