"""Identical units at the one price that earns most, on the distributions or on a few samples.

Revenue may have many peaks, so the search is by branch and bound over the knots of the survival
curves. Between two knots every bidder's chance of buying is linear, and revenue is concave.
"""

import numpy as np

from agents.support.compiled import Floats
from auctions.batch.sample_sets import checked_samples, pooled
from auctions.constraints.uniform import Uniform
from auctions.posted.base import Prices
from auctions.posted.demand import Demand
from auctions.posted.one_price import OnePrice
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import Knowledge
from auctions.rules.reserves import best_prices
from auctions.rules.rule import Entry, Setting

_ROUNDING = 1e-13
_PARTS, _ZOOMS = 8, 13


class BestPrice(OnePrice):
    entry = Entry(
        "best-price",
        "The one price that earns most on the distributions, or on `samples` past auctions.",
        scope=scopes.UNIFORM,
        knows=Knowledge(distributions=True, wording="the distributions or m samples"),
        truthful=True,
        source="",
    )
    constraint: Uniform

    def __init__(self, setting: Setting, samples: int | None = None) -> None:
        super().__init__(setting)
        if samples is None:
            self.post(_best_price(Demand(self.population, self.constraint.units, setting.turnouts)))
        else:
            self.knows = Knowledge(samples=checked_samples(samples, self.constraint.bidders))
            self.allows_for_turnouts = False

    def prices(self, evidence: Evidence) -> Prices:
        if self.knows.distributions:
            return super().prices(evidence)
        # Only the k highest of a past auction could have bought, so they stand for its demand.
        price, units = np.empty((evidence.trials, 1)), self.constraint.rank
        for trials, samples in evidence.sample_sets(self.knows.samples):
            highest = samples.max(2) if units == 1 else np.partition(samples, -units)[..., -units:]
            price[trials] = best_prices(pooled(highest.reshape(len(trials), -1, 1), None))
        return Prices.met_by_equal_bids(price)


def _best_price(demand: Demand) -> float:
    """Of knots that earn the same, the lowest. A price between knots must earn more than they."""
    knots = np.unique(np.concatenate([curve.values for curve in demand.curves]))
    earned, low, high = _search_knots(demand, knots)
    most = earned.max()
    price = knots[np.argmax(earned >= most * (1 - _ROUNDING))]
    # Those who buy only at the lower knot itself would spoil the concavity.
    low = np.nextafter(low, np.inf)
    most *= 1 + _ROUNDING
    for _ in range(_ZOOMS):
        if not len(low):
            break
        grid = np.linspace(low, high, _PARTS + 1, axis=1)
        earned = grid * demand.at(grid.ravel()).sold.reshape(grid.shape)
        if earned.max() > most:
            price, most = grid.flat[earned.argmax()], earned.max()
        rows, middle = np.arange(len(grid)), earned.argmax(axis=1).clip(1, _PARTS - 1)
        left, centre, right = (earned[rows, middle + side] for side in (-1, 0, 1))
        ceiling = np.maximum(earned.max(axis=1), 2 * centre - np.minimum(left, right))
        low, high = (grid[rows, middle + side][ceiling > most] for side in (-1, 1))
    return float(price)


def _search_knots(demand: Demand, knots: Floats) -> tuple[Floats, Floats, Floats]:
    """What each knot earns, or 0 if it cannot be best, and the neighbours that may hide more."""
    sold, tried = np.zeros(len(knots)), np.zeros(len(knots), np.bool_)
    fresh = np.unique([0, len(knots) - 1])
    while True:
        sold[fresh], tried[fresh] = demand.at(knots[fresh]).sold, True
        known = np.flatnonzero(tried)
        low, high = known[:-1], known[1:]
        hopeful = knots[high] * sold[low] >= (knots[known] * sold[known]).max() * (1 - _ROUNDING)
        low, high = low[hopeful], high[hopeful]
        inside = np.unique(np.linspace(low, high, _PARTS + 1).astype(np.int64))
        fresh = inside[~tried[inside]]
        if not len(fresh):
            return knots * sold, knots[low], knots[high]
