"""A bid as its lot's factor times the bidder's own part (Krasnokutskaya, 2011).

Bidders see more of a lot than a log records. The logarithms of the factor and of the own parts
each get a histogram, with one width of cell, fitted by EM with a little smoothing at each step:

1. Given the histograms, find each auction's posterior over the factor's cells.
2. Add up those posteriors, and the own parts that they imply, and smooth the sums.
"""

import copy
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import fdtrc

from agents.support.compiled import Floats, Ints, kernel, step

NO_NEGATIVE_INDICES = True

_CELLS_IN_A_SPREAD = 7
_REACH = 3 * _CELLS_IN_A_SPREAD
"""How many cells a factor may lie from what its auction's mean bid suggests."""
_HALF = 8 * _CELLS_IN_A_SPREAD
"""An own part further than this many cells from its group's mean counts in the last."""
_WINDOW = 2 * _REACH + 1
_ROUNDS, _ROUNDS_AGAIN, _SMOOTHING, _FLOOR = 60, 20, 0.12, 1e-9
_MOST_FACTOR_CELLS = 20_000


class Spread(NamedTuple):
    """The variance within auctions and between them, and the chance of so much between."""

    within: float
    between: float
    by_chance: float

    @property
    def common_share(self) -> float:
        return self.between / (self.between + self.within) if self.between else 0.0


def spread_of(numbers: Floats, sizes: Ints, groups: Ints) -> Spread:
    """One-way analysis of variance. Each group of auctions may have a mean of its own."""
    means = np.add.reduceat(numbers, np.cumsum(sizes) - sizes) / sizes
    centres = np.bincount(groups, means * sizes) / np.maximum(np.bincount(groups, sizes), 1)
    free_within, free_between = len(numbers) - len(sizes), len(sizes) - len(np.unique(groups))
    if min(free_within, free_between) < 1:
        return Spread(0.0, 0.0, 1.0)
    within = float(np.sum((numbers - np.repeat(means, sizes)) ** 2)) / free_within
    between = float(np.sum(sizes * (means - centres[groups]) ** 2)) / free_between
    by_chance = float(fdtrc(free_between, free_within, between / max(within, 1e-300)))
    return Spread(within, max(between - within, 0.0) / float(sizes.mean()), by_chance)


def logarithms(bids: Floats) -> Floats:
    """A bid of 0 counts as a very low one."""
    positive = bids[bids > 0]
    least = np.median(positive) * 1e-9 if len(positive) else 1.0
    logs: Floats = np.log(np.maximum(bids, least))
    return logs


class LotFactor:
    """For auctions of these `sizes`, whose own parts differ by their `groups`, numbered from 0."""

    def __init__(self, bids: Floats, sizes: Ints, groups: Ints) -> None:
        logs = logarithms(bids)
        spread = spread_of(logs, sizes, groups)
        widths = (np.sqrt(spread.within) / _CELLS_IN_A_SPREAD, np.ptp(logs) / _MOST_FACTOR_CELLS)
        self._width = max(*widths, 1e-12)
        cells, start = self._cells(bids), np.r_[0, np.cumsum(sizes)]
        counts = np.bincount(groups, sizes)
        means = np.add.reduceat(cells, start[:-1]) / sizes
        self._centres = np.round(np.bincount(groups, means * sizes) / np.maximum(counts, 1))
        self._lowest = int((means - self._centres[groups]).min()) - _REACH - 1
        places = np.arange(self._lowest, (means - self._centres[groups]).max() + _REACH + 2)
        self._between = max(np.sqrt(spread.between) / self._width, 0.3)
        self._factor = _bell(places, self._between)
        own = _bell(np.arange(-_HALF, _HALF + 1.0), _CELLS_IN_A_SPREAD)
        self._own, self._fitted = np.tile(own, (len(counts), 1)), self._layout(cells, start, groups)
        self._improve(np.ones(len(sizes)), _ROUNDS)

    def resampled(self, counts: Floats) -> "LotFactor":
        """With each of its auctions taken so many times. It starts from its own fit."""
        again = copy.copy(self)
        again._improve(counts, _ROUNDS_AGAIN)
        return again

    def _improve(self, counts: Floats, rounds: int) -> None:
        for _ in range(rounds):
            table = _turned(self._own)
            sums, factors = np.zeros(table.shape), np.zeros(len(self._factor))
            _add_posteriors(self._fitted, counts, table, self._factor, sums, factors)
            self._seen = sums[:, _WINDOW:-_WINDOW][:, ::-1].copy()
            self._seen[:, 0] += sums[:, -_WINDOW:].sum(axis=1)
            self._seen[:, -1] += sums[:, :_WINDOW].sum(axis=1)
            self._factor = _smoothed(factors, self._between)
            self._own = np.array([_smoothed(each, _CELLS_IN_A_SPREAD) for each in self._seen])

    def own_parts(self, group: int, count: int) -> Floats:
        """So many evenly spaced quantiles of a group's own parts."""
        edges = (np.arange(-_HALF, _HALF + 2) + self._centres[group]) * self._width
        seen = self._seen[group] if self._seen[group].any() else self._own[group]
        below = np.r_[0, np.cumsum(seen)]
        logs: Floats = np.interp((np.arange(count) + 0.5) / count * below[-1], below, edges)
        return np.exp(logs)

    def draw(self, bids: Floats, groups: Ints, uniforms: Floats) -> Floats:
        """Each auction's factor, from its posterior. `bids` has a row for each."""
        start = np.arange(len(bids) + 1) * bids.shape[1]
        layout = self._layout(self._cells(bids.ravel()), start, groups)
        drawn = np.empty(len(bids), np.int64)
        _draw(layout, _turned(self._own), self._factor, uniforms, drawn)
        return np.exp((drawn + self._lowest) * self._width)

    def _cells(self, bids: Floats) -> Ints:
        return np.floor(logarithms(bids) / self._width).astype(np.int64)

    def _layout(self, cells: Ints, start: Ints, groups: Ints) -> "_Layout":
        sizes, centres = np.diff(start), self._centres[groups]
        first = np.round(np.add.reduceat(cells, start[:-1]) / sizes - centres) - _REACH
        own = cells - np.repeat(centres + first - _HALF, sizes)
        columns = np.clip(2 * _HALF + _WINDOW - own, 0, 2 * _HALF + _WINDOW + 1)
        first -= self._lowest
        return _Layout(start, groups, first.astype(np.int64), columns.astype(np.int64))


