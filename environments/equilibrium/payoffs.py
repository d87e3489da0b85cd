"""What each value would gain from each bid, measured by playing the mechanism.

One bidder tries every bid in the same trials, against the same rivals. Its outcomes are then
pooled, and any value's payoff follows from the pools without playing again.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.bidding.tabulated import quantiles_of
from agents.support.compiled import Floats, Ints, kernel, step
from environments.equilibrium.dealing import Dealt
from environments.equilibrium.kinds import Kind
from environments.mechanisms.base import Mechanism

_BANDS = 24
"""If a bidder's value tells it about its rivals, its trials are pooled in bands of its quantile."""
_SHARE_LEVELS, _PAYMENT_LEVELS = 8, 12
"""For a bidder who minds risk, only outcomes that are nearly the same are pooled."""


class Types(NamedTuple):
    """Slices of one kind's quantiles, between `edges`, each with the value at its middle."""

    edges: Floats
    values: Floats

    @classmethod
    def of(cls, kind: Kind, count: int, rivals_per_winner: float) -> "Types":
        """Slices are thin where winners come from, and none straddles the reserve or an atom."""
        even = np.linspace(0, 1, count // 2 + 1)
        edges = [even, even ** (1 / (1 + rivals_per_winner)), 1 - np.geomspace(1e-4, 1e-2, 8)]
        pieces = kind.distribution.curve.pieces
        atoms = (pieces.low == pieces.high) & (pieces.mass > 1 / count)
        edges += [1 - pieces.above[atoms], 1 - pieces.above[atoms] - pieces.mass[atoms]]
        edges.append(1 - kind.distribution.survival(np.array([kind.reserve])))
        cuts = np.unique(np.concatenate(edges).clip(0, 1).round(9))
        return cls(cuts, kind.distribution.curve.value_at(1 - (cuts[:-1] + cuts[1:]) / 2))

    @property
    def masses(self) -> Floats:
        return np.diff(self.edges)

    @property
    def quantiles(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2


class Payoffs(NamedTuple):
    """Sums over trials: `utility` by type and bid, the `weight` of each type's trials, and for
    each bid its `shares` and `payments` over all types."""

    utility: Floats
    weight: Floats
    shares: Floats
    payments: Floats

    @property
    def means(self) -> Floats:
        means: Floats = self.utility / np.maximum(self.weight, 1e-300)[:, None]
        return means

    def towards(self, other: "Payoffs", share: float) -> "Payoffs":
        return Payoffs(*(own + share * (its - own) for own, its in zip(self, other, strict=True)))


def values_inform(mechanism: Mechanism) -> bool:
    """Whether a bidder's own value says anything about what a bid would get."""
    assert mechanism.source is not None
    return _order_sees_values(mechanism) or not mechanism.source.independent


def _order_sees_values(mechanism: Mechanism) -> bool:
    return mechanism.order_matters and not mechanism.conditions.order_traits.blind


def try_bids(
    mechanism: Mechanism, kind: Kind, types: Types, dealt: Dealt, bids: Floats, tried: Floats
) -> Payoffs:
    """`bids` are everyone's, by trial and bidder. One of this kind comes for certain, and
    makes each of the bids in a trial's row of `tried` instead."""
    (trials, count), bidder = tried.shape, int(kind.members[0])
    repeated = np.repeat(bids, count, axis=0)
    repeated[:, bidder] = tried.ravel()
    deals = mechanism.auction(dealt.repeated(count, bidder), repeated).settle()
    shares, payments = (each.reshape(trials, count) for each in deals.of_bidder(bidder))
    places, own_places = np.zeros(trials), np.zeros(len(types.values))
    if values_inform(mechanism):
        values, ties = dealt.numbers("values")[:, bidder], dealt.value_ties[:, bidder]
        own = types.quantiles
        if not _order_sees_values(mechanism):  # then a place on an atom says nothing more
            ties, middles = np.full(trials, 0.5), np.full(len(own), 0.5)
            own = quantiles_of(kind.distribution, types.values, middles)
        places = _band_of(quantiles_of(kind.distribution, values, ties))
        own_places = _band_of(own)
    exponent = 1 - mechanism.conditions.risk_aversion
    levels = np.zeros(shares.shape, np.int64) if exponent == 1 else _levels(shares, payments)
    pools = np.zeros((_BANDS + 2 if values_inform(mechanism) else 2, count, levels.max() + 1, 3))
    _pool(shares, payments, levels, places, pools)
    utility, weight = _utilities(pools, types.values, own_places, exponent)
    return Payoffs(utility / trials, weight / trials, shares.mean(axis=0), payments.mean(axis=0))


def _band_of(quantiles: Floats) -> Floats:
    """Bands are narrow at both ends, where correlation says most."""
    bands: Floats = _BANDS * np.arcsin(np.sqrt(quantiles)) / (np.pi / 2)
    return bands


def _levels(shares: Floats, payments: Floats) -> Ints:
    def level(amounts: Floats, levels: int) -> Ints:
        low, high = amounts.min(axis=0, initial=0), amounts.max(axis=0, initial=0)
        found: Floats = np.ceil((amounts - low) / (high - low + 1e-300) * (levels - 1))
        return found.astype(np.int64)

    return level(shares, _SHARE_LEVELS) * _PAYMENT_LEVELS + level(payments, _PAYMENT_LEVELS)


@kernel
def _pool(shares: Floats, payments: Floats, levels: Ints, places: Floats, pools: Floats) -> None:
    """A trial counts in the two bands beside its place. A pool is a weight, shares and payments."""
    for trial in range(len(shares)):
        low = int(places[trial])
        for band in range(low, low + 2):
            weight = 1 - abs(places[trial] - band)
            for bid in range(shares.shape[1] if weight else 0):
                level = levels[trial, bid]
                pools[band, bid, level, 0] += weight
                pools[band, bid, level, 1] += weight * shares[trial, bid]
                pools[band, bid, level, 2] += weight * payments[trial, bid]


@kernel
def _utilities(
    pools: Floats, values: Floats, places: Floats, exponent: float
) -> tuple[Floats, Floats]:
    utility, weights = np.zeros((pools.shape[1], len(values))), np.zeros(len(values))
    first = 0
    for band in range(len(pools)):
        while first < len(values) and places[first] <= band - 1:
            first += 1
        stop = first
        while stop < len(values) and places[stop] < band + 1:
            stop += 1
        for bid in range(pools.shape[1]):
            for level in range(pools.shape[2]):
                weight, share = pools[band, bid, level, 0], pools[band, bid, level, 1]
                payment = pools[band, bid, level, 2]
                for own in range(first, stop if share or payment else first):
                    gain = _worth((values[own] * share - payment) / weight, exponent)
                    utility[bid, own] += (1 - abs(places[own] - band)) * weight * gain
        for own in range(first, stop):
            weights[own] += (1 - abs(places[own] - band)) * pools[band, 0, :, 0].sum()
    return utility.T.copy(), weights


@step
def _worth(gain: float, exponent: float) -> float:
    """A loss hurts as much as the same gain pleases."""
    return gain if exponent == 1 else math.copysign(abs(gain) ** exponent, gain)
