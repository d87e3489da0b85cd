"""A whole log's values, and what follows from them: histories, best reserves, the model's check."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.inference.recovery.base import Reading, Values
from agents.sources.logged import History, Log
from agents.support.compiled import Floats, Ints
from auctions.batch.draws import stream
from environments.plans.replay.calendar import Calendar, Step
from environments.plans.replay.hindsight import Hindsight, Wins, learned_reserves
from environments.plans.replay.lots import Lots, SoldBy
from environments.plans.replay.ranks import Ranks

_BEYOND_NOISE = 2.58
"""Standard errors, which chance passes once in a hundred logs."""


class Check(NamedTuple):
    """By how much second price misses what first price was paid, as a share of that.

    With `by_lot`, each lot counts alike, whatever its scale.
    """

    miss: float
    margin: float
    fits: bool
    by_lot: bool


class Learned(NamedTuple):
    """The reserve learned for each auction, and for each segment's next one."""

    by_auction: Floats
    coming: list[float]


@dataclass(frozen=True, eq=False)
class Book:
    """In a resample, `counts` says how often each auction came up."""

    lots: Lots
    calendar: Calendar
    seed: int
    counts: Ints | None = None

    @cached_property
    def reading(self) -> Reading:
        reading = self.lots.reading
        return reading if self.counts is None else reading.resampled(self.counts)

    @cached_property
    def everyone(self) -> Values:
        """One draw of all values, which is what mechanisms learn from."""
        if not self.reading.estimated:
            bidding = self.lots.bidding
            return Values(bidding.bids, bidding.floors, np.broadcast_to(1.0, bidding.floors.shape))
        return self.reading.every_value(stream(self.seed, "values to learn from"))

    def history(self, step: Step) -> History:
        return History(self._for_rules, step.first, step.stop)

    @cached_property
    def wins(self) -> Wins:
        lots, bidding, parts = self.lots, self.lots.bidding, list[Wins]()
        for auctions in bidding.by_size():
            values = self.everyone.values[bidding.places(auctions)].reshape(len(auctions), -1)
            drawn = Values(values, self.everyone.opening[auctions], self.everyone.factor[auctions])
            ranks = Ranks.of(lots, auctions, drawn.highest_first())
            weights = lots.scales[auctions] * (1 if self.counts is None else self.counts[auctions])
            for units, weight in lots.goods.layers.items():
                price = ranks.by_second_price(units)
                each = (
                    auctions[:, None],
                    ranks.values[:, :units],
                    price,
                    weight * weights[:, None],
                )
                rest = (ranks.as_logged(units) - price, lots.kept[auctions, None])
                parts.append(Wins(*(a.ravel() for a in np.broadcast_arrays(*each, *rest))))
        wins = Wins(*map(np.concatenate, zip(*parts, strict=True)))
        order = np.argsort(wins.auction, kind="stable")
        order = order[(wins.winning[order] >= 0) & (wins.weight[order] > 0)]
        return wins.only(order)

    @cached_property
    def hindsights(self) -> list[Hindsight]:
        """For the auctions that each segment replays."""
        return [Hindsight(self.wins.between(s.start, s.stop)) for s in self.calendar.segments]

    @cached_property
    def learned(self) -> Learned:
        learned, calendar = Learned(np.zeros(len(self.lots.log.sizes)), []), self.calendar
        for number, segment in enumerate(calendar.segments):
            opening, stops = int(calendar.bounds[number]), calendar.renewals(number)
            firsts = np.maximum(stops - (calendar.window or segment.stop), opening)
            reserves = learned_reserves(self.wins.between(opening, segment.stop), firsts, stops)
            learned.by_auction[stops[0] : stops[-1]] = np.repeat(reserves[:-1], np.diff(stops))
            learned.coming.append(float(reserves[-1]))
        return learned

    @cached_property
    def check(self) -> Check | None:
        """In the model, the two formats earn the same."""
        lots, wins = self.lots, self.wins
        if lots.sold_by is not SoldBy.FIRST_PRICE or not self.reading.estimated:
            return None
        gaps, paid = (
            np.bincount(wins.auction, wins.weight * each, len(lots.log.sizes)).astype(np.float64)
            for each in (-wins.extra, wins.losing + wins.extra)
        )
        if lots.lowest_wins:
            gaps, paid = -gaps, lots.outlays - paid
        in_money = _checked(gaps, paid, by_lot=False)
        # A few large lots can hide in money what is plain lot by lot.
        by_lot = _checked(gaps / lots.scales, paid / lots.scales, by_lot=True)
        return by_lot if in_money.fits and not by_lot.fits else in_money

    @cached_property
    def fits(self) -> bool:
        """Whether rows of other formats can be compared with the log's own."""
        if self.lots.sold_by is SoldBy.ASCENDING:
            return not self.reading.common_share
        return self.check is None or self.check.fits

    @cached_property
    def _for_rules(self) -> Log:
        lots, values = self.lots, self.everyone.values
        if lots.lowest_wins:
            values = lots.values_for_rules(values)
        return lots.log if values is lots.log.bids else Log(lots.log.labels, lots.log.start, values)


def _checked(gaps: Floats, paid: Floats, *, by_lot: bool) -> Check:
    unit = float(paid.mean()) or 1.0
    miss, error = float(gaps.mean()) / unit, float(gaps.std(ddof=1) / np.sqrt(len(gaps))) / unit
    margin = _BEYOND_NOISE * error + 1e-6
    return Check(miss, margin, abs(miss) <= margin, by_lot)
