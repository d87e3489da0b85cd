"""The best that a seller of identical units can do without foresight, by backward induction.

For welfare, the price is what the unit is worth if it is kept for those still to come. For revenue,
it is the monopoly price of a seller who has that as a cost.
"""

from collections.abc import Mapping
from typing import Literal, get_args

import numpy as np

from agents.support.compiled import Floats, Ints, kernel
from agents.support.errors import InputError, match_name
from auctions.constraints.uniform import Uniform
from auctions.posted.base import Arrivals, MovingPolicy, MovingPrices, Prices
from auctions.posted.induction import column, columns, worth_of_keeping
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import Knowledge
from auctions.rules.proofs import Caveat, Proof, Standing
from auctions.rules.rule import Entry, Setting

Objective = Literal["welfare", "revenue"]

_SOURCE = "after Krengel and Sucheston (1977)"
_MOST_PRICES = 50_000_000


class OptimalOnline(MovingPolicy):
    entry = Entry(
        "optimal-online",
        "The best prices for `objective`, by backward induction over arrivals and units left.",
        scope=scopes.UNIFORM,
        knows=Knowledge(distributions=True, order=True),
        truthful=True,
        source=_SOURCE,
        bound="2 with the welfare objective, for random and given orders",
    )
    constraint: Uniform
    allows_for_turnouts = True

    def __init__(self, setting: Setting, objective: Objective = "welfare") -> None:
        super().__init__(setting)
        self._for_revenue = match_name(objective, get_args(Objective), "objective") == "revenue"
        self.knows = Knowledge(distributions=True, order=not self.population.identical)
        order, units = self._order(), self.constraint.rank
        self._place = np.argsort(order) if self.knows.order else np.empty(0, np.int64)
        if (needed := len(order) * columns(len(order), units)) > _MOST_PRICES:
            raise InputError(
                f"{self.name} would need {needed:,} prices for {len(order):,} bidders and "
                f"{units:,} units, and holds at most {_MOST_PRICES:,}. With so many units one "
                f"price does nearly as well: use {self._one_price}."
            )
        distributions = list(self.population.bidders_by_distribution)
        kinds = self.population.kinds[order]
        self._units, comes = units, _chances_of_another(setting.turnouts, len(order))
        self.table = worth_of_keeping(
            distributions, kinds, units, comes, for_revenue=self._for_revenue
        )
        for kind, distribution in enumerate(distributions if self._for_revenue else ()):
            own = kinds == kind
            self.table[own] = distribution.virtual_values.lowest_value(self.table[own])

    def _order(self) -> Ints:
        order = self.setting.order
        if isinstance(order, tuple):
            return np.array(order)
        if order != "given" and self.knows.order:
            raise InputError(
                f"{self.name} must know the order in which unequal bidders come, and it is "
                f'{order!r}. Set `order` in [arrivals] to "given" or a list, or use '
                f"{self._one_price}, which fits any order."
            )
        return np.arange(self.constraint.bidders)

    @property
    def _one_price(self) -> str:
        return "best-price" if self._for_revenue else "static-price"

    def proofs(self) -> list[Proof]:
        estimated = Caveat(Standing.ESTIMATED, "It holds up to the estimate of the prices.")
        caveat = estimated if self.population.estimated else None
        proof = Proof(2, _SOURCE, blind_orders_only=True, caveat=caveat)
        return [] if self._for_revenue else [proof]

    def start(self, evidence: Evidence, trials: Ints) -> MovingPrices:
        return _Selling(self.table, self._place, self._units, len(trials))


def _chances_of_another(turnouts: Mapping[int, float] | None, places: int) -> Floats:
    """For each place in the order: that it is filled, given that the one before it is."""
    if turnouts is None:
        return np.ones(places)
    exactly = np.bincount(list(turnouts), list(turnouts.values()), places + 1)
    at_least = np.cumsum(exactly[::-1])[::-1]
    return np.divide(at_least[1:], at_least[:-1], out=np.zeros(places), where=at_least[1:] > 0)


class _Selling(MovingPrices):
    """`place` is each bidder's in the order. It is empty if arrivals are just counted."""

    def __init__(self, table: Floats, place: Ints, units: int, auctions: int) -> None:
        self._plan = (table, place, units)
        self._come, self._sold = np.zeros(auctions, np.int64), np.zeros(auctions, np.int64)
        self._prices = Prices.met_by_equal_bids(np.empty(auctions))

    def quote(self, bidder: Ints) -> Prices:
        return self._prices._replace(price=_quote(*self._plan, self._come, self._sold, bidder))

    def hear(self, arrivals: Arrivals) -> None:
        self._come += arrivals.bid >= 0
        self._sold += arrivals.picked


@kernel
def _quote(
    table: Floats, places: Ints, units: int, come: Ints, sold: Ints, arriving: Ints
) -> Floats:
    prices, arrivals = np.full(len(arriving), np.inf), len(table)
    for row, bidder in enumerate(arriving):
        if sold[row] < units:
            place = places[bidder] if len(places) else min(come[row], arrivals - 1)
            prices[row] = table[place, column(arrivals, units, place, units - sold[row])]
    return prices
