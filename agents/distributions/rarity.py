"""Warn when a run is too short to see the values that carry a distribution's mean.

A standard error comes from the draws, so it knows nothing of values that were never drawn. The
distribution does: sort its values from the top, and see how much of the mean the rarest hold.
"""

import math

import numpy as np

from agents.distributions.base import Distribution

_SIGHTINGS = 3
"""Values expected fewer times than this are missed altogether by one run in twenty, or more."""
_VAST = 20
"""Only values of this many times the mean count. Missing others moves no mean far."""
_WORRYING_SHARE = 0.05
_MOST_DRAWS = 1e12


def rare_values_notice(
    distribution: Distribution, draws_per_trial: float, trials: int
) -> str | None:
    """A notice if much of the mean lies beyond the reach of `draws_per_trial * trials` draws."""
    if distribution.mhr or distribution.mean == 0:  # an MHR tail is no heavier than exponential
        return None
    curve = distribution.curve
    low, high, mass, _ = (column[::-1] for column in curve.pieces)
    rarest = np.r_[0.0, np.cumsum(mass)]
    held = np.r_[0.0, np.cumsum(mass * (low + high) / 2)] + curve.lost_mean
    held /= held[-1]

    vast = float(curve.survival(np.array([_VAST * distribution.mean]))[0])
    share = float(np.interp(min(_SIGHTINGS / (draws_per_trial * trials), vast), rarest, held))
    if share <= _WORRYING_SHARE:
        return None
    harmless = float(np.interp(_WORRYING_SHARE, held, rarest))
    if harmless * _MOST_DRAWS < _SIGHTINGS:
        advice = "No feasible number of `trials` would see them all; truncate the distribution."
    else:
        enough = _rounded_up(_SIGHTINGS / harmless / draws_per_trial)
        advice = f"About {enough:,} `trials` would see them."
    return (
        f"{distribution.name}: rare values carry the mean. {share:.0%} of it lies in values that "
        f"this run sees seldom or never, so its means and intervals may be far off. {advice}"
    )


def _rounded_up(number: float) -> int:
    """The next number above with one significant digit."""
    unit: int = 10 ** max(0, math.floor(math.log10(number)))
    return (math.floor(number / unit * (1 + 1e-9)) + 1) * unit
