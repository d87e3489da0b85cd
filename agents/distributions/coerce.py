"""Accept a distribution in whatever form the user has it."""

from typing import Any

import numpy as np
from scipy import stats

from agents.distributions.base import Distribution
from agents.distributions.estimates import from_ecdf, from_kde, is_ecdf
from agents.distributions.from_scipy import from_scipy, is_family, is_frozen
from agents.distributions.points import observed
from agents.distributions.sampler import from_sampler
from agents.distributions.variables import from_variable, is_variable
from agents.distributions.vectors import is_vector
from agents.support.errors import InputError


def as_distribution(source: Any) -> Distribution:
    """A distribution from a SciPy object, an array or Series of observations, or a sampler.

    The SciPy object may be a frozen distribution, one of the newer random variables, an
    `rv_histogram`, your own `rv_continuous`, a `gaussian_kde` or an `ecdf`. A method of one, such
    as `gamma(2).rvs`, stands for the object. A sampler is a function `f(rng, size)`.

    Examples
    --------
    >>> as_distribution(stats.expon(scale=3)).monopoly_price
    3.0
    >>> as_distribution([1, 2, 2, 7]).mean
    3.0
    """
    if isinstance(source, Distribution):
        return source
    source = owner(source)
    if isinstance(source, type) and any(c.__module__[:6] == "scipy." for c in source.__mro__):
        raise InputError(
            f"{source.__name__} is a class, not a distribution. "
            f"Call it with its parameters: {source.__name__}(...)."
        )
    if is_vector(source):
        raise InputError(
            "its parameters are vectors, and one distribution is needed here. "
            "As a study's `values`, it gives one bidder for each entry."
        )
    if is_frozen(source) or is_family(source):
        return from_scipy(source)
    if is_variable(source):
        return from_variable(source)
    if isinstance(source, stats.gaussian_kde):
        return from_kde(source)
    if is_ecdf(source):
        return from_ecdf(source)
    if callable(source):
        return from_sampler(source)
    if is_observations(source):
        return observed(source)
    raise InputError(
        f"{source!r} is not a distribution. Give a SciPy distribution, an array of observations, "
        "a sampler f(rng, size), or the result of from_density, from_cdf or from_quantile."
    )


def is_observations(source: object) -> bool:
    return isinstance(source, np.ndarray | list | tuple | range) or hasattr(source, "isna")


def owner(source: object) -> object:
    """The SciPy object that a method such as `rvs` belongs to, or else the source itself."""
    found = getattr(source, "__self__", None)
    kinds = (is_frozen, is_family, is_variable, is_ecdf)
    known = isinstance(found, stats.gaussian_kde) or any(kind(found) for kind in kinds)
    return found if known and getattr(source, "__module__", "").startswith("scipy.") else source
