"""Auctions of one size, on one batch of draws: a mechanism made ready for them, and its money."""

import copy
import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from agents.bidding.strategy import TRUTHFUL
from agents.inference.recovery.base import Response, Values
from agents.sources.logged import Logged
from agents.support.compiled import Floats, Ints
from agents.support.lazy import lazy
from auctions.batch.draws import NO_BID, Draws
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
            found = self._by_rank(self._ranks.as_logged)
        elif self._book.counts is not None and rows.bids_by_the_log(mechanism):
            # Resamples are many, and these bids already say who wins and what they pay.
            levels = self._first_price_levels(mechanism)
            bids = self._first_price_bids(levels, self._of_winners)
            found = self._by_rank(lambda units: bids[:, :units], levels)
        else:
            found = Measured.of(*self.playing(mechanism, every_bid=False))
        if lots.are_plain:
            return found
        _, revenue, winners = found.totals
        if rows.is_anchored(lots, mechanism) and not rows.is_as_logged(lots, mechanism):
            revenue += self._miss(mechanism, winners)
        if lots.unsold is not None:
            revenue += lots.kept[self.auctions] * (max(lots.goods.layers) - winners)
        found.totals[:2] *= self._scales
        return found

    def playing(self, mechanism: Mechanism, *, every_bid: bool = True) -> Playing:
        """With the bids that its bidders make, where those come from the log."""
        ready = self.with_amounts(mechanism)
        if rows.is_as_logged(self._lots, mechanism):
            bids = self._lots.bidding.rows(self.auctions) + self._origins[:, None]
        elif rows.bids_by_the_log(mechanism):
            respond = self._response(self.draws.bidders) if every_bid else self._of_winners
            ranked = self._first_price_bids(self._first_price_levels(mechanism), respond)
            bids = np.full(self._drawn.values.shape, NO_BID)
            np.put_along_axis(bids, self._order[:, : ranked.shape[1]], ranked, axis=1)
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

    @property
    def seats(self) -> Draws:
        """The draws that the seller prepares for."""
        return self.draws.seats if isinstance(self.draws, Seated) else self.draws

    def reserves(self, mechanism: Mechanism) -> Floats:
        """By trial and bidder, with a single row or column where all are alike."""
        levels = self._levels(mechanism)
        return mechanism.reserve.levels(self.draws) if levels is None else levels

    def _levels(self, mechanism: Mechanism) -> Floats | None:
        """None if its reserve can stay as it is."""
        lots, reserve, auctions = self._lots, mechanism.reserve, self.auctions
        if reserve.is_random:
            if not isinstance(reserve, Empirical):
                return None
            levels = reserve.above(self.seats, lots.kept[auctions])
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
            assert isinstance(self.draws.source, Logged)
            levels = self.draws.source.history.monopoly_prices(lots.kept[auctions])
        elif reserve.name == NO_RESERVE.name and not rows.is_anchored(lots, mechanism):
            return None
        else:
            levels = np.zeros(len(auctions))
        if rows.is_anchored(lots, mechanism) and not self._is_as_bid(mechanism):
            levels = np.maximum(levels, self._ranks.opening)
        return levels[:, None]

    def _first_price_levels(self, mechanism: Mechanism) -> Floats:
        levels = self._levels(mechanism)
        return np.zeros(len(self.auctions)) if levels is None else levels[:, 0]

    def _is_as_bid(self, mechanism: Mechanism) -> bool:
        """Whether it starts from the logged bids, which already hold any opening price."""
        lots = self._lots
        first_price = rows.bids_by_the_log(mechanism) and rows.keeps_the_format(lots, mechanism)
        return first_price or rows.is_as_logged(lots, mechanism)

    def _first_price_bids(self, levels: Floats, respond: Response) -> Floats:
        """With the highest value's first. A value below its level just says itself."""
        lots, levels = self._lots, np.minimum(levels, 1e150)
        reserves = levels - self._origins
        if lots.sold_by is SoldBy.FIRST_PRICE and (lots.all_awarded or lots.reserve is not None):
            # Where no new ceiling binds, the bids stay as they were over the log's own floor.
            reserves = np.where(
                levels == self._floors, lots.bidding.floors[self.auctions], reserves
            )
        bids = np.maximum(respond(reserves) + self._origins[:, None], levels[:, None])
        np.minimum(bids, self._ranks.values[:, : bids.shape[1]], out=bids)
        # Noise must not let a lower value outbid a higher one.
        return np.minimum.accumulate(bids, axis=1) if bids.shape[1] > 1 else bids

    def _response(self, bidders: int) -> Response:
        highest = self._ranked._replace(values=self._ranked.values[:, :bidders])
        return self._book.reading.first_price_bids(self.auctions, highest)

    @lazy
    def _of_winners(self) -> Response:
        """Nobody else's bid can matter."""
        return self._response(max(self._lots.goods.layers))

    def _by_rank(self, payments: Callable[[int], Floats], levels: Floats | None = None) -> Measured:
        """The totals if the highest values win, as far as they meet `levels`."""
        layers, totals = self._lots.goods.layers, np.zeros((3, len(self.auctions)))
        values = self._ranks.values[:, : max(layers)]
        wins = np.ones(values.shape) if levels is None else values >= levels[:, None]
        for units, weight in layers.items():
            totals[0] += weight * (values * wins)[:, :units].sum(axis=1)
            totals[1] += weight * (payments(units) * wins[:, :units]).sum(axis=1)
        totals[2] = wins.sum(axis=1)
        return Measured(totals, np.zeros(SHARES))

    def _miss(self, mechanism: Mechanism, winners: Floats) -> Floats | float:
        if rows.bids_by_the_log(mechanism) and self._lots.sold_by is SoldBy.FIRST_PRICE:
            return 0.0
        misses = self._first_price_misses if rows.bids_by_the_log(mechanism) else self._misses
        missed: Floats = misses[np.arange(len(winners)), winners.astype(np.int64)]
        return missed

    @lazy
    def _misses(self) -> Floats:
        """By how many still win: what they paid in the log, less what the model says of the log."""
        return self._summed(None)

    @lazy
    def _first_price_misses(self) -> Floats:
        return self._summed(self._first_price_bids(self._ranks.opening, self._of_winners))

    def _summed(self, bids: Floats | None) -> Floats:
        ranks = self._ranks
        misses = np.zeros((len(self.auctions), self.draws.bidders + 1))
        for units, weight in self._lots.goods.layers.items():
            model = ranks.by_second_price(units) if bids is None else bids[:, :units]
            misses[:, 1 : units + 1] += weight * (ranks.as_logged(units) - model)
        return np.cumsum(misses, axis=1)

    @lazy
    def _ranked(self) -> Values:
        return self._drawn.highest_first()

    @lazy
    def _ranks(self) -> Ranks:
        return Ranks.of(self._lots, self.auctions, self._ranked)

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
