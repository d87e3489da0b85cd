"""A lot's scale, as a regression of the logarithms of its bids predicts it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError

MOST_TERMS = 3000


class Regression(NamedTuple):
    """`slopes` are the coefficients of the columns that enter by their logarithms."""

    scales: Floats
    slopes: list[float]
    explained: float


def regress(
    bids: Floats, sizes: Ints, logged: Sequence[Floats], levels: Sequence[Ints]
) -> Regression:
    """Least squares over all bids above 0. The columns have an entry for each auction."""
    lots, count = np.repeat(np.arange(len(sizes)), sizes)[bids > 0], len(sizes)
    logs = np.log(bids[bids > 0])
    weights, sums = np.bincount(lots, minlength=count), np.bincount(lots, logs, count)
    slopes = [np.log(each) - np.log(each).mean() for each in logged]
    dummies = [sparse.csr_array((np.ones(count), (np.arange(count), each))) for each in levels]
    numbers = sparse.csr_array(np.column_stack([*slopes, np.ones(count)]))
    design = sparse.hstack([numbers, *dummies], "csr")
    terms, held = design.shape[1] - len(levels), np.count_nonzero(weights)
    if terms > min(MOST_TERMS, held // 2):
        raise InputError(
            f"they make {terms:,} terms for {held:,} auctions with bids, so each lot's scale would "
            "just repeat its own bids. Use fewer columns, or `levels` with fewer values."
        )
    normal = (design.T @ design.multiply(weights[:, None])).toarray()
    found = np.linalg.lstsq(normal, design.T @ sums, rcond=1e-12)[0]
    predicted = design @ found
    explained = 1 - np.var(logs - predicted[lots]) / max(np.var(logs), 1e-300)
    return Regression(np.exp(predicted), found[: len(logged)].tolist(), float(explained))