class _Layout(NamedTuple):
    """The first factor's cell that each auction may have, and each bid's `_turned` column then."""

    start: Ints
    group: Ints
    first: Ints
    column: Ints


def _turned(own: Floats) -> Floats:
    """Backwards and padded, so that a bid's own parts under rising factors lie side by side."""
    return np.pad(own[:, ::-1], ((0, 0), (_WINDOW, _WINDOW)), mode="edge")


def _bell(places: Floats, spread: float) -> Floats:
    heights = np.exp(-0.5 * (places / spread) ** 2)
    bell: Floats = heights / heights.sum() + _FLOOR
    return bell


def _smoothed(counts: Floats, spread: float) -> Floats:
    total = max(counts.sum(), 1.0)
    width = _SMOOTHING * spread * (1000 / total) ** 0.2 / 2
    smooth: Floats = gaussian_filter1d(counts, width, mode="nearest") / total + _FLOOR
    return smooth


@step
def _fill_posterior(
    layout: _Layout, auction: int, own: Floats, factor: Floats, into: Floats
) -> float:
    """Returns its sum, which is left for the caller to divide by."""
    group, first = layout.group[auction], layout.first[auction]
    for shift in range(_WINDOW):
        into[shift] = factor[min(max(first + shift, 0), len(factor) - 1)]
    for bid in range(layout.start[auction], layout.start[auction + 1]):
        column = layout.column[bid]
        for shift in range(_WINDOW):
            into[shift] *= own[group, column + shift]
        if (bid - layout.start[auction]) % 16 == 15:  # or many bids would underflow
            into /= into.sum()
    return float(into.sum())


@kernel
def _add_posteriors(
    layout: _Layout,
    counts: Floats,
    own: Floats,
    factor: Floats,
    own_sums: Floats,
    factor_sums: Floats,
) -> None:
    posterior = np.empty(_WINDOW)
    for auction in range(len(layout.group)):
        if counts[auction] == 0:
            continue
        weight = counts[auction] / _fill_posterior(layout, auction, own, factor, posterior)
        group, first = layout.group[auction], layout.first[auction]
        for shift in range(_WINDOW):
            posterior[shift] *= weight
            factor_sums[first + shift] += posterior[shift]
        for bid in range(layout.start[auction], layout.start[auction + 1]):
            column = layout.column[bid]
            for shift in range(_WINDOW):
                own_sums[group, column + shift] += posterior[shift]


@kernel
def _draw(layout: _Layout, own: Floats, factor: Floats, uniforms: Floats, drawn: Ints) -> None:
    posterior = np.empty(_WINDOW)
    for auction in range(len(drawn)):
        mark = uniforms[auction] * _fill_posterior(layout, auction, own, factor, posterior)
        shift, below = 0, posterior[0]
        while below < mark and shift < _WINDOW - 1:
            shift += 1
            below += posterior[shift]
        drawn[auction] = layout.first[auction] + shift
