"""SciPy's estimates from data: `gaussian_kde` and `ecdf`."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from agents.distributions.base import Distribution
from agents.distributions.functions import FromSurvival
from agents.distributions.points import Points
from agents.support.compiled import Floats
from agents.support.errors import InputError

_CELLS_PER_BANDWIDTH = 8
_REACH = 12
"""Bandwidths beyond which a kernel adds nothing that a float can hold."""


def from_kde(kde: stats.gaussian_kde) -> Distribution:
    if kde.d != 1:
        raise InputError(f"this gaussian_kde has {kde.d} dimensions; one bidder's values have 1.")
    bandwidth = float(np.sqrt(kde.covariance[0, 0]))
    centres, weights = _merged(kde.dataset[0].astype(np.float64), kde.weights, bandwidth)
    survival = partial(_kde_survival, centres, weights, bandwidth)
    distribution = FromSurvival(f"gaussian_kde of {kde.n:,} values", survival, (-np.inf, np.inf))
    distribution.fitted = True
    return distribution


def _merged(data: Floats, weights: Floats, bandwidth: float) -> tuple[Floats, Floats]:
    """Two kernels stand for all those of a narrow cell, with the same mean and variance."""
    data, weights = data[weights > 0], weights[weights > 0]
    cell = np.unique(np.floor(data * _CELLS_PER_BANDWIDTH / bandwidth), return_inverse=True)[1]
    mass = np.bincount(cell, weights)
    mean = np.bincount(cell, weights * data) / mass
    spread = np.sqrt(np.bincount(cell, weights * (data - mean[cell]) ** 2) / mass)
    centres = np.r_[mean - spread, mean + spread]
    order = np.argsort(centres)
    return centres[order], np.r_[mass, mass][order] / (2 * mass.sum())


def _kde_survival(centres: Floats, weights: Floats, bandwidth: float, values: Floats) -> Floats:
    above = np.empty_like(values)
    for block in np.array_split(np.argsort(values), len(values) // 64 + 1):
        ends = values[block[[0, -1]]] + np.array([-_REACH, _REACH]) * bandwidth
        start, stop = np.searchsorted(centres, ends)
        near = special.ndtr((centres[start:stop] - values[block, None]) / bandwidth)
        above[block] = (near * weights[start:stop]).sum(axis=1) + weights[stop:].sum()
    return above


def is_ecdf(source: object) -> bool:
    """The result of `scipy.stats.ecdf`, or its `cdf` or `sf`. SciPy exports neither class."""
    return type(source).__name__ in ("ECDFResult", "EmpiricalDistributionFunction")


def from_ecdf(source: Any) -> Distribution:
    """With censored data, what is left over goes on the largest number."""
    steps = getattr(source, "cdf", source)
    below = steps.probabilities if steps.evaluate(-np.inf) == 0 else 1 - steps.probabilities
    masses = np.diff(np.r_[0.0, below[:-1], 1.0])
    return Points(steps.quantiles, masses, name=f"ecdf of {len(masses):,} distinct values")
