"""SciPy's newer random variables, such as `Normal`, `truncate(...)` and `Mixture`.

SciPy finds the CDF of some by quadrature, which is good to about 1e-6 and can miss a narrow peak.
Their densities are exact, so we integrate those ourselves to check the CDF, or to replace it.
"""

import contextlib
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np

from agents.distributions.base import Distribution, Support
from agents.distributions.density import from_density
from agents.distributions.from_scipy import quietly
from agents.distributions.functions import FromSurvival
from agents.distributions.lattice import Lattice
from agents.distributions.shape import Shape, classify
from agents.support.compiled import Floats
from agents.support.errors import InputError

Variable: TypeAlias = Any
"""SciPy does not export their base class."""

_LEVELS = np.r_[1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.9, 1 - 1e-3, 1 - 1e-6, 1 - 1e-9]


def is_variable(source: object) -> bool:
    return hasattr(source, "iccdf") and not isinstance(source, type)


def from_variable(variable: Variable) -> Distribution:
    name = " ".join(str(variable).split())
    low, high = (float(end) for end in variable.support())
    if not low <= high:
        raise InputError(f"{name}: SciPy does not allow these parameters.")
    if any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__):
        return Lattice(name, variable.pmf, float(variable.median()), (low, high))
    distribution = _tabulated(variable, name, (low, high))
    distribution.support = Support(max(low, 0.0), max(high, 0.0))
    return distribution


class _Checked(FromSurvival):
    """Tabulated from a CDF that may be too rough to show its shape, which `exact` then does."""

    exact: Distribution | None = None

    @cached_property
    def shape(self) -> Shape:
        return classify((self.exact or self).curve)


def _tabulated(variable: Variable, name: str, support: tuple[float, float]) -> Distribution:
    exact = None
    # An order statistic's density holds a CDF, so it is no more exact.
    if not _has_formula(variable) and "order_statistic(" not in name:
        with contextlib.suppress(InputError):
            density = partial(quietly, variable.pdf)
            exact = from_density(density, support, name=name, landmarks=_landmarks(variable))
    try:
        direct = _Checked(name, partial(quietly, variable.ccdf), support)
    except InputError as error:
        if exact is None and "order_statistic(truncate(" in name:
            raise InputError(
                f"{error} SciPy's CDF for it is rough; give it as a sampler."
            ) from None
        if exact is None:
            raise
        return exact
    if exact is not None and abs(direct.mean - exact.mean) > 1e-4 * exact.mean:
        return exact
    direct.exact = exact
    return direct


def _has_formula(variable: Variable) -> bool:
    if hasattr(variable, "components"):
        return all(map(_has_formula, variable.components))
    for function in (variable.ccdf, variable.cdf):
        with contextlib.suppress(NotImplementedError):
            quietly(function, quietly(variable.median), method="formula")
            return "truncate(" not in str(variable)  # a formula may rest on a truncation's CDF
    return False


def _landmarks(variable: Variable) -> Floats:
    parts = getattr(variable, "components", [variable])
    found = np.concatenate([np.r_[quietly(part.icdf, _LEVELS), part.support()] for part in parts])
    return np.extract(np.isfinite(found), found)
