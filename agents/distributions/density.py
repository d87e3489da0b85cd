"""A distribution given by just a density.

The support is cut into panels that shrink geometrically towards its ends, so that any scale and
any integrable pole there are covered. Panels are halved until Gauss-Legendre quadrature settles.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from agents.distributions.base import Distribution
from agents.distributions.functions import (
    HALF_LINE,
    FromSurvival,
    Function,
    checked_support,
    evaluate,
)
from agents.support.compiled import Floats
from agents.support.errors import InputError, located, name_of

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_PANELS_PER_OCTAVE = 16
_OCTAVES = 120
_MOST_PANELS = 500_000


def from_density(
    density: Function,
    support: tuple[float, float] = HALF_LINE,
    *,
    name: str | None = None,
    landmarks: ArrayLike = (),
) -> Distribution:
    """The distribution with this density on `support`, rescaled if it does not integrate to 1.

    Parameters
    ----------
    density
        A function of one number, or of an array.
    support
        The interval on which the formula holds. The density is 0 outside it.
    name
        What tables and plots call it.
    landmarks
        Values near which the density has a peak too narrow to be found unaided.

    Examples
    --------
    >>> round(from_density(lambda x: 2 * x, (0, 1)).monopoly_price, 4)
    0.5774
    """
    name = name or f"density {name_of(density)}"
    low, high = checked_support(support)
    with located(name):
        edges, masses = _settle(density, _panels(low, high, np.asarray(landmarks, float)))
    beyond = np.r_[np.cumsum(masses[::-1])[::-1], 0.0]
    survival = partial(_survival, density, edges, beyond)
    distribution = FromSurvival(name, survival, (low, high), landmarks=landmarks)
    if abs(beyond[0] - 1) > 1e-5:
        distribution._notices.append(f"it integrates to {beyond[0]:.6g} and was rescaled to 1.")
    return distribution


def _survival(density: Function, edges: Floats, beyond: Floats, values: Floats) -> Floats:
    values = np.clip(values, edges[0], edges[-1])
    panel = np.minimum(np.searchsorted(edges, values, side="right"), len(edges) - 1)
    partial_mass = np.nan_to_num(_integrate(density, values, edges[panel]), posinf=np.inf)
    above: Floats = np.minimum(beyond[panel] + partial_mass, beyond[panel - 1]) / beyond[0]
    return above


def _panels(low: float, high: float, landmarks: Floats) -> Floats:
    steps = 2.0 ** np.arange(-_OCTAVES, _OCTAVES, 1 / _PANELS_PER_OCTAVE)
    centres = [end for end in (low, high, 0.0) if math.isfinite(end)]
    parts = [centre + sign * steps[steps > 1e-13 * abs(centre)] for centre in centres
             for sign in (-1, 1)]  # fmt: skip
    if math.isfinite(high - low):
        parts.append(np.linspace(low, high, 2049))
    edges: Floats = np.unique(np.concatenate([*parts, centres, landmarks]))
    return edges[(low <= edges) & (edges <= high)]


def _integrate(density: Function, left: Floats, right: Floats) -> Floats:
    half = (right - left) / 2
    points = (left + half)[:, None] + half[:, None] * _NODES
    heights = evaluate(density, points.ravel()).reshape(points.shape)
    if (heights < -1e-12).any():
        raise InputError(
            f"it is negative at {points[heights < -1e-12][0]:g}. "
            "If it holds only on an interval, give that as `support`."
        )
    with np.errstate(all="ignore"):
        masses: Floats = (np.maximum(heights, 0.0) * _WEIGHTS).sum(axis=1) * half
    return masses


def _settle(density: Function, edges: Floats) -> tuple[Floats, Floats]:
    masses = _without_overflow(_integrate(density, edges[:-1], edges[1:]), edges)
    _require_decay(masses, edges)
    unsettled = (masses > 0) | (np.r_[masses[1:], 0] > 0) | (np.r_[0, masses[:-1]] > 0)
    for _ in range(60):
        wide = np.diff(edges) > 1e-13 * np.abs(edges[1:])
        split = np.flatnonzero(unsettled & wide)
        if not len(split) or len(edges) > _MOST_PANELS:
            break
        left, right = edges[split], edges[split + 1]
        # An uneven cut: a jump can hide from the nodes of a panel and of its halves alike.
        middle = left + 0.47 * (right - left)
        first = np.nan_to_num(_integrate(density, left, middle))
        second = np.nan_to_num(_integrate(density, middle, right))
        allowed = 1e-12 * np.cumsum(masses[::-1])[::-1][split] + 1e-32 * masses.sum()
        unsettled[split] = np.abs(first + second - masses[split]) > allowed
        unsettled[split] |= _jumps_at_ends(density, left, right, allowed)
        masses[split] = first
        masses = np.insert(masses, split + 1, second)
        unsettled = np.insert(unsettled, split + 1, unsettled[split])
        edges = np.insert(edges, split + 1, middle)
    if masses[unsettled].sum() > 1e-3 * masses.sum():
        raise _diverges(edges[:-1][unsettled][np.argmax(masses[unsettled])])
    return edges, masses


def _jumps_at_ends(density: Function, left: Floats, right: Floats, allowed: Floats) -> Floats:
    """Whether the density jumps between a panel's end and its outermost quadrature node."""
    shares = np.array([[1e-9, 0.02, 0.04, 0.06], [1 - 1e-9, 0.98, 0.96, 0.94]])
    points = left[:, None, None] + (right - left)[:, None, None] * shares
    heights = np.nan_to_num(evaluate(density, points.ravel())).reshape(points.shape)
    with np.errstate(all="ignore"):
        steps = np.abs(np.diff(heights, axis=2))
        sudden = steps[..., 0] + steps[..., 1] > 50 * steps[..., 2] + 1e-3 * heights[..., 3]
        matters = steps.sum(axis=2) * (right - left)[:, None] > allowed[:, None]
    jumps: Floats = (sudden & matters).any(axis=1)
    return jumps


def _without_overflow(masses: Floats, edges: Floats) -> Floats:
    """Formulas such as x**9 * exp(-x) give NaN far beyond their mass, and there it means 0."""
    broken = ~np.isfinite(masses)
    clean = np.where(broken, 0.0, masses)
    significant = clean > 1e-30 * clean.max()
    bordering = np.flatnonzero(
        broken & (np.r_[significant[1:], False] | np.r_[False, significant[:-1]])
    )
    if len(bordering) or broken.all():
        place = edges[bordering[0]] if len(bordering) else edges[0]
        raise InputError(f"it does not integrate: it is infinite or NaN near {place:g}.")
    if not clean.any():
        raise InputError("it is 0 wherever it was tried. Give the `support` on which it is not.")
    return clean


def _require_decay(masses: Floats, edges: Floats) -> None:
    """Towards each end, the mass in an octave must be small or shrinking."""
    if len(masses) < 8 * _PANELS_PER_OCTAVE:
        return
    octave = _PANELS_PER_OCTAVE
    for inward, end in ((masses, edges[0]), (masses[::-1], edges[-1])):
        outer, inner = inward[1 : 1 + octave].sum(), inward[1 + octave : 1 + 2 * octave].sum()
        if outer > 1e-4 * masses.sum() and outer > 0.98 * inner:
            raise _diverges(end if abs(end) < 2.0 ** (_OCTAVES - 1) else end * math.inf)


def _diverges(place: float) -> InputError:
    return InputError(f"it does not integrate: its area grows without limit near {place:g}.")
