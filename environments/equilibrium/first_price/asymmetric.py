"""A numerical equilibrium for one item and unequal bidders, on ever finer grids of bids."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.support.compiled import Floats, Ints, kernel
from environments.equilibrium.first_price.grid import (
    Strategies,
    regridded,
    truthful,
    without_sawtooth,
)
from environments.equilibrium.first_price.kinds import Field, Kind, field_of, knots_of
from environments.equilibrium.first_price.play import play
from environments.equilibrium.first_price.quantiles import standing
from environments.equilibrium.first_price.regret import regret_of


class _Stage(NamedTuple):
    cells: int
    rounds: int
    first_rate: float
    last_rate: float


_ROUGH = (
    _Stage(64, 300, 0.3, 0.02),
    _Stage(64, 500, 0.1, 0.01),
    _Stage(128, 1500, 0.03, 0.002),
)
_FINE = (
    _Stage(256, 4000, 0.01, 1e-3),
    _Stage(512, 12_000, 3e-3, 2e-4),
    _Stage(1024, 24_000, 5e-4, 5e-5),
    _Stage(384, 80_000, 3e-4, 3e-5),
)
_GOOD_ENOUGH = 5e-6
_BUDGET = 2e8
"""Kinds times nodes times rounds: a few seconds. A clock would make results differ by machine."""


class Asymmetric(Equilibrium):
    symmetric = False

    def __init__(self, kinds: Sequence[Kind]) -> None:
        self._field = field_of(kinds)
        self._kind_of = np.empty(self._field.counts.sum(), dtype=np.int64)
        for index, kind in enumerate(kinds):
            self._kind_of[kind.members] = index
        tried = []
        for strategies in _refinements(self._field):
            self._strategies = strategies
            regret = regret_of(self.bids, kinds)
            tried.append((regret, strategies))
            if regret < _GOOD_ENOUGH:
                break
        self.regret, self._strategies = min(tried, key=lambda each: each[0])

    def _shade(self, bidders: Ints, values: Floats, ties: Floats) -> None:
        _shade(self._field, self._strategies, np.ravel(self._kind_of[bidders]), values, ties)


def _refinements(field: Field) -> Iterator[Strategies]:
    """At least one candidate, and more while the budget lasts."""
    strategies, work = truthful(field), 0
    for stage in _ROUGH:
        strategies = _settled(field, regridded(field, strategies, stage.cells), stage)
    yield strategies
    for stage in _FINE:
        strategies = regridded(field, strategies, stage.cells)
        work += strategies.below.size * stage.rounds
        if work > _BUDGET:
            return
        strategies = _settled(field, strategies, stage)
        yield strategies


def _settled(field: Field, strategies: Strategies, stage: _Stage) -> Strategies:
    """The mean response in the later rounds. Tapering its weights evens out the cycles of play."""
    rates = np.geomspace(stage.first_rate, stage.last_rate, stage.rounds)
    early = stage.rounds // 4
    weights = np.r_[np.zeros(early), np.hanning(stage.rounds - early)]
    return without_sawtooth(Strategies(strategies.grid, play(field, *strategies, rates, weights)))


@kernel
def _shade(field: Field, strategies: Strategies, kinds: Ints, values: Floats, ties: Floats) -> None:
    """A bidder makes the bid that has its own quantile."""
    grid, below = strategies
    for index, value in enumerate(values):
        knots, above = knots_of(field, kinds[index])
        if value >= knots[0]:
            last = int(np.searchsorted(knots, value, side="right")) - 1
            _, beaten = standing(knots, above, last, value, ties[index])
            quantile = 1 - max(beaten, 1e-12)  # rounding leaves less than that in far cells
            row = below[kinds[index]]
            cell = min(max(int(np.searchsorted(row, quantile)) - 1, 0), len(grid) - 2)
            mass = row[cell + 1] - row[cell]
            share = min(max((quantile - row[cell]) / mass, 0.0), 1.0) if mass > 0 else 0.0
            bid = grid[cell] + share * (grid[cell + 1] - grid[cell])
            values[index] = min(max(bid, knots[0]), value)
