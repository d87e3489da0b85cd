"""What every sealed-bid rule offers, and how reserves apply to all of them."""

import copy
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from agents.support.compiled import Floats, kernel, routine
from auctions.batch.draws import NO_BID, Draws
from auctions.batch.sales import NOBODY, Deals, Sales, Shares
from auctions.constraints.positions import Positions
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

    shares_out: ClassVar[bool] = False
    """Whether `sell` returns `Shares`, as it must to give part of a unit or to charge a loser."""

    @abstractmethod
    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Deals:
        """The outcome without reserves. A negative bid neither wins nor pays.

        `Sales` on positions list the winners by slot, with what each pays for a click.
        """

    @property
    def gives_shares(self) -> bool:
        """Whether `sell_above` returns `Shares`."""
        return self.shares_out or isinstance(self.constraint, Positions)

    def sell_above(
        self, draws: Draws, bids: Floats, reserves: Floats | None, *, eager: bool
    ) -> Deals:
        """Eager reserves drop bidders before the rule is run, and lazy ones drop its winners."""
        evidence = Evidence(draws, self)
        ties = draws.fair_ties if self.ties_often else draws.value_ties
        if reserves is not None and self.constraint.has_menus and not self.shares_out:
            # A buyer chooses among items, so each bid counts by what it leaves over its reserve.
            return _with_reserves_added(self.sell(evidence, bids - reserves, ties), bids, reserves)
        heard = _meeting(bids, reserves) if reserves is not None and eager else bids
        if isinstance(self.constraint, Positions) and not self.shares_out:
            sold: Deals = self._sell_slots(self.constraint, evidence, heard, ties, reserves)
        else:
            sold = self.sell(evidence, heard, ties)
        if reserves is None:
            return sold
        if isinstance(sold, Shares):
            sold = Shares(sold.bidders, sold.shares.copy(), sold.payments.copy())  # may be a user's
            _charge_reserves_on_shares(sold, bids, reserves)
        else:
            _charge_reserves(sold, bids, reserves)
        return sold

    def _sell_slots(
        self,
        slots: Positions,
        evidence: Evidence,
        bids: Floats,
        ties: Floats,
        reserves: Floats | None,
    ) -> Shares:
        """A truthful rule sells each layer of clicks at the least bid that wins that layer."""
        layers = list(slots.layers()) if self.truthful else [(slots.clicks, slots)]
        paid = np.zeros((len(bids), slots.most_winners))
        for clicks, layer in layers:
            rule = copy.copy(self)
            rule.constraint = layer
            sales = rule.sell(evidence, bids, ties)
            assert isinstance(sales, Sales)
            if reserves is not None:
                least = sales.of_winners(np.broadcast_to(reserves, bids.shape))
                np.maximum(sales.payments, least, out=sales.payments)
            paid[:, : layer.most_winners] += clicks * sales.payments
            winners = sales.winners  # the last layer has them all
        sold = Shares(winners, np.zeros(paid.shape), paid)
        _scale_by_quality(sold, bids, slots.clicks, slots.quality)
        return sold


@routine
def _scale_by_quality(sold: Shares, bids: Floats, clicks: Floats, quality: Floats) -> None:
    for trial in range(len(bids)):
        for slot in range(len(clicks)):
            winner = sold.bidders[trial, slot]
            if winner == NOBODY:
                break
            share = sold.shares[trial, slot] = quality[winner] * clicks[slot]
            due = quality[winner] * sold.payments[trial, slot]
            sold.payments[trial, slot] = min(due, share * bids[trial, winner])  # despite rounding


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


@kernel
def _charge_reserves_on_shares(sold: Shares, bids: Floats, reserves: Floats) -> None:
    """A bid below its reserve gets and pays nothing. The rest pay at least that for each share."""
    for trial in range(len(bids)):
        row = min(trial, len(reserves) - 1)
        for place, bidder in enumerate(sold.bidders[min(trial, len(sold.bidders) - 1)]):
            if bidder == NOBODY:
                break
            least = sold.shares[trial, place] * reserves[row, bidder]
            if not meets(bids[trial, bidder], reserves[row, bidder]):
                sold.shares[trial, place] = sold.payments[trial, place] = 0.0
            elif least > 0:
                sold.payments[trial, place] = asked(sold.payments[trial, place], least)


def _with_reserves_added(sales: Deals, bids: Floats, reserves: Floats) -> Sales:
    assert isinstance(sales, Sales)
    paid = sales.payments + sales.of_winners(np.broadcast_to(reserves, bids.shape))
    np.minimum(paid, sales.of_winners(bids), out=sales.payments)  # rounding may pass the bid
    return sales
