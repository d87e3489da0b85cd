"""Maximum likelihood in one of SciPy's families.

SciPy's own `fit` takes neither weights nor closing prices, so it only gives the start. A simplex
search on a thinned copy of the data comes next, and Newton's method on all of it finishes.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import optimize, stats

from agents.distributions.from_scipy import Family, parameter_names, quietly
from agents.inference.likelihood import log_likelihood
from agents.inference.observations import Observations
from agents.support.compiled import Floats
from agents.support.errors import InputError

Parameters = dict[str, float]
Cost = Callable[[Floats], float]

_BOUNDS = {"truncnorm": "ab", "truncexpon": "b"}
"""The shapes that are ends of the support, in units of `scale` from `loc`."""
_SEARCH_ROWS = 2000
_MOST_RESTARTS = 12
_STEP = 1e-5
"""For central differences, in parameters that are scaled to about 1."""


def likeliest_parameters(
    family: Family, data: Observations, near: Parameters | None = None
) -> Parameters:
    """The free parameters. `loc` is not among them for a family on the half line."""
    if near is not None:
        moves = _damped_newton(partial(_cost, family, data, near), len(near))
        if moves is not None:
            return _moved(family, near, moves)
    start = _covering(family, data, _rough_fit(family, data))
    cost = partial(_cost, family, data, start)
    rough = partial(_cost, family, data.thinned(_SEARCH_ROWS), start)
    axes = np.eye(len(start))
    moves = np.zeros(len(start))
    for _ in range(_MOST_RESTARTS):  # a simplex can collapse short of the top
        before, moves = rough(moves), _search(rough, moves, axes)
        if rough(moves) > before - 1e-7:
            break
    # Where a bound of the support meets the data the search stalls, so carry on along that edge.
    pinned = np.array(
        [max(rough(moves + step), rough(moves - step)) == math.inf for step in _STEP * axes]
    )
    free = axes[~pinned]
    if len(free):
        moves = _search(rough, moves, free) if pinned.any() else moves
        polished = _newton(cost, moves, free)
        moves = _search(cost, moves, free) if polished is None else polished
    return _moved(family, start, moves)


def family_likelihood(family: Family, data: Observations, parameters: Parameters) -> float:
    rows = data.positive
    needed = rows.censored | (rows.bidders is not None)
    hazard = np.zeros_like(rows.numbers)
    if needed.any():
        hazard[needed] = -quietly(family.logsf, rows.numbers[needed], **parameters)
    at_reserves = None
    if rows.reserves is not None:
        at_reserves = -quietly(family.logsf, rows.reserves, **parameters)
    log_density = quietly(family.logpdf, rows.numbers, **parameters)
    return log_likelihood(data, log_density, hazard, at_reserves)


def _rough_fit(family: Family, data: Observations) -> Parameters:
    """SciPy's fit to evenly spaced quantiles of the empirical distribution, and its two ends."""
    rows = data.positive
    quantiles = (
        replace(rows, reserves=None).as_points("").curve.value_at((np.arange(200) + 0.5) / 200)
    )
    unit = 2.0 ** round(math.log2(np.median(quantiles)))  # SciPy's search is not free of scale
    sample = np.r_[rows.numbers[~rows.censored][0], quantiles, rows.numbers[-1]] / unit
    fixed = {"floc": 0.0} if family.a >= 0 and family.b == math.inf else {}
    try:
        found = _bounds_at_ends(family, sample) or quietly(family.fit, sample, **fixed)
    except (stats.FitError, ValueError, RuntimeError, ArithmeticError):
        raise InputError("SciPy finds no parameters for these data. Try another family.") from None
    return {
        key: float(value) * (unit if key in ("loc", "scale") else 1)
        for key, value in zip(parameter_names(family), found, strict=True)
        if not (fixed and key == "loc")
    }


def _bounds_at_ends(family: Family, sample: Floats) -> tuple[float, ...]:
    """SciPy's search starts badly for the families that have a bound among their shapes."""
    mean, sd = sample.mean(), sample.std()
    low, high = sample.min() * (1 - 1e-12), sample.max() * (1 + 1e-12)
    starts = {
        "truncnorm": ((low - mean) / sd, (high - mean) / sd, mean, sd),
        "truncexpon": (high / mean, 0.0, mean),
    }
    return starts.get(family.name, ())


