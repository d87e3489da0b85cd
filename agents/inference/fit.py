"""Fit a family, the best of several, or a shape, and judge the result."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import stats

from agents.distributions.base import Distribution
from agents.distributions.from_scipy import from_family, quietly, require_usable
from agents.distributions.mixture import Mixture
from agents.distributions.names import family_called
from agents.distributions.points import Points
from agents.inference.families import Parameters, family_likelihood, likeliest_parameters
from agents.inference.hazard import likeliest_staircase
from agents.inference.observations import Observations
from agents.support.compiled import Floats
from agents.support.errors import InputError, fold, located

USUAL_FAMILIES = ("expon", "gamma", "weibull_min", "lognorm", "fisk", "pareto", "norm", "uniform")
_TOLERABLE_GAP = 0.05


@dataclass(frozen=True, eq=False)
class Fit:
    """`survival` and `tabulate` are of the values above 0. The zeros are an atom beside them."""

    family: str
    parameters: dict[str, float]
    log_likelihood: float
    data: Observations
    survival: Callable[[Floats], Floats]
    tabulate: Callable[[str], Distribution]

    @property
    def aic(self) -> float:
        """NaN for a shape, which has no fixed number of parameters."""
        free = len(self.parameters) + (self.data.zero_share > 0)
        return 2 * free - 2 * self.log_likelihood if self.parameters else math.nan

    def above(self, values: Floats) -> Floats:
        """P(V > x), zeros and all."""
        return (1 - self.data.zero_share) * self.survival(values)

    def seen_above(self, values: Floats) -> Floats:
        """The same among the values that meet the lowest reserve, as the data's own curve is."""
        if not self.data.lowest_reserve:
            return self.above(values)
        return np.minimum(self.above(values) / self._seen_share, 1.0)

    @cached_property
    def _seen_share(self) -> float:
        return max(float(self.above(np.nextafter([self.data.lowest_reserve], 0))[0]), 1e-300)

    @cached_property
    def _gaps(self) -> Floats:
        """At each number, to the further of the two ends of the empirical CDF's step."""
        numbers, after, _ = self.data.empirical
        fitted = self.data.row_survival(self.seen_above(numbers))
        just_below = np.where(numbers > 0, self.seen_above(np.nextafter(numbers, 0)), 1.0)
        before = self.data.row_survival(just_below) - np.r_[1.0, after[:-1]]
        gaps: Floats = np.maximum(np.abs(fitted - after), np.abs(before))
        return gaps

    @property
    def distance(self) -> float:
        return float(self._gaps.max())

    @property
    def poor(self) -> bool:
        """Whether it strays by more than chance explains, and by enough to matter."""
        return bool((self._gaps > np.maximum(self.data.empirical.band, _TOLERABLE_GAP)).any())

    @property
    def label(self) -> str:
        shown = ", ".join(f"{key}={value:.5g}" for key, value in self.parameters.items())
        return f"{self.family}({shown})" if shown else self.family

    def distribution(self, source: str, rivals: Sequence["Fit"] = ()) -> Distribution:
        """Refused if its mean is infinite. `source` names the data, and `rivals` also fit them."""
        name, zeros = f"{self.label} fitted to {source}", self.data.zero_share
        made = self.tabulate(name)
        if zeros:
            made = Mixture([Points([0]), made], [zeros, 1 - zeros])
            made.name = name
            made._notices.append(zeros_notice(zeros))
        made.fitted = True
        if self.poor:
            made._notices.append(f"{self.verdict(rivals)} Compare others with `auctions fit`.")
        if self.data.lowest_reserve:
            made._notices.append(self.reserve_notice)
        return made

    def verdict(self, rivals: Sequence["Fit"]) -> str:
        """On a poor fit. Bids heaped at their minimum can give it the best AIC all the same."""
        verdict = f"the fit is poor: its CDF is up to {self.distance:.2g} from that of the data."
        with contextlib.suppress(InputError):
            sound = [rival for rival in rivals if not rival.poor]
            better = best_usable([rival for rival in sound if rival.parameters] or sound)
            return f'{verdict} fit = "{better.family}" is not poor, at {better.distance:.2g}.'
        return verdict

    @property
    def reserve_notice(self) -> str:
        if not self.parameters:
            return unseen_notice(self.data)
        return (
            f"the fit puts {1 - self._seen_share:.0%} of values below the lowest reserve, "
            f"{self.data.lowest_reserve:g}. None was seen there, so that rests on the family alone."
        )


def unseen_notice(data: Observations) -> str:
    return (
        f"no value below the lowest reserve, {data.lowest_reserve:g}, was seen, so these are the "
        "values of the bidders who meet it. A lower reserve or price cannot be judged."
    )


def zeros_notice(share: float) -> str:
    return (
        f"{100 * share:.3g}% of values are 0, and are kept as an atom beside the fit. "
        "With that atom it is neither regular nor MHR."
    )


def proper_name(method: str) -> str:
    """SciPy's name for a family, or "auto" or "mhr"."""
    if fold(method) in ("auto", "mhr"):
        return fold(method)
    family = family_called(method, ("auto", "mhr"), "fit")
    if not isinstance(family, stats.rv_continuous):
        raise InputError(
            f"{family.name} is discrete, and only continuous families are fitted. "
            "Without `fit`, the numbers are used as they are."
        )
    require_usable(family, family.name)
    return str(family.name)


def require_enough(data: Observations) -> None:
    rows = data.positive
    if len(np.unique(rows.numbers[~rows.censored])) < 2:
        raise InputError("a fit needs two or more different numbers above 0 that are not censored.")


def fit_by(method: str, data: Observations, near: Parameters | None = None) -> Fit:
    """`method` is a `proper_name`. Parameters that are `near` the best make it quicker."""
    require_enough(data)
    if method == "auto":
        return best_usable(usual_fits(data))
    with located(f"fitting {method}"):
        if method == "mhr":
            stairs = likeliest_staircase(data)
            likelihood = stairs.log_likelihood(data)
            return Fit(method, {}, likelihood, data, stairs.survival, stairs.distribution)
        family = family_called(method)
        parameters = likeliest_parameters(family, data, near)
    likelihood = family_likelihood(family, data, parameters)
    survival = partial(quietly, family.sf, **parameters)
    return Fit(
        method, parameters, likelihood, data, survival, partial(from_family, family, parameters)
    )


def usual_fits(data: Observations) -> list[Fit]:
    fits = []
    for family in USUAL_FAMILIES:
        with contextlib.suppress(InputError):
            fits.append(fit_by(family, data))
    return fits


def best_usable(fits: list[Fit]) -> Fit:
    """The lowest AIC among those with a finite mean."""
    for fit in sorted(fits, key=lambda each: each.aic):
        with contextlib.suppress(InputError):
            fit.tabulate(fit.label)
            return fit
    raise InputError('none of the usual families can be fitted. Try fit = "mhr".')
