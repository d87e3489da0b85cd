"""Myerson's auction for the empirical distributions of a few samples, drawn afresh in each trial.

1. Give each sample the slope of the concave hull of its pool's revenue curve.
2. Round each bid down to a sample. One below every sample loses.
3. Serve the feasible set of most slope, and charge each winner the lowest sample that would win.
"""

import math

import numpy as np

from agents.support.compiled import Floats, Ints, kernel, step
from agents.support.parameters import checked_flag
from auctions.batch.sales import NOBODY, Sales, no_sales
from auctions.batch.sample_sets import Pools, checked_samples, pooled
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import Knowledge
from auctions.rules.rule import Entry, Setting
from auctions.sealed.base import SealedRule


class EmpiricalMyerson(SealedRule):
    entry = Entry(
        "empirical-myerson",
        "Myerson's auction for the empirical distributions of `samples` samples, with `pool`.",
        scope=scopes.NO_MENUS,
        knows=Knowledge(wording="m samples"),
        truthful=True,
        source="after Cole and Roughgarden (2014)",
    )
    ties_often = True

    def __init__(self, setting: Setting, samples: int = 1, pool: bool = False) -> None:
        super().__init__(setting)
        self._samples = checked_samples(samples, self.constraint.bidders)
        self._kinds = self.population.kinds if checked_flag(pool, "pool") else None
        self.knows = Knowledge(samples=self._samples, pooled=pool)

    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Sales:
        sales = no_sales(len(bids), self.constraint.most_winners)
        for trials, samples in evidence.sample_sets(self._samples):
            pools = pooled(samples, self._kinds)
            levels = _ironed(pools)
            rounded, weights = _round_down(pools, levels, bids[trials])
            won = self.constraint.optimum(weights, ties[trials], float(levels.max()))
            _charge_lowest_winning(pools, levels, rounded, won)
            sales.winners[trials], sales.payments[trials] = won
        return sales


@step
def _slope(samples: Floats, first: int, following: int, stop: int) -> float:
    """Of the revenue curve of the pool that ends at `stop`, between two of its samples."""
    beyond = samples[following] * (stop - following) if following < stop else 0.0
    return float((samples[first] * (stop - first) - beyond) / (following - first))


@kernel
def _ironed(pools: Pools) -> Floats:
    """Each sample's ironed virtual value. `corners` is the stack of the hull's corners."""
    levels = np.empty(pools.samples.shape)
    corners = np.empty(pools.samples.shape[1] + 1, np.int64)
    for trial, samples in enumerate(pools.samples):
        for pool in range(len(pools.start) - 1):
            corners[0], top, stop = pools.start[pool], 0, pools.start[pool + 1]
            for index in range(corners[0] + 1, stop + 1):
                if index < stop and samples[index] == samples[index - 1]:
                    continue
                while top and _slope(samples, corners[top - 1], corners[top], stop) >= _slope(
                    samples, corners[top], index, stop
                ):
                    top -= 1
                top += 1
                corners[top] = index
            for side in range(top):
                first, following = corners[side], corners[side + 1]
                slope = _slope(samples, first, following, stop)
                levels[trial, first:following] = _tidied(slope, samples[first] * (stop - first))
    return levels


@step
def _tidied(slope: float, revenue: float) -> float:
    """Rounding must not decide whether a level is 0, or whether two bidders' levels tie."""
    fraction, exponent = math.frexp(0.0 if abs(slope) < 1e-14 * revenue else slope)
    return math.ldexp(np.rint(math.ldexp(fraction, 40)), exponent - 40)


@kernel
def _round_down(pools: Pools, levels: Floats, bids: Floats) -> tuple[Ints, Floats]:
    """The place of each bid's sample, and that sample's level."""
    places, weights = np.empty(bids.shape, np.int64), np.empty(bids.shape)
    for trial in range(len(bids)):
        for bidder, pool in enumerate(pools.of_bidder):
            low, high = pools.start[pool] - 1, pools.start[pool + 1]
            while high - low > 1:
                middle = (low + high) >> 1
                if pools.samples[trial, middle] <= bids[trial, bidder]:
                    low = middle
                else:
                    high = middle
            places[trial, bidder] = low
            weights[trial, bidder] = levels[trial, low] if low >= pools.start[pool] else -np.inf
    return places, weights


@kernel
def _charge_lowest_winning(pools: Pools, levels: Floats, rounded: Ints, won: Sales) -> None:
    """Replace each critical level by the winner's lowest sample that reaches it."""
    for trial in range(len(levels)):
        for place, winner in enumerate(won.winners[trial]):
            if winner == NOBODY:
                break
            sample, first = rounded[trial, winner], pools.start[pools.of_bidder[winner]]
            while sample > first and levels[trial, sample - 1] >= won.payments[trial, place]:
                sample -= 1
            won.payments[trial, place] = pools.samples[trial, sample]
