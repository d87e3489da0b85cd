"""Running moments, which merge without loss (Chan, Golub and LeVeque, 1979).

They have a row for each mechanism and benchmark. Merging chunks in their own order gives the same
bits whoever computed them.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, routine

NO_NEGATIVE_INDICES = True

Z_95 = 1.959963984540054

COUNT, WINNERS, EXACT, UNSERVED, LATE, WAIT = range(6)
WELFARE, REVENUE = 6, 10
_MEAN, _SQUARES, _BASE_MEAN, _PRODUCTS = range(4)
"""Offsets from `WELFARE` or `REVENUE`. The base is the row that a ratio or lift is against."""
COLUMNS = 14
MEASURES = {"welfare": WELFARE, "revenue": REVENUE}


@routine
def summarise(totals: Floats, best_welfare: Floats, best_revenue: Floats, row: Floats) -> None:
    """Fill one row from `Sales.totals`, and the benchmarks' totals in the same trials."""
    count = totals.shape[1]
    welfare = revenue = winners = base_welfare = base_revenue = 0.0
    for trial in range(count):
        welfare += totals[0, trial]
        revenue += totals[1, trial]
        winners += totals[2, trial]
        base_welfare += best_welfare[trial]
        base_revenue += best_revenue[trial]
    welfare, revenue = welfare / count, revenue / count
    base_welfare, base_revenue = base_welfare / count, base_revenue / count
    welfare_squares = revenue_squares = welfare_products = revenue_products = 0.0
    for trial in range(count):
        welfare_off, revenue_off = totals[0, trial] - welfare, totals[1, trial] - revenue
        welfare_squares += welfare_off * welfare_off
        revenue_squares += revenue_off * revenue_off
        welfare_products += welfare_off * (best_welfare[trial] - base_welfare)
        revenue_products += revenue_off * (best_revenue[trial] - base_revenue)
    row[COUNT], row[WINNERS] = count, winners / count
    for offset, each in enumerate((welfare, welfare_squares, base_welfare, welfare_products)):
        row[WELFARE + offset] = each
    for offset, each in enumerate((revenue, revenue_squares, base_revenue, revenue_products)):
        row[REVENUE + offset] = each


@routine
def merge(total: Floats, chunk: Floats) -> None:
    """Add `chunk` into `total`, which starts as zeros."""
    for row in range(len(total)):
        old, new = total[row], chunk[row]
        share = new[COUNT] / (old[COUNT] + new[COUNT])
        for start in (WELFARE, REVENUE):
            shift = new[start + _MEAN] - old[start + _MEAN]
            base_shift = new[start + _BASE_MEAN] - old[start + _BASE_MEAN]
            weight = old[COUNT] * share
            old[start + _SQUARES] += new[start + _SQUARES] + shift * shift * weight
            old[start + _PRODUCTS] += new[start + _PRODUCTS] + shift * base_shift * weight
            old[start + _MEAN] += shift * share
            old[start + _BASE_MEAN] += base_shift * share
        for column in range(WINNERS, WELFARE):
            old[column] += (new[column] - old[column]) * share
        old[COUNT] += new[COUNT]


class Ratio(NamedTuple):
    estimate: float
    low: float
    high: float


NO_RATIO = Ratio(math.nan, math.nan, math.nan)


def mean_and_error(row: Floats, measure: int) -> tuple[float, float]:
    return float(row[measure + _MEAN]), _error(row[measure + _SQUARES], row[COUNT])


def ratio_of_means(base: Floats, row: Floats, measure: int) -> Ratio:
    """The base's mean over the row's, with a 95% interval by the delta method on its logarithm."""
    top, bottom = float(base[measure + _MEAN]), float(row[measure + _MEAN])
    if top == 0:  # a benchmark that was never seen to sell measures nothing
        return NO_RATIO
    if bottom == 0:
        return Ratio(math.inf, math.nan, math.nan)
    squares = base[measure + _SQUARES] / top / top + row[measure + _SQUARES] / bottom / bottom
    squares -= 2 * (row[measure + _PRODUCTS] / top / bottom)
    spread = math.exp(min(Z_95 * _error(max(squares, 0.0), row[COUNT]), 700.0))
    return Ratio(top / bottom, top / bottom / spread, top / bottom * spread)


def lift(baseline: Floats, row: Floats, measure: int) -> Ratio:
    """The row's mean over the baseline's, less 1. `row` holds its products with the baseline."""
    if np.array_equal(row, baseline):
        return Ratio(0.0, 0.0, 0.0) if baseline[measure + _MEAN] else NO_RATIO
    inverse = ratio_of_means(baseline, row, measure)
    return Ratio(1 / inverse.estimate - 1, 1 / inverse.high - 1, 1 / inverse.low - 1)


def _error(squares: float, count: float) -> float:
    return math.sqrt(squares / (count - 1) / count) if count > 1 else math.nan


def no_moments(rows: int) -> Floats:
    return np.zeros((rows, COLUMNS))
