"""Distributions from SciPy: by name, frozen, or as its newer random variables."""

import math
import numbers
import warnings
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import stats

from agents.distributions.base import Distribution, Support
from agents.distributions.closed_forms import NEVER_MHR, PARETO_FORMS, SHAPES, GeneralizedPareto
from agents.distributions.density import from_density
from agents.distributions.functions import FromSurvival
from agents.distributions.lattice import Lattice
from agents.distributions.points import Points
from agents.distributions.shape import Shape, classify
from agents.support.compiled import Floats
from agents.support.errors import InputError, fold, match_name

_FAMILIES = (stats.rv_continuous, stats.rv_discrete)

_REFUSED = {
    "vonmises": "it is a distribution of angles; use vonmises_line",
    "levy_stable": "SciPy's CDF for it is too slow and rough to tabulate; give it as a sampler",
    "studentized_range": "SciPy's CDF for it is too slow to tabulate; give it as a sampler",
}
_SCIPY_SPELLING = {
    "exponential": "expon",
    "normal": "norm",
    "gaussian": "norm",
    "weibull": "weibull_min",
    "geometric": "geom",
    "binomial": "binom",
}
_BY_DENSITY = {"genhyperbolic", "geninvgauss", "norminvgauss", "vonmises_line"}
"""Families whose CDF in SciPy is a quadrature or a series, slower and rougher than ours."""


def scipy_names() -> list[str]:
    return [name for name, family in vars(stats).items() if isinstance(family, _FAMILIES)]


def named(name: str, /, **parameters: Any) -> Distribution:
    """A `scipy.stats` distribution by name, with SciPy's own parameters."""
    if fold(name) in _SCIPY_SPELLING:
        raise InputError(
            f"unknown distribution {name!r}. Did you mean {_SCIPY_SPELLING[fold(name)]!r}?"
        )
    family = getattr(stats, match_name(name, scipy_names(), "distribution"))
    allowed = _parameter_names(family)
    given = {
        match_name(key, allowed, f"parameter of {family.name}"): value
        for key, value in parameters.items()
    }
    if missing := [key for key in allowed if key not in given and key not in ("loc", "scale")]:
        raise InputError(f"{family.name} needs the parameter {' and '.join(missing)}.")
    return _from_family(family, given)


def is_scipy(source: object) -> bool:
    frozen = isinstance(getattr(source, "dist", None), _FAMILIES)
    return frozen or isinstance(source, _FAMILIES) or hasattr(source, "iccdf")


def from_scipy(source: Any) -> Distribution:
    if isinstance(source, _FAMILIES):
        if source.shapes:
            raise InputError(f"{source.name} needs its parameters: {source.name}({source.shapes}).")
        return _from_family(source, {})
    if hasattr(source, "iccdf"):
        return _from_variable(source)
    positional = dict(zip(_parameter_names(source.dist), source.args, strict=False))
    return _from_family(source.dist, positional | source.kwds)


class _Continuous(FromSurvival):
    """A tabulated SciPy distribution, with whatever is known of it in closed form."""

    known_shape: Shape | None = None

    @cached_property
    def shape(self) -> Shape:
        return self.known_shape or classify(self.curve)


def _parameter_names(family: Any) -> list[str]:
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    return [*shapes, "loc", *(["scale"] if isinstance(family, stats.rv_continuous) else [])]


def _from_family(family: Any, parameters: dict[str, Any]) -> Distribution:
    for key, value in parameters.items():
        if family.name == "poisson_binom" and key == "p":
            continue
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
            raise InputError(f"the parameter {key} must be one number, not {value!r}.")
    shown = ", ".join(f"{key}={_short(value)}" for key, value in parameters.items())
    title = "histogram" if isinstance(family, stats.rv_histogram) else family.name
    name = f"{title}({shown})" if shown else str(title)
    builtin = type(family) is type(getattr(stats, family.name or "", None))
    if builtin and family.name in _REFUSED:
        raise InputError(f"{name}: {_REFUSED[family.name]}.")
    try:
        low, high = (float(end) for end in _quietly(family.support, **parameters))
    except (TypeError, ValueError):
        low = high = math.nan
    loc, scale = parameters.get("loc", 0.0), parameters.get("scale", 1.0)
    if not (low <= high and abs(loc) < 1e90 and 1e-90 < scale < 1e90):
        raise InputError(f"{name}: SciPy does not allow these parameters, or they are extreme.")
    if isinstance(family, stats.rv_discrete):
        return _discrete(name, family, parameters, (low, high))

    shapes = {key: value for key, value in parameters.items() if key not in ("loc", "scale")}
    support = Support(max(low, 0.0), max(high, 0.0))
    if builtin and low >= 0 and family.name in PARETO_FORMS:
        _, width, index = PARETO_FORMS[family.name](**shapes)
        return GeneralizedPareto(name, low, float(scale * width), float(index))
    if type(family)._cdf is stats.rv_continuous._cdf or (builtin and family.name in _BY_DENSITY):
        density = partial(_quietly, family.pdf, **parameters)
        around = loc + scale * np.sinh(np.linspace(-8, 8, 257))
        integrated = from_density(density, (low, high), name=name, landmarks=around)
        integrated.support = support
        return integrated
    landmarks = loc + scale * np.asarray(getattr(family, "_hbins", ()))
    survival = partial(_quietly, family.sf, **parameters)
    distribution = _Continuous(name, survival, (low, high), landmarks=landmarks)
    distribution.support = support
    if builtin and low >= 0 and family.name == "lognorm":  # its variance can lie beyond the curve
        distribution.spread = float(_quietly(family.std, **parameters))
    if builtin and low >= 0 and family.name in SHAPES:
        distribution.known_shape = SHAPES[family.name](**shapes)
    elif builtin and family.name in NEVER_MHR:
        distribution.known_shape = classify(distribution.curve)._replace(mhr=False)
    return distribution


def _discrete(
    name: str, family: Any, parameters: dict[str, Any], support: tuple[float, float]
) -> Distribution:
    loc = parameters.get("loc", 0.0)
    if hasattr(family, "xk"):
        return Points(family.xk + loc, family.pk)
    shapes = {key: value for key, value in parameters.items() if key != "loc"}
    mean = float(_quietly(family.mean, **shapes))
    if not math.isfinite(mean):
        raise InputError(f"{name}: its mean is infinite, so no ratio of means exists.")

    def pmf(values: Floats) -> Floats:
        return np.asarray(_quietly(family.pmf, np.round(values - loc), **shapes))

    return Lattice(name, pmf, round(mean) + loc, support)


def _from_variable(variable: Any) -> Distribution:
    name = " ".join(str(variable).split())
    if np.ndim(variable.support()[0]):
        raise InputError(f"{name}: give one distribution, not an array of them.")
    low, high = (float(end) for end in variable.support())
    if not low <= high:
        raise InputError(f"{name}: SciPy does not allow these parameters.")
    if any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__):
        return Lattice(name, variable.pmf, float(variable.median()), (low, high))
    distribution = FromSurvival(name, partial(_quietly, variable.ccdf), (low, high))
    distribution.support = Support(max(low, 0.0), max(high, 0.0))
    return distribution


def _quietly(function: Callable[..., Any], /, *args: Any, **parameters: Any) -> Any:
    """Far in the tails SciPy overflows harmlessly; the survey checks what comes back."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        return function(*args, **parameters)


def _short(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
