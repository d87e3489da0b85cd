"""What every sealed-bid rule offers, and how reserves apply to all of them."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from agents.support.compiled import Floats, kernel
from auctions.batch.draws import NO_BID, Draws
from auctions.batch.sales import NOBODY, Deals, Sales
from auctions.offers.offer import asked, meets
from auctions.rules.evidence import Evidence
from auctions.rules.rule import Rule


class SealedRule(Rule, ABC):
    ties_often: bool = False
    """Whether bidders with unequal values can tie, so that every trial needs tie-breakers."""

    pays_for_whole_buyers: ClassVar[bool] = True
    """With menus: whether it is a mechanism for buyers, rather than for (buyer, item) pairs."""

    played_in_equilibrium: ClassVar[bool] = False
    """Whether bidders play an equilibrium when the study does not say."""

    gives_shares: bool = False
    """Whether it returns `Shares`: a bidder may get more or less than 1, or lose and pay."""

    @abstractmethod
    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Sales:
        """The winners and payments without reserves. A negative bid cannot win."""

    def sell_above(
        self, draws: Draws, bids: Floats, reserves: Floats | None, *, eager: bool
    ) -> Deals:
        """Eager reserves drop bidders before the rule is run, and lazy ones drop its winners."""
        evidence = Evidence(draws, self)
        ties = draws.fair_ties if self.ties_often else draws.value_ties
        if reserves is None:
            return self.sell(evidence, bids, ties)
        if self.constraint.has_menus:
            # A buyer chooses among items, so each bid counts by what it leaves over its reserve.
            sales = self.sell(evidence, bids - reserves, ties)
            _add_reserves(sales, bids, reserves)
            return sales
        sales = self.sell(evidence, _meeting(bids, reserves) if eager else bids, ties)
        _charge_reserves(sales, bids, reserves)
        return sales


@kernel
def _meeting(bids: Floats, reserves: Floats) -> Floats:
    kept = np.empty(bids.shape)
    for trial in range(len(bids)):
        row = min(trial, len(reserves) - 1)
        for bidder in range(bids.shape[1]):
            bid = bids[trial, bidder]
            kept[trial, bidder] = bid if meets(bid, reserves[row, bidder]) else NO_BID
    return kept


@kernel
def _charge_reserves(sales: Sales, bids: Floats, reserves: Floats) -> None:
    for trial in range(len(bids)):
        row, sold = min(trial, len(reserves) - 1), 0
        for place in range(sales.winners.shape[1]):
            winner, payment = sales.winners[trial, place], sales.payments[trial, place]
            if winner == NOBODY:
                break
            sales.winners[trial, place], reserve = NOBODY, reserves[row, winner]
            if meets(bids[trial, winner], reserve):
                sales.winners[trial, sold] = winner
                sales.payments[trial, sold] = asked(payment, reserve)
                sold += 1


def _add_reserves(sales: Sales, bids: Floats, reserves: Floats) -> None:
    paid = sales.payments + sales.of_winners(np.broadcast_to(reserves, bids.shape))
    np.minimum(paid, sales.of_winners(bids), out=sales.payments)  # rounding may pass the bid
