"""Distributions from SciPy's families: its own, and users' subclasses."""

import contextlib
import math
import numbers
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, TypeAlias, cast

import numpy as np
from scipy import stats

from agents.distributions.base import Distribution, Support
from agents.distributions.closed_forms import NEVER_MHR, PARETO_FORMS, SHAPES, GeneralizedPareto
from agents.distributions.density import from_density
from agents.distributions.functions import FromSurvival
from agents.distributions.lattice import Lattice
from agents.distributions.points import Points
from agents.distributions.pointwise import for_arrays
from agents.distributions.shape import Shape, classify
from agents.distributions.spellings import trap_notice
from agents.support.compiled import Floats
from agents.support.errors import InputError

Family: TypeAlias = Any
"""An `rv_continuous` or `rv_discrete`. SciPy has no type annotations."""
_FAMILIES = (stats.rv_continuous, stats.rv_discrete)

_REFUSED = {
    "vonmises": "it is a distribution of angles; use vonmises_line",
    "levy_stable": "SciPy's CDF for it is too slow and rough to tabulate; give it as a sampler",
    "studentized_range": "SciPy's CDF for it is too slow to tabulate; give it as a sampler",
}
_BY_DENSITY = {"genhyperbolic", "geninvgauss", "norminvgauss", "vonmises_line"}
"""Families whose CDF in SciPy is a quadrature or a series, slower and rougher than ours."""


def scipy_names() -> list[str]:
    return [name for name, family in vars(stats).items() if isinstance(family, _FAMILIES)]


def is_family(source: object) -> bool:
    return isinstance(source, _FAMILIES)


def is_frozen(source: object) -> bool:
    return is_family(getattr(source, "dist", None))


def is_scipy(source: Any) -> bool:
    """Whether it is one distribution of SciPy's, with no vector of parameters."""
    if is_frozen(source) or (hasattr(source, "iccdf") and not isinstance(source, type)):
        with contextlib.suppress(TypeError, ValueError):
            return np.ndim(quietly(source.support)[0]) == 0
        return True
    return is_family(source)


def frozen_parameters(frozen: Any) -> dict[str, Any]:
    return dict(zip(parameter_names(frozen.dist), frozen.args, strict=False), **frozen.kwds)


def from_scipy(source: Any) -> Distribution:
    """A frozen distribution, or a family that needs no parameters."""
    if is_frozen(source):
        return from_family(source.dist, frozen_parameters(source))
    if source.shapes:
        raise InputError(f"{source.name} needs its parameters: {source.name}({source.shapes}).")
    return from_family(source, {})


class _Continuous(FromSurvival):
    """A tabulated SciPy distribution, with whatever is known of it in closed form."""

    known_shape: Shape | None = None

    @cached_property
    def shape(self) -> Shape:
        return self.known_shape or classify(self.curve)


def parameter_names(family: Family) -> list[str]:
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    return [*shapes, "loc", *(["scale"] if isinstance(family, stats.rv_continuous) else [])]


def one_number(key: str, value: object) -> float:
    """A parameter as a plain number. NumPy's narrower types would overflow, or round."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"the parameter {key} must be one number, not {value!r}.")
    return cast(float, value)


def label(title: str, parameters: Mapping[str, object]) -> str:
    shown = ", ".join(f"{key}={_short(value)}" for key, value in parameters.items())
    return f"{title}({shown})" if shown else title


def from_family(family: Family, given: Mapping[str, Any], name: str | None = None) -> Distribution:
    """With no `name`, the parameters are as the user wrote them, and their traps get a notice."""
    parameters = {
        key: value if (family.name, key) == ("poisson_binom", "p") else one_number(key, value)
        for key, value in given.items()
    }
    title = "histogram" if isinstance(family, stats.rv_histogram) else str(family.name)
    distribution = _build(family, parameters, name or label(title, parameters))
    if name is None and (notice := trap_notice(title, parameters)):
        distribution._notices.append(notice)
    return distribution


def require_usable(family: Family, name: str) -> None:
    if family.name in _REFUSED:
        raise InputError(f"{name}: {_REFUSED[family.name]}.")


def _build(family: Family, parameters: dict[str, Any], name: str) -> Distribution:
    builtin = type(family) is type(getattr(stats, family.name or "", None))
    if builtin:
        require_usable(family, name)
    try:
        low, high = (float(end) for end in quietly(family.support, **parameters))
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
    if not builtin:
        margin = min(scale, high - low) / 2
        inside = (min(max(loc + margin, low + margin), high - margin) - loc) / scale
        family = for_arrays(family, inside, [shapes[key] for key in parameter_names(family)[:-2]])
    if type(family)._cdf is stats.rv_continuous._cdf or (builtin and family.name in _BY_DENSITY):
        density = partial(quietly, family.pdf, **parameters)
        around = loc + scale * np.sinh(np.linspace(-8, 8, 257))
        integrated = from_density(density, (low, high), name=name, landmarks=around)
        integrated.support = support
        return integrated
    landmarks = loc + scale * np.asarray(getattr(family, "_hbins", ()))
    survival = partial(quietly, family.sf, **parameters)
    distribution = _Continuous(name, survival, (low, high), landmarks=landmarks)
    distribution.support = support
    if builtin and low >= 0 and family.name == "lognorm":  # its variance can lie beyond the curve
        distribution.spread = float(quietly(family.std, **parameters))
    if builtin and low >= 0 and family.name in SHAPES:
        distribution.known_shape = SHAPES[family.name](**shapes)
    elif builtin and family.name in NEVER_MHR:
        distribution.known_shape = classify(distribution.curve)._replace(mhr=False)
    return distribution


def _discrete(
    name: str, family: Family, parameters: dict[str, Any], support: tuple[float, float]
) -> Distribution:
    loc = parameters.get("loc", 0.0)
    if hasattr(family, "xk"):
        return Points(family.xk + loc, family.pk)
    shapes = {key: value for key, value in parameters.items() if key != "loc"}
    mean = float(quietly(family.mean, **shapes))
    if not math.isfinite(mean):
        raise InputError(f"{name}: its mean is infinite, so no ratio of means exists.")

    def pmf(values: Floats) -> Floats:
        return np.asarray(quietly(family.pmf, np.round(values - loc), **shapes))

    return Lattice(name, pmf, round(mean) + loc, support)


def quietly(function: Callable[..., Any], /, *args: Any, **parameters: Any) -> Any:
    """Far in the tails SciPy overflows harmlessly; the survey checks what comes back."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        return function(*args, **parameters)


def _short(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
