"""Exact arithmetic on (weight, tie-breaker) pairs, for the matching solvers.

A pair is a complex number: it adds part by part, and `less` orders it. Both parts are rounded to
whole numbers small enough that sums are exact, so equal weights stay equal and the tie-breakers
decide. The rounding, to about 2**-48 of the largest weight, affects only the choice between
matchings that close in weight: payments are summed from the weights as given.
"""

import math

import numpy as np
from numpy.typing import NDArray

from agents.support.compiled import Floats, Ints, step

NO_NEGATIVE_INDICES = True

Pairs = NDArray[np.complex128]

TIE_UNITS = 2.0**32
ABSENT = -1.0 + 0j
ZERO = 0j


@step
def less(pair: complex, other: complex) -> bool:
    return (pair.real < other.real) | ((pair.real == other.real) & (pair.imag < other.imag))


@step
def half_of(pair: complex) -> complex:
    return complex(pair.real / 2, pair.imag / 2)


@step
def to_pairs(weights: Floats, ties: Floats, plateau: float, pairs: Pairs) -> float:
    """Fill `pairs`, with negative weights `ABSENT`, and return the weight of one unit."""
    # Where ties are common, the unit must not move with the bids, or a bid could sway a tie.
    largest = max(16 * plateau, 1e-250)
    for edge in range(len(weights)):
        largest = max(largest, weights[edge])
    unit = math.ldexp(1.0, math.frexp(largest)[1] - 48)
    per_unit = 1 / unit
    for edge in range(len(weights)):
        # Halves round up, as `least_winning_weight` assumes.
        units = np.floor(weights[edge] * per_unit + 0.5)
        pair = complex(units, np.floor(ties[edge] * TIE_UNITS) + 1)
        pairs[edge] = pair if weights[edge] >= 0 else ABSENT
    return unit


@step
def difference(
    vertices: Ints, plus: Ints, minus: Ints, skipped: int, weights: Floats, pairs: Pairs
) -> tuple[float, complex]:
    """The weight of one matching less another's, not counting the `skipped` edge.

    Each matching is given as every vertex's edge, or -1, and is summed over `vertices`.
    """
    weight, pair = 0.0, ZERO
    for vertex in vertices:
        if plus[vertex] != minus[vertex]:
            change = 0.0
            if plus[vertex] >= 0:
                change, pair = weights[plus[vertex]], pair + pairs[plus[vertex]]
            if minus[vertex] >= 0 and minus[vertex] != skipped:
                change, pair = change - weights[minus[vertex]], pair - pairs[minus[vertex]]
            weight += change
    return weight, pair


@step
def least_winning_weight(critical: complex, own: complex, unit: float) -> float:
    """The least weight that rounds to a pair above `critical`, given its own tie-breaker."""
    half = -0.5 if own.imag >= critical.imag else 0.5
    return max((critical.real + half) * unit, 0.0)
