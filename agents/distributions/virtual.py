"""Ironed virtual values (Myerson, 1981): the slopes of the revenue curve's concave hull."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from agents.distributions.curve import Pieces, SurvivalCurve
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


@dataclass(frozen=True, eq=False)
class VirtualValues:
    """A function that never falls, and is linear on each piece [low, high] of the support.

    A bid in a gap counts as the support's next lower value, and a bid below the support loses.
    `plateau` is the highest level that several bidders can plausibly tie on, if there is one.
    """

    low: Floats
    high: Floats
    start: Floats
    slope: Floats
    typical: tuple[float, float] = (0.0, 0.0)
    plateau: float | None = None

    @classmethod
    def linear(cls, low: float, start: float, slope: float) -> "VirtualValues":
        piece = np.array([[low], [np.inf], [start], [slope]])
        return cls(piece[0], piece[1], piece[2], piece[3])

    def __call__(self, bids: ArrayLike) -> Floats:
        given = np.asarray(bids, dtype=np.float64)
        flat, levels = given.ravel(), np.empty(given.size)
        if len(self.low) == 1:
            _on_line(self.low[0], self.start[0], self.slope[0], flat, levels)
        else:
            _on_pieces(self._lookup, self._table, *self._steps.reading(len(flat)), flat, levels)
        return levels.reshape(given.shape)

    def lowest_value(self, levels: ArrayLike) -> Floats:
        """The lowest value in the support whose virtual value reaches each level."""
        given = np.asarray(levels, dtype=np.float64)
        values = np.empty(given.size)
        _lowest(self.low, self._table, given.ravel(), values)
        return values.reshape(given.shape)

    @cached_property
    def _table(self) -> Floats:
        """A row for each piece: the width, the level at its start, the slope and the end level."""
        width = self.high - self.low
        end = np.minimum(self.start + self.slope * width, np.r_[self.start[1:], np.inf])
        return np.column_stack([width, self.start, self.slope, end])

    @cached_property
    def _lookup(self) -> Lookup:
        return make_lookup(self.low, *self.typical)

    @cached_property
    def _steps(self) -> Steps:
        levels = np.minimum(self.start, self._table[:, 3])
        return Steps(self._lookup, np.r_[-np.inf, np.where(self.slope == 0, levels, np.nan)])


def revenue_slopes(pieces: Pieces) -> Floats:
    """The slope of the revenue curve across each piece: its mean virtual value before ironing."""
    rise = np.diff(pieces.low, append=pieces.low[-1])
    slopes: Floats = pieces.low - rise * pieces.above / pieces.mass
    return slopes


def iron(curve: SurvivalCurve) -> VirtualValues:
    """Pool the slopes that are out of order, which is to take the hull, and smooth the rest."""
    low, high, mass, _ = curve.pieces
    hull = isotonic_regression(revenue_slopes(curve.pieces), weights=mass)
    # Rounding must not decide whether a level is 0, or whether two bidders' levels tie.
    fraction, exponent = np.frexp(np.where(np.abs(hull.x) < 1e-13 * low, 0.0, hull.x))
    level = np.maximum.accumulate(np.ldexp(np.rint(np.ldexp(fraction, 46)), exponent - 46))
    sizes = np.diff(hull.blocks)
    flat = np.repeat(sizes > 1, sizes) | (low == high)
    slope = np.where(flat, 0.0, _gentler_slope(level, (low + high) / 2))
    start = level - slope * (high - low) / 2
    after_atom = np.r_[False, (low[1:] == low[:-1]) & (high[1:] > low[1:])]
    low = np.where(after_atom, np.nextafter(low, np.inf), low)

    # Above the support nobody can be outbid, so a bid is its own virtual value.
    top = np.nextafter(high[-1], np.inf)
    common, high_end, rare = curve.value_at(np.array([0.999, 1e-3, 1e-6]))
    tied = mass[flat].sum() > 1e-6
    return VirtualValues(
        low=np.r_[low, top],
        high=np.r_[high, np.inf],
        start=np.maximum.accumulate(np.r_[start, top]),
        slope=np.r_[slope, 1.0],
        typical=(common, high_end),
        plateau=max(0.0, float(level[low <= rare].max(initial=0.0))) if tied else None,
    )


def _gentler_slope(level: Floats, centre: Floats) -> Floats:
    """The lesser of the slopes to the two neighbours, which neither overshoots nor blurs jumps."""
    if len(level) == 1:
        return np.array([2.0])
    run = np.diff(centre)
    between = np.divide(np.diff(level), run, out=np.zeros_like(run), where=run > 0)
    slope: Floats = np.minimum(np.r_[between[0], between], np.r_[between, between[-1]])
    return slope


@routine
def _on_line(low: float, start: float, slope: float, bids: Floats, levels: Floats) -> None:
    for index in range(len(bids)):
        levels[index] = start + slope * (bids[index] - low) if bids[index] >= low else -np.inf


@routine
def _on_pieces(
    lookup: Lookup, table: Floats, steps: Table, block: Block, bids: Floats, levels: Floats
) -> None:
    for start in range(0, len(bids), BLOCK):
        part = levels[start : start + BLOCK]
        for miss in range(read_steps(lookup, steps, block, bids[start : start + BLOCK], part)):
            index = block.missed[miss]
            piece = locate_in(lookup, block.cells[index], block.numbers[index])
            if piece < 0:
                part[index] = -np.inf
            else:
                rise = table[piece, 2] * (block.numbers[index] - lookup.edges[piece])
                part[index] = min(table[piece, 1] + rise, table[piece, 3])


@routine
def _lowest(low: Floats, table: Floats, levels: Floats, values: Floats) -> None:
    for index in range(len(levels)):
        piece, last = 0, len(low) - 1
        while piece < last:
            middle = (piece + last) >> 1
            if table[middle, 3] < levels[index]:
                piece = middle + 1
            else:
                last = middle
        rise = levels[index] - table[piece, 1]
        run = min(rise / table[piece, 2], table[piece, 0]) if rise > 0 else 0.0
        values[index] = low[piece] + run