def _covering(family: Family, data: Observations, start: Parameters) -> Parameters:
    """The start, widened just enough for its support to hold every row."""
    for margin, sign in itertools.product((0, 1e-12, 1e-3, 0.1, 0.9), (1, -1)):
        wider = start | {"scale": start["scale"] * (1 + sign * margin)}
        if "loc" in start:
            wider["loc"] -= sign * margin * start["scale"] / 2
        if math.isfinite(family_likelihood(family, data, wider)):
            return wider
    raise InputError("no parameters were found that allow every row. Try another family.")


def _moved(family: Family, start: Parameters, moves: Floats) -> Parameters:
    moved = {}
    for (key, value), move in zip(start.items(), moves.tolist(), strict=True):
        if key == "scale":
            moved[key] = value * math.exp(min(move, 200))
        else:
            moved[key] = value + move * (start["scale"] if key == "loc" else max(abs(value), 0.01))
    for key in _BOUNDS.get(family.name, ""):  # they must not drift with `loc` and `scale`
        bound = start.get("loc", 0.0) + moved[key] * start["scale"]
        moved[key] = (bound - moved.get("loc", 0.0)) / moved["scale"]
    return moved


def _cost(family: Family, data: Observations, start: Parameters, moves: Floats) -> float:
    return -family_likelihood(family, data, _moved(family, start, moves)) / float(
        data.weights.sum()
    )


def _search(cost: Cost, moves: Floats, axes: Floats) -> Floats:
    """Nelder and Mead's search, along the directions in the rows of `axes`."""
    simplex = np.vstack([np.zeros(len(axes)), 0.1 * np.eye(len(axes))])
    found = quietly(
        optimize.minimize,
        lambda step: cost(moves + step @ axes),
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 1e-6, "maxfev": 400 * len(axes)},
    )
    best: Floats = moves + found.x @ axes
    return best


def _newton(cost: Cost, moves: Floats, axes: Floats) -> Floats | None:
    """The minimum nearby, or None unless it is smooth and inside the allowed parameters."""
    for _ in range(12):
        here = cost(moves)
        slopes = _slopes(cost, moves, axes, here)
        if slopes is None or np.linalg.eigvalsh(slopes[1])[0] <= 0:
            return None
        change = np.linalg.solve(slopes[1], slopes[0]) * _STEP
        moves = moves - change @ axes
        if not cost(moves) <= here + 1e-12:
            return None
        if np.abs(change).max() < 1e-6:
            return moves
    return None


def _damped_newton(cost: Cost, count: int) -> Floats | None:
    """Likewise from further off, and to three digits, which is enough for a resample."""
    moves, axes = np.zeros(count), np.eye(count)
    here = cost(moves)
    for _ in range(12):
        if (slopes := _slopes(cost, moves, axes, here)) is None:
            return None
        bends, directions = np.linalg.eigh(slopes[1])
        change = directions @ (slopes[0] @ directions / np.maximum(np.abs(bends), 1e-300)) * _STEP
        change /= max(2 * np.abs(change).max(), 1)
        if np.abs(change).max() < 3e-3:
            return moves - change if math.isfinite(cost(moves - change)) else moves
        while not (there := cost(moves - change)) < here:
            change /= 2
            if np.abs(change).max() < 1e-4:
                return None
        moves, here = moves - change, there
    return None


def _slopes(cost: Cost, moves: Floats, axes: Floats, here: float) -> tuple[Floats, Floats] | None:
    """The gradient and the curvature, for one `_STEP`. None at an edge of what is allowed."""
    steps = _STEP * axes
    up, down = (np.array([cost(moves + sign * step) for step in steps]) for sign in (1, -1))
    if not np.isfinite([here, *up, *down]).all():
        return None
    curvature = np.diag(up + down - 2 * here)
    for i, j in itertools.combinations(range(len(axes)), 2):
        both = cost(moves + steps[i] + steps[j])
        curvature[i, j] = curvature[j, i] = both - up[i] - up[j] + here
    return ((up - down) / 2, curvature) if np.isfinite(curvature).all() else None
