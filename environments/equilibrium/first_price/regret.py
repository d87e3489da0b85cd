"""How far bid functions are from an equilibrium for one item, judged only by calling them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, kernel
from environments.equilibrium.first_price.kinds import Kind

Bids = Callable[[Ints, Floats, Floats], Floats]

_TYPES = 1 << 15
"""Evenly spaced quantiles, shared among the kinds. Half as many again go to the upper tails."""


class _Sample(NamedTuple):
    """Rising types of one kind that meet its reserve, each standing for a slice of quantiles."""

    values: Floats
    bids: Floats
    quantiles: Floats
    weights: Floats
    absent: float

    def log_below(self, bids: Floats) -> Floats:
        """The log of the chance that it bids strictly less than each of `bids`, or not at all."""
        chance = np.full(len(bids), self.absent)
        if len(self.bids):
            chance = np.interp(np.nextafter(bids, -1), self.bids, self.quantiles, self.absent, 1.0)
        logs: Floats = np.log(np.maximum(chance, 1e-300))
        return logs


def regret_of(bids: Bids, kinds: Sequence[Kind]) -> float:
    """The most that any bidder gains on average by deviating, as a share of revenue.

    It errs on the high side: a bidder loses ties where it stands, and wins them if it deviates.
    """
    samples = [_sample(bids, kind, max(_TYPES // len(kinds), 256)) for kind in kinds]
    made = np.concatenate([[kind.reserve for kind in kinds], *(each.bids for each in samples)])
    offers = np.unique(np.r_[made, np.nextafter(made, np.inf)])
    log_all = np.zeros(len(offers))
    for kind, sample in zip(kinds, samples, strict=True):
        log_all += len(kind.members) * sample.log_below(offers)
    revenue = np.sum(np.diff(np.exp(log_all)) * (offers[:-1] + offers[1:]) / 2)
    gains = []
    for kind, sample in zip(kinds, samples, strict=True):
        chances = np.exp(log_all - sample.log_below(offers))
        now = (sample.values - sample.bids) * chances[np.searchsorted(offers, sample.bids)]
        allowed = offers >= kind.reserve
        best = _best_payoffs(sample.values, offers[allowed], chances[allowed])
        gains.append(np.sum(sample.weights * (best - now)))
    # Where nothing is paid, rounding alone would make the share infinite.
    surplus = max(np.sum(each.weights * each.values) for each in samples)
    return float(max(gains) / max(revenue, 1e-6 * surplus, 1e-300))


def _sample(bids: Bids, kind: Kind, count: int) -> _Sample:
    low, high, mass, above = kind.curve.pieces
    present = float(np.sum(mass[low >= kind.reserve]))
    if kind.reserve not in low[low == high]:
        present = float(kind.curve.survival(np.array([kind.reserve]))[0])
    shares = np.r_[np.linspace(0, 1, count), np.geomspace(1e-11, 1, count // 2)]
    edges = present * np.unique(shares)[::-1] if present else np.zeros(1)
    middles = (edges[:-1] + edges[1:]) / 2
    piece = np.searchsorted(-above, -middles)
    values = np.maximum(kind.curve.value_at(middles), kind.reserve)
    ties = 1 - (middles - above[piece]) / mass[piece]
    made = bids(np.full(len(values), kind.members[0]), values, ties)
    return _Sample(values, np.maximum.accumulate(made), 1 - middles, -np.diff(edges), 1 - present)


@kernel
def _best_payoffs(values: Floats, offers: Floats, chances: Floats) -> Floats:
    """The best offer rises with the value, so each search lies between two earlier answers."""
    count = len(values)
    payoffs, best = np.full(count, -np.inf), np.zeros(count, np.int64)
    stride = 1
    while 2 * stride <= count:
        stride *= 2
    while stride:
        for index in range(stride - 1, count, 2 * stride):
            first = best[index - stride] if index >= stride else 0
            last = best[index + stride] if index + stride < count else len(offers) - 1
            for offer in range(first, last + 1):
                payoff = (values[index] - offers[offer]) * chances[offer]
                if payoff > payoffs[index]:
                    payoffs[index], best[index] = payoff, offer
        stride //= 2
    return payoffs
