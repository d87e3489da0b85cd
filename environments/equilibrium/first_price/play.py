"""Fictitious play on a grid of bids: each kind drifts towards its best response to the others."""

import numpy as np

from agents.support.compiled import Floats, Ints, kernel, routine, step
from environments.equilibrium.first_price.kinds import Field, knots_of

_FORESIGHT = 3
"""Kinds respond to where the others will be in this many rounds, which damps cycles."""


@kernel
def play(field: Field, grid: Floats, below: Floats, rates: Floats, weights: Floats) -> Floats:
    """Move the strategies `below` by each rate in turn, and return the weighted mean response."""
    kinds, nodes = below.shape
    responses, expected, chances = below.copy(), below.copy(), np.empty_like(below)
    hull, thresholds, product = np.empty(nodes, np.int64), np.empty(nodes), np.empty(nodes)
    total = np.zeros_like(below)
    for turn, rate in enumerate(rates):
        for kind in range(kinds):
            for node in range(nodes):
                drift = rate * (responses[kind, node] - below[kind, node])
                expected[kind, node] = below[kind, node] + min(_FORESIGHT, 1 / rate) * drift
        _win_chances(expected, field.counts, chances, product)
        for kind in range(kinds):
            values, above = knots_of(field, kind)
            _respond(values, above, grid, chances[kind], hull, thresholds, responses[kind])
            for node in range(nodes):
                below[kind, node] += rate * (responses[kind, node] - below[kind, node])
                total[kind, node] += weights[turn] * responses[kind, node]
    mean: Floats = total / total[0, -1]
    return mean


@routine
def _win_chances(below: Floats, counts: Ints, chances: Floats, product: Floats) -> None:
    """The chance that all of a bidder's rivals bid below each node."""
    kinds, nodes = below.shape
    # The kinds before and then the kinds after, since dividing out a bidder's own may be 0 / 0.
    product[:] = 1.0
    for kind in range(kinds):
        for node in range(nodes):
            chances[kind, node] = product[node] * below[kind, node] ** (counts[kind] - 1)
            product[node] = _flushed(chances[kind, node] * below[kind, node])
    product[:] = 1.0
    for kind in range(kinds - 1, -1, -1):
        for node in range(nodes):
            chances[kind, node] = _flushed(chances[kind, node] * product[node])
            product[node] = _flushed(product[node] * below[kind, node] ** counts[kind])


@step
def _flushed(chance: float) -> float:
    """Arithmetic near underflow is slow and rough."""
    return chance if chance > 1e-100 else 0.0


@routine
def _respond(
    values: Floats,
    above: Floats,
    grid: Floats,
    chances: Floats,
    hull: Ints,
    thresholds: Floats,
    below: Floats,
) -> None:
    """Each cell's payoff is a line in the bidder's value. Their upper hull is the best response."""
    size = 0
    for cell in range(len(grid) - 1):
        if grid[cell] < values[0]:
            continue
        threshold = values[0]
        while size:
            threshold = _indifferent(grid, chances, hull[size - 1], cell)
            if threshold > thresholds[size - 1]:
                break
            size -= 1
        hull[size], thresholds[size] = cell, threshold if size else values[0]
        size += 1
    node = knot = 0
    for place in range(size):
        knot = _first_at_least(values, thresholds[place], knot)
        share = 1 - _at_least(values, above, knot, thresholds[place])
        while node <= hull[place]:
            below[node] = share
            node += 1
    below[node:] = 1.0


@step
def _indifferent(grid: Floats, chances: Floats, low: int, high: int) -> float:
    """The value from which the higher cell pays more, and lies wholly below that value.

    Whoever cannot win bids as high as that allows, which keeps the others from bidding less.
    """
    if chances[high + 1] == 0:
        return float(grid[high + 1])
    gain = chances[high] + chances[high + 1] - chances[low] - chances[low + 1]
    cost = chances[high] * grid[high] + chances[high + 1] * grid[high + 1]
    cost -= chances[low] * grid[low] + chances[low + 1] * grid[low + 1]
    return float(max(cost / gain, grid[high + 1])) if gain > 0 else np.inf


@step
def _first_at_least(values: Floats, value: float, start: int) -> int:
    """Gallop from `start`, since the answer is usually near."""
    low, stride = start - 1, 1
    while low + stride < len(values) and values[low + stride] < value:
        low, stride = low + stride, 2 * stride
    high = min(low + stride, len(values))
    while high - low > 1:
        middle = (low + high) >> 1
        if values[middle] < value:
            low = middle
        else:
            high = middle
    return high


@step
def _at_least(values: Floats, above: Floats, knot: int, value: float) -> float:
    if knot == len(values):
        return 0.0
    if knot == 0:
        return float(above[0])
    rest = (values[knot] - value) / (values[knot] - values[knot - 1])
    return float(above[knot] + rest * (above[knot - 1] - above[knot]))
