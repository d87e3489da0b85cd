"""The curves that a plot of one distribution shows."""

import numpy as np

from agents.distributions.base import Distribution
from experiments.results.rounding import stored_numbers

_MOST_ATOMS = 400


def curves(distribution: Distribution) -> dict[str, list[float | None]]:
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
    return {name: stored_numbers(numbers) for name, numbers in named.items()}
