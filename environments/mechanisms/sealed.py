"""Sealed bids: the seller hears every bid, and then decides."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.bidding.strategy import TRUTHFUL
from agents.support.compiled import Flags, Floats
from agents.support.lazy import lazy
from auctions.batch.draws import NO_BID, Draws
from auctions.batch.sales import Deal, Deals, Sales, Shares
from auctions.offers import offer
from auctions.offers.visits import Outcome, Visit
from auctions.rules.reserves import NO_RESERVE
from auctions.sealed.base import SealedRule
from environments.market.floor import NextBuyer, SealedMarket, Stay
from environments.market.orders import Orders, in_sequence, simple_orders, trial_view, user_order
from environments.market.queues import Service, lowest_heard
from environments.mechanisms.auction import Auction, Held, Played
from environments.mechanisms.base import Kind, Mechanism
from environments.mechanisms.safeguards import require_feasible_shares


@dataclass(frozen=True, eq=False)
class SealedMechanism(Mechanism):
    kind = Kind.SEALED
    rule: SealedRule

    def auction(self, draws: Draws, bids: Floats | None = None) -> "SealedAuction":
        if bids is None:
            return SealedAuction(self, draws)
        return SealedAuction(self.under(strategy=TRUTHFUL), draws, bids)

    @property
    def settles_in_python(self) -> bool:
        asks_for_orders = self.order_matters and callable(self.conditions.order)
        return asks_for_orders or not self.constraint.compiled

    @property
    def order_matters(self) -> bool:
        return self.conditions.timing is not None


class SealedAuction(Auction):
    def __init__(
        self, mechanism: SealedMechanism, draws: Draws, bids: Floats | None = None
    ) -> None:
        super().__init__(mechanism.name, mechanism.constraint, mechanism.conditions, draws)
        self.mechanism, self._given = mechanism, bids
        self.reserves = mechanism.reserve.levels(draws)

    def play_in_batch(self) -> Played:
        if self.conditions.timing is None:
            return Played(self._sell_among(self._ranking))
        heard, queueing = self._hearing()
        return Played(self._sell_among(np.where(heard, self._ranking, NO_BID)), None, queueing)

    def settle(self) -> Deals:
        if self.conditions.timing is None:
            return self._sell_among(self._ranking)
        return self._sell_among(np.where(self._heard(), self._ranking, NO_BID))

    def sell(self, bids: Floats) -> Deals:
        mechanism = self.mechanism
        reserves = None if mechanism.reserve.name == NO_RESERVE.name else self.reserves
        return mechanism.rule.sell_above(self.draws, bids, reserves, eager=mechanism.eager)

    @lazy
    def bids(self) -> Floats:
        if "bids" in self.draws.fixed:
            return self.draws.as_bids(self.draws.values)
        if self._given is not None:
            return self.draws.as_bids(self._given)
        return self.draws.as_bids(self.mechanism.planned_bids(self.draws))

    @property
    def _symmetric(self) -> Equilibrium | None:
        """In such an equilibrium the highest values win, so only their bids need be worked out."""
        equilibrium = None if "bids" in self.draws.fixed else self.mechanism.equilibrium
        return equilibrium if equilibrium is not None and equilibrium.symmetric else None

    @property
    def _ranking(self) -> Floats:
        return self.draws.as_bids(self.draws.values) if self._symmetric else self.bids

    def _sell_among(self, ranking: Floats) -> Deals:
        sales = self.sell(ranking)
        if self.mechanism.rule.runs_user_code:
            assert isinstance(sales, Shares)
            require_feasible_shares(self.name, self.constraint, self.draws, ranking, sales.shares)
        if (equilibrium := self._symmetric) is None:
            return sales
        assert isinstance(sales, Sales)
        values, ties = map(sales.of_winners, (self.draws.values, self.draws.value_ties))
        return sales._replace(payments=equilibrium.bids(np.maximum(sales.winners, 0), values, ties))

    def hold(self, trials: range) -> Iterator[Held]:
        """Each trial's market settles who is there to bid, and one call of the rule serves all."""
        heard = np.full(self.bids.shape, NO_BID)
        markets = [self._gather(trial, heard[trial]) for trial in trials]
        sales = self._sell_among(
            np.where(heard < 0, heard, self._ranking) if self._symmetric else heard
        )
        for trial, stays in zip(trials, markets, strict=True):
            deals = sales.deals(trial)
            settled = [self._settled(stay, trial, heard[trial], deals) for stay in stays]
            yield Held(settled, shares=deals)

    @property
    def _replayed_trials(self) -> int:
        """A user's rule would see every other trial with no bids, and it has checks of its own."""
        return 0 if self.mechanism.rule.runs_user_code else super()._replayed_trials

    def _no_deals(self) -> Deals:
        if self.mechanism.rule.gives_shares:
            return Shares.of_everyone(*np.zeros((2, self.draws.trials, self.draws.bidders)))
        return super()._no_deals()

    def _heard(self) -> Flags:
        """Who is there when the seller decides. No bid can change that."""
        draws = self.draws
        if draws.trials > draws.size:  # its rows are repeats
            distinct = SealedAuction(self.mechanism, draws.with_rows(range(draws.size)))
            return distinct._heard()[draws.kept]
        if callable(self.conditions.order):
            bids = np.full((draws.trials, draws.bidders), NO_BID)
            for trial in range(draws.trials):
                self._gather(trial, bids[trial])
            return bids >= 0
        return self._hearing().served

    def _hearing(self) -> Service:
        orders = self._orders.buyers
        if self.conditions.almighty:
            orders = lowest_heard(self._times, orders)
        return self._service(orders, sealed=True)

    def _gather(self, trial: int, heard: Floats) -> list[Stay]:
        market = SealedMarket(self.constraint, self._timetable(trial), self._absent(trial))
        stays, strategy = market.run(self._arrivals(trial)), self.conditions.strategy
        planned, reserves = self.bids[trial].tolist(), self._reserves(trial).tolist()
        for stay in stays:
            for bidder in () if stay.visits else self.constraint.menu(stay.buyer):
                heard[bidder] = strategy.answer(bidder, planned[bidder], reserves[bidder])
        return stays

    def _settled(self, stay: Stay, trial: int, bids: Floats, deals: dict[int, Deal]) -> Stay:
        def visit(bidder: int) -> Visit:
            bid, reserve = float(bids[bidder]), float(self._reserves(trial)[bidder])
            share, payment = deals.get(bidder, (0.0, 0.0))
            if share:
                return Visit(bidder, bid, payment / share, reserve, Outcome.WON, payment)
            outcome = Outcome.LOST if offer.meets(bid, reserve) else Outcome.BELOW_RESERVE
            return Visit(bidder, bid, math.inf, reserve, outcome, payment)

        menu = self.constraint.menu(stay.buyer)
        return stay if stay.visits else stay._replace(visits=list(map(visit, menu)))

    def _reserves(self, trial: int) -> Floats:
        row: Floats = self.reserves[min(trial, len(self.reserves) - 1)]
        return row

    def _arrivals(self, trial: int) -> NextBuyer:
        order = self.conditions.order
        if callable(order):
            seen = self._reserves(trial) * self.conditions.sees_reserves
            return user_order(order, trial_view(self.constraint, self.draws, seen, trial))
        buyers = self._orders.complete(trial, self.constraint.buyers)
        if self.conditions.almighty and self.conditions.timing is not None:
            buyers = self._lowest_heard(trial, buyers)
        return in_sequence(buyers)

    def _lowest_heard(self, trial: int, rising: list[int]) -> list[int]:
        """The lowest buyers get the places that are heard. That is likely, not proved, worst."""
        market = SealedMarket(self.constraint, self._timetable(trial), set())
        stays = market.run(in_sequence(rising))
        places = sorted(range(len(stays)), key=lambda place: bool(stays[place].visits))
        return [buyer for _, buyer in sorted(zip(places, rising, strict=True))]

    @lazy
    def _orders(self) -> Orders:
        order = self.conditions.order
        assert not callable(order)
        if self.conditions.almighty:  # without time, any order will do
            order = "given" if self.conditions.timing is None else "increasing"
        return simple_orders(order, self.constraint, self.draws)
