"""Accept a distribution in whatever form the user has it."""

from typing import Any

import numpy as np

from agents.distributions.base import Distribution
from agents.distributions.from_scipy import from_scipy, is_scipy
from agents.distributions.points import observed
from agents.distributions.sampler import from_sampler
from agents.support.errors import InputError


def as_distribution(source: Any) -> Distribution:
    """A distribution from a SciPy object, an array or Series of observations, or a sampler."""
    if isinstance(source, Distribution):
        return source
    if is_scipy(source):
        return from_scipy(source)
    if callable(source):
        return from_sampler(source)
    if hasattr(source, "to_numpy") and hasattr(source, "isna"):
        return observed(source.to_numpy(dtype=object, na_value=np.nan))
    if isinstance(source, np.ndarray | list | tuple | range):
        return observed(source)
    raise InputError(
        f"{source!r} is not a distribution. Give a SciPy distribution, an array of observations, "
        "a sampler f(rng, size), or the result of from_density, from_cdf or from_quantile."
    )
