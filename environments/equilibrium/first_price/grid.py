"""Strategies on a grid of bids, and where to put that grid's nodes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats
from environments.equilibrium.first_price.kinds import Field, knots_of


class Strategies(NamedTuple):
    """For each kind, the chance that it bids below each node, or not at all.

    Between two nodes its bids are spread evenly.
    """

    grid: Floats
    below: Floats


def truthful(field: Field) -> Strategies:
    """Everyone bids its value, up to a value that is hardly ever exceeded."""
    knots = [knots_of(field, kind) for kind in range(len(field.counts))]
    tails = np.r_[np.linspace(1, 0.02, 50), np.geomspace(0.01, 1e-6 / field.counts.sum(), 50)]
    spots = [np.interp(-above[0] * tails, -above, values) for values, above in knots]
    grid = np.unique(np.concatenate([field.reserves, *spots]))
    grid = np.r_[grid, grid[-1] * 1.001 + 1e-100]
    below = np.array([1 - np.interp(np.nextafter(grid, -1), *each) for each in knots])
    below[:, -1] = 1
    return Strategies(grid, below)


def regridded(field: Field, strategies: Strategies, cells: int) -> Strategies:
    """The same strategies on about this many cells, which are narrow where that matters."""
    grid, below = strategies
    widths = np.diff(grid)
    highest = np.minimum(np.prod(below ** field.counts[:, None], axis=0), 1)
    # A cell costs a bidder about its width times the chance of a bid in it.
    needs = (
        (0.65, np.sqrt(widths * np.abs(np.diff(highest)))),  # winning bids
        (0.2, np.sqrt(widths * np.abs(np.diff(below)).mean(axis=0))),  # anyone's bids
        (0.05, np.abs(np.diff(np.sqrt(1 - highest)))),  # the very top
        (0.05, np.abs(np.diff(highest**0.125))),  # the very bottom
        (0.05, np.ones(len(widths))),  # wherever there were nodes
    )
    nodes = shared_out(grid, needs, cells)
    # Many values may bid exactly their reserve, so it gets a sliver of a cell to itself.
    slivers = field.reserves + 1e-11 * np.maximum(field.reserves, np.median(nodes))
    nodes = np.unique(np.r_[nodes, field.reserves, slivers])
    return Strategies(nodes, np.array([np.interp(nodes, grid, row) for row in below]))


def without_sawtooth(strategies: Strategies) -> Strategies:
    """Level cells that are full and empty by turns. Play cannot see that, but a deviator can."""
    grid, below = strategies
    bends = np.diff(below, 2)
    turns = np.array([-bends[:, :-2], bends[:, 1:-1], -bends[:, 2:]])
    levelled = below.copy()
    levelled[:, 2:-2] += (turns.min(axis=0).clip(min=0) + turns.max(axis=0).clip(max=0)) / 4
    return Strategies(grid, np.maximum.accumulate(levelled, axis=1))


def shared_out(nodes: Floats, needs: Sequence[tuple[float, Floats]], cells: int) -> Floats:
    """New nodes. Each need has a share of the cells, and a weight for each old cell."""
    total = np.r_[0, np.cumsum(sum(share * need / (need.sum() or 1) for share, need in needs))]
    return _graded(np.unique(np.interp(np.linspace(0, total[-1], cells + 1), total, nodes)))


def _graded(nodes: Floats) -> Floats:
    """Halve cells that dwarf a neighbour. Nobody would move into them, and bids would pile up."""
    while True:
        widths = np.diff(nodes)
        beside = np.minimum(np.r_[np.inf, widths[:-1]], np.r_[widths[1:], np.inf])
        wide = np.flatnonzero((widths > 2.5 * beside) & (widths > 1e-9 * nodes[1:]))
        if not len(wide):
            return nodes
        nodes = np.insert(nodes, wide + 1, nodes[wide] + widths[wide] / 2)
