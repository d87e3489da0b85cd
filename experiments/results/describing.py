"""Describe a study's distributions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from agents.distributions.base import Distribution
from agents.sources.population import Group
from agents.support.compiled import Floats
from agents.support.errors import InputError, located
from experiments.files.folders import MOST_PORTRAITS
from experiments.study.load import Study, load_study
from experiments.study.point import SweepPoint
from experiments.study.source import StudySource

_MOST_ATOMS = 400


def describe(study: StudySource | Study = None, **keys: Any) -> pd.DataFrame:
    """A row for each distribution: its mean, monopoly price and shape, and what that guarantees."""
    loaded = load_study(study, keys)
    with located(loaded.file):
        rows = [_row(point, group) for point, group in _distinct(loaded)]
    return pd.DataFrame(rows)


def portraits(study: Study) -> list[dict[str, Any]]:
    """The first few distributions, each with the curves that its plots need."""
    distinct = list(_distinct(study))[:MOST_PORTRAITS]
    return [_row(point, group) | curves(group.distribution) for point, group in distinct]


def _distinct(study: Study) -> Iterator[tuple[SweepPoint, Group]]:
    seen = set()
    for point in study.points:
        if point.population is None:
            raise InputError("there are no distributions to describe: add [values].")
        for group in point.population.groups:
            if group.distribution.fingerprint not in seen:
                seen.add(group.distribution.fingerprint)
                yield point, group


def _row(point: SweepPoint, group: Group) -> dict[str, Any]:
    distribution = group.distribution
    assert point.population is not None
    bidders = str(group.start) + (f" to {group.stop - 1}" if group.stop > group.start + 1 else "")
    return {
        "distribution": distribution.name,
        "bidders": "all" if point.population.identical else bidders,
        "mean": distribution.mean,
        "monopoly_price": distribution.monopoly_price,
        "regular": distribution.regular,
        "mhr": distribution.mhr,
        "estimated": distribution.estimated,
        "guarantees": _guarantees(distribution),
    }


def _guarantees(distribution: Distribution) -> str:
    if distribution.mhr:
        return "With lazy reserves: welfare 2α and revenue 2eα, or 2α if bidders are identical."
    if distribution.regular:
        return "With lazy reserves: welfare and revenue 2α, if all bidders are identical."
    if distribution.estimated:
        return "Only welfare α without reserves: draws cannot show that values are regular."
    cause = "atoms break regularity" if distribution.has_atoms else "it is not regular"
    return f"Only welfare α without reserves: {cause}."


def curves(distribution: Distribution) -> dict[str, list[Any]]:
    """Its density and hazard rate, largest atoms, revenue curve and hull, and virtual values."""
    curve = distribution.curve
    low, high = curve.value_at(np.array([1 - 1e-4, 2e-3 if curve.tail_index < 0.2 else 3e-2]))
    high = max(high, 1.1 * distribution.monopoly_price if curve.tail_index else 0.0)
    high = max(high, distribution.monopoly_price)
    lows, highs, masses, _ = curve.pieces
    heavy = np.flatnonzero((lows == highs) & (masses > (1e-3 if distribution.estimated else 1e-5)))
    smooth = distribution.estimated or len(heavy) > _MOST_ATOMS
    heavy = heavy[masses[heavy] > 0.02] if len(heavy) > _MOST_ATOMS else heavy
    heavy = heavy[lows[heavy] <= high]

    edges = np.linspace(low, high, 61 if smooth or len(heavy) else 241)
    inside = -np.diff(curve.survival(edges))
    atoms = np.bincount(np.searchsorted(edges, lows[heavy]), masses[heavy], len(edges) + 1)[1:-1]
    density = np.maximum(inside - atoms, 0.0) / max(edges[1] - edges[0], 1e-300)
    density[inside - atoms < 1e-4] *= not len(heavy)
    centres = (edges[:-1] + edges[1:]) / 2
    surviving = np.maximum(curve.survival(centres), 1e-300)

    kept = np.unique(np.searchsorted(-curve.above, -np.linspace(0, 1, 301), side="right") - 1)
    kept = np.unique(np.r_[0, kept, np.minimum(kept + 1, len(curve.above) - 1)])
    chance, revenue = curve.above[kept], (curve.above * curve.values)[kept]
    levels = distribution.virtual_values((lows + highs) / 2)
    hull = np.interp(
        chance, np.r_[0, np.cumsum(masses[::-1])], np.r_[0, np.cumsum((levels * masses)[::-1])]
    )
    values = np.unique(np.r_[centres, lows[heavy]]) if density.any() else lows[heavy]
    named = {
        "values": centres,
        "density": density,
        "hazard": density / surviving,
        "atoms": lows[heavy],
        "atom_mass": masses[heavy],
        "atom_hazard": masses[heavy] / (masses[heavy] + curve.pieces.above[heavy]),
        "sale_chance": chance,
        "revenue": revenue,
        "hull": hull,
        "virtual_at": values,
        "virtual": distribution.virtual_values(values),
    }
    return {name: _rounded(numbers) for name, numbers in named.items()}


def _rounded(numbers: Floats) -> list[Any]:
    return [float(f"{number:.6g}") if np.isfinite(number) else None for number in numbers]
