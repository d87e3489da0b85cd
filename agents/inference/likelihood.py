"""The likelihood of observations, in terms of the cumulative hazard H = -log P(V > x).

A row of x contributes log f(x), or -H if it is censored. The second-highest of n values has the
density n (n - 1) F^(n - 2) (1 - F) f, and exceeds x when at least two of the values do. A row that
was seen only because it met a reserve r gains H(r).
"""

import math

import numpy as np
from scipy import special

from agents.inference.observations import Observations
from agents.support.compiled import Floats, Ints


def log_likelihood(
    data: Observations, log_density: Floats, hazard: Floats, at_reserves: Floats | None = None
) -> float:
    """The arrays are of the values above 0 alone, at the rows of `data.positive`.

    The cumulative `hazard` is read only at closing prices and censored rows. `at_reserves` is
    that at each row's reserve, if rows have reserves.
    """
    rows, at_zero = data.positive, -math.log1p(-data.zero_share)
    log_density, hazard = log_density - at_zero, hazard + at_zero
    with np.errstate(all="ignore"):
        if rows.bidders is None:
            terms = np.where(rows.censored, -hazard, log_density)
        else:
            terms = log_density + closing_factor(hazard, rows.bidders)
            terms[rows.censored] = closing_above(hazard[rows.censored], rows.bidders[rows.censored])
        if rows.reserves is not None and at_reserves is not None:
            terms = terms + np.where(rows.reserves > 0, at_reserves + at_zero, 0.0)
    total = float((rows.weights * terms).sum()) + _of_zeros(data, at_zero)
    return total if math.isfinite(total) else -math.inf


def closing_factor(hazard: Floats, bidders: Ints) -> Floats:
    """The log of a closing price's density, less that of a value's."""
    lower = special.xlogy(bidders - 2, -np.expm1(-hazard))
    factor: Floats = np.log(bidders * (bidders - 1.0)) + lower - hazard
    return factor


def closing_above(hazard: Floats, bidders: Ints) -> Floats:
    """The log of the chance that a closing price is higher."""
    near = np.log(special.betainc(2, bidders - 1, np.exp(-np.minimum(hazard, 100))))
    return np.where(hazard < 100, near, np.log(bidders * (bidders - 1.0) / 2) - 2 * hazard)


def _of_zeros(data: Observations, hazard: float) -> float:
    if not hazard:
        return 0.0
    zeros = data.subset(np.flatnonzero(data.numbers == 0))
    at_zero = np.full(len(zeros.numbers), hazard)
    above = -at_zero if zeros.bidders is None else closing_above(at_zero, zeros.bidders)
    chance = np.where(zeros.censored, np.exp(above), -np.expm1(above))
    return float((zeros.weights * np.log(np.maximum(chance, 1e-300))).sum())
