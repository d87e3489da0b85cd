"""Auctions of one size, on one batch of draws: a mechanism made ready for them, and its money."""

import copy
import dataclasses
from typing import NamedTuple

import numpy as np

from agents.bidding.strategy import TRUTHFUL
from agents.inference.recovery.base import Values
from agents.sources.logged import Logged
from agents.support.compiled import Floats, Ints
from agents.support.lazy import lazy
from auctions.batch.draws import Draws
from auctions.posted.base import FixedPolicy, Prices
from auctions.posted.fixed_price import FixedPrice
from auctions.rules.evidence import Evidence
from auctions.rules.reserves import NO_RESERVE, Empirical, Fixed, Given, InForce, Learned, Monopoly
from environments.mechanisms.base import Mechanism
from environments.plans.base import SHARES, Measured
from environments.plans.replay import rows
from environments.plans.replay.book import Book
from environments.plans.replay.lots import SoldBy
from environments.plans.replay.ranks import Ranks
from environments.plans.replay.seats import Seated


class Playing(NamedTuple):
    mechanism: Mechanism
    draws: Draws


class Sitting:
    """`auctions` and `drawn` have a row for each trial. `best` is each segment's best reserve."""

    def __init__(
        self, book: Book, best: Floats, auctions: Ints, drawn: Values, draws: Draws
    ) -> None:
        self._book, self._lots, self._best = book, book.lots, best
        self.auctions, self._drawn, self.draws = auctions, drawn, draws

    def measure(self, mechanism: Mechanism) -> Measured:
        lots = self._lots
        if rows.is_as_logged(lots, mechanism):
            found = Measured(self._as_logged(), np.zeros(SHARES))
        else:
            found = Measured.of(*self.playing(mechanism))
        if lots.are_plain:
            return found
        _, revenue, winners = found.totals
        if rows.is_anchored(lots, mechanism) and not rows.is_as_logged(lots, mechanism):
            misses = self._first_price_misses if rows.bids_by_the_log(mechanism) else self._misses
            revenue += misses[np.arange(len(winners)), winners.astype(np.int64)]
        if lots.unsold is not None:
            revenue += lots.kept[self.auctions] * (max(lots.goods.layers) - winners)
        found.totals[:2] *= self._scales
        return found

    def playing(self, mechanism: Mechanism) -> Playing:
        """With the bids that its bidders make, where those come from the log."""
        ready = self.with_amounts(mechanism)
        if rows.is_as_logged(self._lots, mechanism):
            bids = self._lots.bidding.rows(self.auctions) + self._origins[:, None]
        elif rows.bids_by_the_log(mechanism):
            bids = self._first_price_bids(ready.reserve.levels(self.draws)[:, 0])
        else:
            return Playing(ready, self.draws)
        draws = copy.copy(self.draws)
        draws.fixed = {"bids": bids, **draws.fixed}
        return Playing(ready.under(strategy=TRUTHFUL), draws)

    def with_amounts(self, mechanism: Mechanism) -> Mechanism:
        """Its reserves and prices for these very lots, as rules see them."""
        if (levels := self._levels(mechanism)) is not None:
            given = Given(levels, eager=mechanism.reserve.eager)
            mechanism = dataclasses.replace(mechanism, reserve=given)
        if isinstance(rule := mechanism.rule, FixedPrice) and self._lots.lowest_wins:
            prices = self._lots.for_rules(float(rule.price[0]), self.auctions)
            mechanism = dataclasses.replace(mechanism, rule=_PricesByLot(rule, prices))
        return mechanism

    def _levels(self, mechanism: Mechanism) -> Floats | None:
        """None if its reserve can stay as it is."""
        lots, reserve, auctions = self._lots, mechanism.reserve, self.auctions
        if reserve.is_random:
            seats = self.draws.seats if isinstance(self.draws, Seated) else self.draws
            if not isinstance(reserve, Empirical):
                return None
            levels = reserve.above(seats, lots.kept[auctions])
            return self.draws.by_arrival(levels) if isinstance(self.draws, Seated) else levels
        if lots.are_plain and not isinstance(reserve, InForce):
            return None
        if mechanism.knows.hindsight:
            levels = np.maximum(self._best[lots.segments[auctions]], self._floors)
        elif isinstance(reserve, Learned):
            levels = np.maximum(self._book.learned.by_auction[auctions], self._floors)
        elif isinstance(reserve, InForce):
            levels = self._floors
        elif isinstance(reserve, Fixed):
            levels = lots.for_rules(float(reserve.amounts[0]), auctions)
        elif isinstance(reserve, Monopoly):
            levels = self._monopoly_prices()
        elif reserve.name == NO_RESERVE.name and not rows.is_anchored(lots, mechanism):
            return None
        else:
            levels = np.zeros(len(auctions))
        if rows.is_anchored(lots, mechanism) and not self._is_as_bid(mechanism):
            levels = np.maximum(levels, self._ranks.opening)
        return levels[:, None]

    def _is_as_bid(self, mechanism: Mechanism) -> bool:
        """Whether it starts from the logged bids, which already hold any opening price."""
        lots = self._lots
        first_price = rows.bids_by_the_log(mechanism) and rows.keeps_the_format(lots, mechanism)
        return first_price or rows.is_as_logged(lots, mechanism)

    def _monopoly_prices(self) -> Floats:
        assert isinstance(self.draws.source, Logged)
        history, kept = self.draws.source.history, self._lots.kept[self.auctions]
        if kept.any():
            return np.maximum(history.virtual_values.lowest_value(kept), kept)
        return np.full(len(kept), history.monopoly_price)

    def _first_price_bids(self, levels: Floats) -> Floats:
        lots, values = self._lots, self._drawn.values + self._origins[:, None]
        levels = np.broadcast_to(np.minimum(levels, 1e150), len(values))
        # Where no ceiling binds, the bids stay as they were over the log's own floor.
        floors = lots.bidding.floors[self.auctions]
        as_logged = (levels == self._floors) & lots.reading.estimated & self._ranks.pays_its_bid
        reserves = np.where(
            as_logged & (lots.all_awarded or lots.reserve is not None),
            floors,
            levels - self._origins,
        )
        bids = self._book.reading.first_price_bids(self.auctions, self._drawn, reserves)
        bids = np.minimum(np.maximum(bids + self._origins[:, None], levels[:, None]), values)
        # Noise must not let a lower value outbid a higher one.
        ranked = np.minimum.accumulate(np.take_along_axis(bids, self._order, axis=1), axis=1)
        np.put_along_axis(bids, self._order, ranked, axis=1)
        return bids

    def _as_logged(self) -> Floats:
        ranks, totals = self._ranks, np.zeros((3, len(self.auctions)))
        for units, weight in self._lots.goods.layers.items():
            totals[0] += weight * ranks.values[:, :units].sum(axis=1)
            totals[1] += weight * ranks.as_logged(units).sum(axis=1)
        totals[2] = min(max(self._lots.goods.layers), self.draws.bidders)
        return totals

    @lazy
    def _misses(self) -> Floats:
        """By how many still win: what they paid in the log, less what the model says of the log."""
        return self._summed(None)

    @lazy
    def _first_price_misses(self) -> Floats:
        if self._lots.sold_by is SoldBy.FIRST_PRICE:
            return self._summed(self._ranks.bids)
        return self._summed(np.sort(self._first_price_bids(self._ranks.opening), axis=1)[:, ::-1])

    def _summed(self, bids: Floats | None) -> Floats:
        ranks = self._ranks
        misses = np.zeros((len(self.auctions), self.draws.bidders + 1))
        for units, weight in self._lots.goods.layers.items():
            model = ranks.by_second_price(units) if bids is None else bids[:, :units]
            misses[:, 1 : units + 1] += weight * (ranks.as_logged(units) - model)
        return np.cumsum(misses, axis=1)

    @lazy
    def _ranks(self) -> Ranks:
        return Ranks.of(self._lots, self.auctions, self._drawn)

    @lazy
    def _order(self) -> Ints:
        return np.argsort(-self._drawn.values, axis=1, kind="stable")

    @lazy
    def _origins(self) -> Floats:
        return self._lots.origins[self.auctions]

    @lazy
    def _floors(self) -> Floats:
        return self._lots.floors[self.auctions]

    @lazy
    def _scales(self) -> Floats:
        return self._lots.scales[self.auctions]


class _PricesByLot(FixedPolicy):
    def __init__(self, rule: FixedPrice, prices: Floats) -> None:
        super().__init__(rule.setting, rule.entry)
        self._prices = prices

    def prices(self, evidence: Evidence) -> Prices:
        return Prices.met_by_equal_bids(self._prices[:, None])
