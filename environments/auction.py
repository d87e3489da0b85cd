"""One mechanism on one batch of draws, on either engine."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Flags, Floats
from agents.support.errors import UserCodeError
from agents.support.lazy import lazy
from auctions.draws import Draws
from auctions.mechanism import Mechanism
from auctions.posted.base import Evidence
from auctions.price_list import PriceList
from auctions.pricers import ListPricer, Pricers
from auctions.sales import Sales, no_sales
from auctions.seller import Answer, Seller
from auctions.visits import Outcome, Visit
from environments import batch
from environments.adversary import worst_orders
from environments.adversary.pricer_search import PricerSearch
from environments.bids import Bids, menus
from environments.conditions import Conditions
from environments.market import Market, NextBuyer, Stay
from environments.orders import Orders, TrialView, in_sequence, simple_orders, user_order
from environments.timing import Timetables

_REPLAYED_TRIALS = 3
_REPLAYED_BIDDERS = 300
_REPEATED_TRIALS = 8


class EngineMismatchError(RuntimeError):
    """The batch engine and SimPy disagreed on a trial, so neither can be trusted."""


class Played(NamedTuple):
    """`queueing` has three rows: the share unserved, the share too late, and wait per buyer."""

    sales: Sales
    exact: Flags
    queueing: Floats | None = None


class Auction:
    """Prices and orders are worked out once, and both engines read the same ones."""

    def __init__(self, mechanism: Mechanism, conditions: Conditions, draws: Draws) -> None:
        self.mechanism, self.conditions, self.draws = mechanism, conditions, draws
        self.policy, self.constraint = mechanism.policy, mechanism.policy.constraint
        self._evidence = Evidence(draws, self.policy)
        values = draws.values
        planned = conditions.strategy.planned_bids(values)
        if "bids" in draws.fixed:
            planned = draws.numbers("bids")
        reserves, eager = mechanism.reserve.levels(draws), mechanism.eager
        self.bids = Bids(
            values, planned, draws.value_ties, reserves, eager, *menus(self.constraint)
        )

    def play(self, engine: str) -> Played:
        return self._play_batch() if engine == "batch" else self._play_simpy()

    def seller(self, trial: int) -> Seller:
        """The trial's seller, before anyone has come."""
        reserves, ties = self.bids.reserve[trial].tolist(), self.bids.tie[trial].tolist()
        return Seller(self._pricers(trial), reserves, ties, eager=self.bids.eager)

    def hold(self, trial: int) -> tuple[list[Stay], bool]:
        """One trial in the SimPy market, and whether its order was provably the worst."""
        next_buyer, exact = self._arrivals(trial)
        market = Market(
            self.constraint, self.seller(trial), self._answer(trial), self._times[trial]
        )
        # The adversary plans as if everyone will be served.
        return market.run(next_buyer), exact and self.conditions.timing is None

    def verify(self, sales: Sales) -> None:
        """Replay the first trials of a batch run in SimPy, and stop if the engines disagree."""
        affordable = max(1, _REPLAYED_BIDDERS // self.constraint.bidders)
        for trial in range(min(self.draws.trials, _REPLAYED_TRIALS, affordable)):
            replayed = _payments(self.hold(trial)[0])
            if replayed != sales.of_trial(trial):
                raise EngineMismatchError(
                    f"The engines disagree on trial {trial} of {self.mechanism.name} with seed "
                    f"{self.draws.seed}: the batch engine charged {sales.of_trial(trial)} and "
                    f"SimPy {replayed}. This is a bug in prophet-auctions; please report it."
                )

    def _play_batch(self) -> Played:
        sales = batch.sell(self._prices, self.bids, self._orders, self.constraint.most_winners)
        if self.policy.runs_user_code:
            for trial in range(self.draws.trials):
                self._require_feasible(list(sales.of_trial(trial)))
        return Played(sales, self._orders.exact)

    def _play_simpy(self) -> Played:
        trials = self.draws.trials
        sales, exact = no_sales(trials, self.constraint.most_winners), np.zeros(trials, np.bool_)
        queueing = None if self.conditions.timing is None else np.zeros((3, trials))
        for trial in range(trials):
            stays, exact[trial] = self.hold(trial)
            payments = _payments(stays)
            if self.policy.runs_user_code:
                self._require_feasible(list(payments))
                self._require_within_bids(stays)
            if self._runs_user_code and self.draws.chunk == 0 and trial < _REPEATED_TRIALS:
                self._require_repeatable(trial, stays)
            sales.winners[trial, : len(payments)] = list(payments)
            sales.payments[trial, : len(payments)] = list(payments.values())
            if queueing is not None:
                queueing[:, trial] = _queueing(stays)
        return Played(sales, exact, queueing)

    def _require_feasible(self, winners: list[int]) -> None:
        if not self.constraint.is_feasible(winners):
            raise UserCodeError(
                f"{self.mechanism.name} sold to bidders {sorted(winners)}, who are not feasible "
                "together. A policy must quote no price when constraint.is_feasible is false."
            )

    def _require_within_bids(self, stays: list[Stay]) -> None:
        for visit in visits_of(stays):
            if visit.payment > visit.bid:
                raise UserCodeError(
                    f"{self.mechanism.name} charged {visit.payment:g} for a bid of {visit.bid:g}. "
                    "`commit` may charge at most the bid."
                )

    def _require_repeatable(self, trial: int, stays: list[Stay]) -> None:
        if repr(self.hold(trial)[0]) != repr(stays):
            raise UserCodeError(
                f"{self.mechanism.name} gave two answers for one auction. Your Python must draw "
                "only from its `rng`, and keep nothing from one auction to the next."
            )

    @property
    def _runs_user_code(self) -> bool:
        strategy, order = self.conditions.strategy, self.conditions.order
        return self.policy.runs_user_code or strategy.respond is not None or callable(order)

    @lazy
    def _prices(self) -> PriceList:
        return self.policy.price_list(self._evidence)

    @lazy
    def _pricers(self) -> Pricers:
        if self.policy.has_price_list:
            return partial(ListPricer, self._prices)
        return self.policy.pricers(self._evidence)

    @lazy
    def _orders(self) -> Orders:
        if self.conditions.almighty:
            return worst_orders(self._prices, self.bids, self.conditions, self.constraint.has_menus)
        return simple_orders(self.conditions.order, self.constraint, self.draws)

    @lazy
    def _times(self) -> Timetables:
        return Timetables(self.conditions.timing, self.draws, self.constraint.buyers)

    def _answer(self, trial: int) -> Answer:
        planned, strategy = self.bids.bid[trial].tolist(), self.conditions.strategy
        return lambda bidder, offer: strategy.answer(bidder, planned[bidder], offer)

    def _arrivals(self, trial: int) -> tuple[NextBuyer, bool]:
        conditions, draws = self.conditions, self.draws
        if callable(conditions.order):
            arrays = (self.bids.value, draws.samples, self.bids.reserve)
            values, samples, reserves = (array[trial].copy() for array in arrays)
            rng = draws.trial_stream("order", trial)
            view = TrialView(self.constraint, values, samples, reserves, rng)
            return user_order(conditions.order, view), False
        compiled = self.policy.has_price_list and conditions.strategy.respond is None
        if compiled or not conditions.almighty:
            order = self._orders.complete(trial, self.constraint.buyers)
            return in_sequence(order), bool(self._orders.exact[trial])
        values_now = self.bids.value[trial].tolist()
        seller = partial(self.seller, trial)
        search = PricerSearch(self.policy, conditions, seller, self._answer(trial), values_now)
        order, exact = search.worst_order()
        return in_sequence(order), exact


def visits_of(stays: Sequence[Stay]) -> list[Visit]:
    return [visit for stay in stays for visit in stay.visits]


def _payments(stays: Sequence[Stay]) -> dict[int, float]:
    return {visit.bidder: visit.payment for visit in visits_of(stays) if visit.won}


def _queueing(stays: Sequence[Stay]) -> tuple[float, float, float]:
    outcomes = [stay.visits[0].outcome for stay in stays]
    left, late = outcomes.count(Outcome.LEFT), outcomes.count(Outcome.TOO_LATE)
    return (
        (left + late) / len(stays),
        late / len(stays),
        math.fsum(s.waited for s in stays) / len(stays),
    )
