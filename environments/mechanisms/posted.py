"""Posted prices: buyers come one at a time, and each takes an offer or leaves it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from agents.bidding.strategy import TRUTHFUL
from agents.support.compiled import Floats
from agents.support.lazy import lazy
from auctions.batch.draws import NO_BID, Draws
from auctions.batch.sales import Deals, Sales
from auctions.offers.seller import Answer, Seller
from auctions.offers.visits import Outcome, Visit
from auctions.posted.base import Policy, PythonPolicy
from auctions.posted.user.base import REPEATED_TRIALS
from auctions.rules.evidence import Evidence
from auctions.rules.user import two_answers
from environments.adversary.pricer_search import PricerSearch
from environments.market.bids import Bids, menus
from environments.market.floor import NextBuyer, PostedMarket
from environments.market.orders import Orders, in_sequence, simple_orders, trial_view, user_order
from environments.mechanisms import safeguards
from environments.mechanisms.auction import Auction, Held, Played
from environments.mechanisms.base import Kind, Mechanism
from environments.pricing import pricing_of
from environments.pricing.base import CompiledPricing


@dataclass(frozen=True, eq=False)
class PostedMechanism(Mechanism):
    kind = Kind.POSTED
    rule: Policy

    def auction(self, draws: Draws, bids: Floats | None = None) -> "PostedAuction":
        if bids is None:
            return PostedAuction(self, draws, self.planned_bids(draws))
        return PostedAuction(self.under(strategy=TRUTHFUL), draws, bids)

    @property
    def _simpy_feature(self) -> str | None:
        if isinstance(self.rule, PythonPolicy):
            return self.conditions.simpy_feature or f"the policy {self.rule.name}"
        return self.conditions.simpy_feature


class PostedAuction(Auction):
    """Prices and orders are worked out once, and both engines read the same ones."""

    def __init__(self, mechanism: PostedMechanism, draws: Draws, planned: Floats) -> None:
        super().__init__(mechanism.name, mechanism.constraint, mechanism.conditions, draws)
        self.policy, self._engine = mechanism.rule, mechanism.engine
        reserves = mechanism.reserve.levels(draws)
        offered = (reserves, mechanism.eager, *menus(self.constraint))
        self.bids = Bids(draws.values, draws.as_bids(planned), draws.value_ties, *offered)
        self._pricing = pricing_of(self.policy, Evidence(draws, self.policy))

    def play_in_batch(self) -> Played:
        if self.conditions.timing is None:
            return Played(self._sell(self.bids, self._orders), self._orders.exact)
        orders = self._orders.completed(self.constraint.buyers)
        served, queueing = self._service(orders.buyers, sealed=False)
        bids = self.bids._replace(bid=np.where(served, self.bids.bid, NO_BID))
        # The adversary plans as if everyone will be served, so no order is provably worst.
        return Played(self._sell(bids, orders), np.zeros(self.draws.trials, np.bool_), queueing)

    def settle(self) -> Deals:
        return (self.play_in_batch() if self._engine == "batch" else self.play_in_simpy()).sales

    def hold(self, trials: range) -> Iterator[Held]:
        return map(self._hold, trials)

    def seller(self, trial: int, bids: Bids | None = None) -> Seller:
        """The trial's seller, before anyone has come."""
        bids = bids or self.bids
        reserves, ties = bids.reserves(trial).tolist(), bids.tie[trial].tolist()
        return Seller(self._pricing.pricer(trial), reserves, ties, eager=bids.eager)

    def sold_out(self, visit: Visit) -> bool:
        return (
            visit.outcome is Outcome.NO_OFFER and self._opening.pricer.quote(visit.bidder) < np.inf
        )

    @lazy
    def _opening(self) -> Seller:
        return self.seller(0)

    @property
    def _replayed_trials(self) -> int:
        return 0 if self._pricing.is_slow_in_simpy else super()._replayed_trials

    def _sell(self, bids: Bids, orders: Orders) -> Sales:
        assert isinstance(self._pricing, CompiledPricing)
        sales = self._pricing.sell(bids, orders)
        if self.policy.runs_user_code and not self._pricing.keeps_to_the_constraint:
            for trial in range(self.draws.trials):
                safeguards.require_feasible(self.name, self.constraint, sales.of_trial(trial))
        return sales

    def _hold(self, trial: int) -> Held:
        next_buyer, exact = self._arrivals(trial)
        stall = (self.seller(trial), self._answer(trial))
        market = PostedMarket(self.constraint, self._timetable(trial), self._absent(trial), *stall)
        return Held(market.run(next_buyer), exact and self.conditions.timing is None)

    def _inspect(self, trial: int, held: Held) -> None:
        if self.policy.runs_user_code:
            safeguards.require_feasible(self.name, self.constraint, held.payments)
            safeguards.require_within_bids(self.name, held.visits)
        user_code = self.policy.runs_user_code or self.conditions.runs_user_code
        repeated = user_code and self.draws.opens_the_run and trial < REPEATED_TRIALS
        if repeated and repr(self._hold(trial).stays) != repr(held.stays):
            raise two_answers(self.name)

    @lazy
    def _foreseen(self) -> Bids:
        """The trials as whoever picks the order sees them."""
        if self.conditions.sees_reserves:
            return self.bids
        return self.bids._replace(reserve=np.zeros((1, self.constraint.bidders)))

    @lazy
    def _orders(self) -> Orders:
        order = self.conditions.order
        if self.conditions.almighty:
            assert isinstance(self._pricing, CompiledPricing)
            return self._pricing.worst_orders(self._foreseen, self.conditions)
        assert not callable(order)
        return simple_orders(order, self.constraint, self.draws)

    def _answer(self, trial: int) -> Answer:
        planned, strategy = self.bids.bid[trial].tolist(), self.conditions.strategy
        return lambda bidder, offer: strategy.answer(bidder, planned[bidder], offer)

    def _arrivals(self, trial: int) -> tuple[NextBuyer, bool]:
        conditions = self.conditions
        if callable(conditions.order):
            view = trial_view(self.constraint, self.draws, self._foreseen.reserves(trial), trial)
            return user_order(conditions.order, view), False
        compiled = isinstance(self._pricing, CompiledPricing) and not conditions.strategy.respond
        if compiled or not conditions.almighty:
            order = self._orders.complete(trial, self.constraint.buyers)
            return in_sequence(order), bool(self._orders.exact[trial])
        seller, values = partial(self.seller, trial, self._foreseen), self.bids.value[trial]
        search = PricerSearch(self.policy, conditions, seller, self._answer(trial), values.tolist())
        order, exact = search.worst_order(self._absent(trial))
        return in_sequence(order), exact
