"""Distributions as people write them, translated into SciPy's families and parameters."""

import math
from collections.abc import Callable
from typing import NamedTuple

from agents.support.errors import InputError

Parameters = dict[str, float]


class Translation(NamedTuple):
    family: str
    parameters: Parameters


FAMILY_OF = {
    "normal": "norm",
    "gaussian": "norm",
    "lognormal": "lognorm",
    "log-normal": "lognorm",
    "exponential": "expon",
    "weibull": "weibull_min",
    "geometric": "geom",
    "binomial": "binom",
}
SYNONYMS = {"min": "low", "max": "high", "std": "sd", "lambda": "rate"}
POSITIVE = ("sd", "sigma", "rate", "shape", "scale")


def _uniform(high: float, low: float = 0.0) -> Translation:
    _require_ordered(low, high)
    return Translation("uniform", {"loc": low, "scale": high - low})


def _normal(mean: float, sd: float, low: float = -math.inf, high: float = math.inf) -> Translation:
    _require_ordered(low, high)
    if (low, high) == (-math.inf, math.inf):
        return Translation("norm", {"loc": mean, "scale": sd})
    bottom = (low - mean) / sd
    # Rounding must not put the bound a hair below 0, where values are cut off.
    while bottom * sd + mean < low:
        bottom = math.nextafter(bottom, math.inf)
    return Translation(
        "truncnorm", {"a": bottom, "b": (high - mean) / sd, "loc": mean, "scale": sd}
    )


def _normal_in_greek(
    mu: float, sigma: float, low: float = -math.inf, high: float = math.inf
) -> Translation:
    return _normal(mu, sigma, low, high)


def _lognormal_by_logarithm(mu: float, sigma: float) -> Translation:
    if abs(mu) > 200:
        raise InputError(
            f"`mu` is the mean of the logarithm, so {mu:g} is extreme. "
            "For the values' own mean, give `mean` and `sd`."
        )
    return Translation("lognorm", {"s": sigma, "scale": math.exp(mu)})


def _lognormal_by_values(mean: float, sd: float) -> Translation:
    _require_positive(mean)
    variance = math.log1p((sd / mean) * (sd / mean))
    return Translation("lognorm", {"s": variance**0.5, "scale": mean * math.exp(-variance / 2)})


def _exponential_by_mean(mean: float) -> Translation:
    _require_positive(mean)
    return Translation("expon", {"scale": mean})


def _gamma_by_values(mean: float, sd: float) -> Translation:
    _require_positive(mean)
    return Translation("gamma", {"a": (mean / sd) * (mean / sd), "scale": sd * sd / mean})


def _shape_and_scale(family: str, letter: str) -> Callable[..., Translation]:
    return lambda shape, scale=1.0: Translation(family, {letter: shape, "scale": scale})


SPELLINGS: dict[str, list[Callable[..., Translation]]] = {
    "uniform": [_uniform],
    "norm": [_normal, _normal_in_greek],
    "truncnorm": [_normal, _normal_in_greek],
    "lognorm": [_lognormal_by_logarithm, _lognormal_by_values],
    "expon": [lambda rate: Translation("expon", {"scale": 1 / rate}), _exponential_by_mean],
    "weibull_min": [_shape_and_scale("weibull_min", "c")],
    "gamma": [
        _shape_and_scale("gamma", "a"),
        lambda shape, rate: Translation("gamma", {"a": shape, "scale": 1 / rate}),
        _gamma_by_values,
    ],
    "pareto": [_shape_and_scale("pareto", "b")],
}
"""By SciPy's family. Each function's parameters are the keys of one way to write it."""


def trap_notice(family: str, parameters: Parameters) -> str | None:
    """For the two families whose parameters in SciPy are often taken to mean something else."""
    loc, scale = parameters.get("loc", 0.0), parameters.get("scale", 1.0)
    if family == "truncnorm" and (loc, scale) != (0, 1):
        a, b = parameters["a"], parameters["b"]
        return (
            "`a` and `b` are in standard deviations from `loc`, so the bounds are "
            f"{round(loc + a * scale, 12) + 0:g} and {loc + b * scale:g}. For bounds in the "
            'values\' units, write distribution = "normal" with `mean`, `sd`, `low` and `high`.'
        )
    if family == "lognorm" and loc != 0:
        return (
            f"`loc` shifts every value by {loc:g}, and is not the mean of the logarithm. For that, "
            'write distribution = "lognormal" with `mu` and `sigma`, or with the values\' own '
            "`mean` and `sd`."
        )
    return None


def _require_ordered(low: float, high: float) -> None:
    if not low < high:
        raise InputError(f"`low` must be below `high`, but they are {low:g} and {high:g}.")


def _require_positive(mean: float) -> None:
    if not mean > 0:
        raise InputError(f"`mean` must be above 0, not {mean:g}.")
