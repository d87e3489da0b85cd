"""The survival curve: the one numerical form that every distribution takes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.distributions.lookup import (
    BLOCK,
    Block,
    Lookup,
    Steps,
    Table,
    locate_in,
    make_lookup,
    read_steps,
)
from agents.support.compiled import Floats, routine

NO_NEGATIVE_INDICES = True

NOISE = 2.0**-52
"""The rounding error of a height that was computed as 1 - CDF."""


class Pieces(NamedTuple):
    """The segments of a curve that carry probability. An atom has `low == high`."""

    low: Floats
    high: Floats
    mass: Floats
    above: Floats


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """The graph of P(V > x) as a polyline from height 1 to height 0.

    A vertical segment is an atom and a level one is a gap. The far tail is cut off: it fell
    like x ** (-1 / tail_index), and held `lost_mean`.
    """

    values: Floats
    above: Floats
    tail_index: float = 0.0
    lost_mean: float = 0.0

    @cached_property
    def pieces(self) -> Pieces:
        mass = -np.diff(self.above)
        kept = mass > 0
        return Pieces(
            self.values[:-1][kept], self.values[1:][kept], mass[kept], self.above[1:][kept]
        )

    @property
    def mean(self) -> float:
        low, high, mass, _ = self.pieces
        return float(np.sum(mass * (low + high) / 2)) + self.lost_mean

    @property
    def spread(self) -> float:
        """The standard deviation, if `tail_index` is below 1/2."""
        low, high, mass, _ = self.pieces
        mean, end, index = self.mean, self.values[-1], self.tail_index
        squares = np.sum(mass * (((low + high) / 2 - mean) ** 2 + (high - low) ** 2 / 12))
        lost = 2 * self.lost_mean * (end * (1 - index) / (1 - 2 * index) - mean)
        return math.sqrt(squares + max(lost, 0.0))

    @property
    def atoms(self) -> Floats:
        """The values that have a probability of their own."""
        return np.extract(self.pieces.low == self.pieces.high, self.pieces.low)

    @property
    def atom_mass(self) -> float:
        return float(self.pieces.mass[self.pieces.low == self.pieces.high].sum())

    def survival(self, values: Floats) -> Floats:
        """P(V > x) for each x."""
        return np.interp(values, self.values, self.above, left=1.0)

    def value_at(self, above: Floats) -> Floats:
        """The value exceeded with each given probability."""
        values = np.array(above, dtype=np.float64)
        self.invert(values.reshape(-1))
        return values

    def invert(self, above: Floats) -> None:
        """`value_at` in place, on a flat array. It turns uniform numbers into draws."""
        _invert(*self._inverse, *self._steps.reading(len(above)), above)

    @cached_property
    def _inverse(self) -> tuple[Lookup, Floats, Floats]:
        low, high, mass, above = (column[::-1].copy() for column in self.pieces)
        return make_lookup(above, 0.0, 1.0), high, (high - low) / mass

    @cached_property
    def _steps(self) -> Steps:
        lookup, high, slope = self._inverse
        levels = np.where(slope == 0, high, np.nan)
        return Steps(lookup, np.r_[levels[0], levels])


@routine
def _invert(
    lookup: Lookup, high: Floats, slope: Floats, steps: Table, block: Block, numbers: Floats
) -> None:
    for start in range(0, len(numbers), BLOCK):
        part = numbers[start : start + BLOCK]
        for miss in range(read_steps(lookup, steps, block, part, part)):
            index = block.missed[miss]
            above = block.numbers[index]
            piece = max(locate_in(lookup, block.cells[index], above), 0)
            part[index] = max(high[piece] - slope[piece] * (above - lookup.edges[piece]), 0.0)
