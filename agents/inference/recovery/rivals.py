"""Which auctions are alike to a bidder, and its chance of winning among them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from agents.support.compiled import Flags, Floats, Ints

Layers = Mapping[int, float]
"""What is for sale, as a sum of auctions of identical units: the weight of each number of units."""

UNCONTESTED = -1


class Groups(NamedTuple):
    """Each auction's group, or `UNCONTESTED`. `pooled` counts those grouped with unlike ones."""

    of_auction: Ints
    pooled: int


def grouped(sizes: Ints, kinds: Ints, contested: Flags, fewest: int, *, by_size: bool) -> Groups:
    """Group the auctions of each kind, and `by_size` too, with `fewest` bids to a group."""
    of_auction, count, pooled = np.full(len(sizes), UNCONTESTED), 0, 0
    for members in members_of(np.where(contested, kinds, UNCONTESTED)):
        own = sizes[members] if by_size else np.zeros(len(members), np.int64)
        distinct, which = np.unique(own, return_inverse=True)
        runs = _runs(np.bincount(which, sizes[members]).astype(np.int64), fewest)
        of_auction[members] = count + runs[which]
        pooled += (
            int(np.count_nonzero(np.bincount(runs)[runs[which]] > 1)) if distinct[1:].size else 0
        )
        count += int(runs[-1]) + 1
    return Groups(of_auction, pooled)


def merged_if_thin(segments: Ints, bids: Ints, fewest: int) -> Groups:
    """Segments with under `fewest` of these bids make one kind, with the next if need be."""
    totals = np.bincount(segments, bids)
    order = np.argsort(totals, kind="stable")
    thin = int(np.count_nonzero(totals < fewest))
    if 0 < thin < len(order) and totals[order[:thin]].sum() < fewest:
        thin += 1
    kinds = np.arange(len(totals))
    kinds[order[:thin]] = order[0]
    pooled = int(np.isin(segments, order[:thin]).sum()) if thin > 1 else 0
    return Groups(np.unique(kinds, return_inverse=True)[1][segments], pooled)


def members_of(groups: Ints) -> list[Ints]:
    """The places that each group holds, in the order of the groups."""
    order = np.argsort(groups, kind="stable")
    order = order[groups[order] != UNCONTESTED]
    if len(order) < 2:
        return [order] if len(order) else []
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def places_of(start: Ints, auctions: Ints) -> Ints:
    """Of these auctions' bids, one auction after another. Auction a's begin at `start[a]`."""
    sizes = start[auctions + 1] - start[auctions]
    shifts = np.repeat(start[auctions] - (np.cumsum(sizes) - sizes), sizes)
    places: Ints = np.arange(len(shifts)) + shifts
    return places


def _runs(bids: Ints, fewest: int) -> Ints:
    """Join neighbours from the left until each run has enough. What is left joins the last."""
    runs, run, held = np.zeros(len(bids), np.int64), 0, 0
    for place, count in enumerate(bids.tolist()):
        runs[place], held = run, held + count
        if held >= fewest:
            run, held = run + 1, 0
    return np.minimum(runs, max(run - 1, 0))


def winning_chance(quantiles: Floats, sizes: Ints, layers: Layers) -> Floats:
    """The mean share won by a bid above this part of all bids, in one of auctions of these sizes.

    A bidder is more likely to find itself in a large auction, in proportion to its size.
    """
    distinct, counts = np.unique(sizes, return_counts=True)
    chance = np.zeros(len(quantiles))
    for size, seats in zip(distinct.tolist(), (distinct * counts / sizes.sum()), strict=True):
        for units, weight in layers.items():
            if units == 1:
                chance += seats * weight * quantiles ** (size - 1)
            else:
                chance += seats * weight * bdtr(min(units, size) - 1, size - 1, 1 - quantiles)
    return chance
