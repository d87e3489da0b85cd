"""Where to cut a kind's bids into cells."""

import numpy as np

from agents.bidding.tabulated import BidTable
from agents.support.compiled import Floats
from environments.equilibrium.first_price.grid import Strategies, shared_out, without_sawtooth
from environments.equilibrium.game import Game

_CROWDED = 0.05


def opening(game: Game, factor: float) -> list[BidTable]:
    """Everyone bids about `factor` times its value, on cells that reach past every value."""
    tables, slices = [], [game.types(kind, 64) for kind in game.kinds]
    top = 2 * max(max(each.values[-1] for each in slices), 1e-100)
    for each in slices:
        bids = np.maximum(factor * each.values, 1e-6 * top) * np.linspace(0.99, 1, len(each.values))
        nodes = np.unique(np.r_[np.linspace(0, top, 33), bids])
        tables.append(BidTable(nodes, np.interp(nodes, bids, each.quantiles, 0, 1)))
    return tables


def regridded(table: BidTable, shares: Floats, cells: int, reserve: float) -> BidTable:
    """The same bids on about this many cells. `shares` are what each old cell gets."""
    nodes, below = table
    if below[-3] < 0.9999:  # bids press on the top
        nodes, below = np.r_[nodes, nodes[-1] * np.array([1.5, 2, 3])], np.r_[below, 1, 1, 1]
        shares = np.pad(shares, (0, 3), "edge")
    below = np.maximum.accumulate(below).clip(0, 1)
    widths, masses = np.diff(nodes), np.diff(below)
    # A cell costs a bidder about its width times the chance of a bid in it.
    needs = (
        (0.4, np.sqrt(widths * masses)),  # its own bids
        (0.4, np.sqrt(widths * np.abs(np.gradient(shares)))),  # those that it has to beat
        (0.05, masses),
        (0.08, np.diff(below**0.25)),  # the very bottom, whose error shifts every bid above it
        (0.15, -np.diff((1 - below) ** 0.25)),  # the very top, just past which a deviator gains
        (0.1, np.ones(len(widths))),  # wherever there were nodes
    )
    moved = shared_out(nodes, needs, cells)
    # Many values may bid exactly the reserve, or 0. Those get a sliver of a cell.
    if 0 < reserve < moved[-1]:
        moved = np.unique(np.r_[moved, reserve, reserve * (1 + 1e-9)])
    if np.interp(moved[1], nodes, below) > _CROWDED:
        moved = np.insert(moved, 1, moved[1] / 100)
    return BidTable(moved, np.interp(moved, nodes, below))


def levelled(table: BidTable) -> BidTable:
    return BidTable(table.nodes, without_sawtooth(Strategies(table.nodes, table.below[None]))[1][0])
