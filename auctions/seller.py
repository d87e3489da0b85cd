"""The seller of one auction: a policy's prices, with reserves and payments on top."""

import math
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import NamedTuple

from auctions.posted.base import Pricer
from auctions.ties import Ranked, tie_of


class Outcome(StrEnum):
    WON = "won"
    NO_OFFER = "no offer"
    BELOW_PRICE = "below price"
    BELOW_RESERVE = "below reserve"
    BELOW_LAZY_RESERVE = "below lazy reserve"
    REFUSED = "refused"
    CHOSE_ANOTHER = "chose another"
    LEFT = "left"
    TOO_LATE = "too late"


class Visit(NamedTuple):
    """What happened to one bidder. `price` is the policy's, and infinite without an offer."""

    bidder: int
    bid: float
    price: float
    reserve: float
    outcome: Outcome
    payment: float = 0.0

    @property
    def won(self) -> bool:
        return self.outcome is Outcome.WON

    @property
    def reached_policy(self) -> bool:
        """Whether the policy was asked to commit, which is what changes its state."""
        return self.outcome in (Outcome.WON, Outcome.BELOW_LAZY_RESERVE, Outcome.REFUSED)


Answer = Callable[[int, float], float]
"""From a bidder and the offer to the bid."""


class Seller:
    def __init__(
        self, pricer: Pricer, reserves: Sequence[float], ties: Sequence[float], *, eager: bool
    ) -> None:
        self.pricer = pricer
        self._reserves, self._ties, self._eager = reserves, ties, eager

    def serve(self, menu: Sequence[int], answer: Answer) -> list[Visit]:
        """Quote each bidder of one buyer's menu, and sell the one that leaves the buyer most."""
        return self.settle(self.offer(menu, answer))

    def offer(self, menu: Sequence[int], answer: Answer) -> list[Visit]:
        """The quotes and answers alone. Those that accept are marked `CHOSE_ANOTHER`."""
        return [self._offer(bidder, answer) for bidder in menu]

    def settle(self, visits: list[Visit]) -> list[Visit]:
        accepted = [visit for visit in visits if visit.outcome is Outcome.CHOSE_ANOTHER]
        if not accepted:
            return visits
        chosen = max(accepted, key=lambda visit: visit.bid - max(visit.price, visit.reserve))
        return [self._sell(visit) if visit is chosen else visit for visit in visits]

    def _offer(self, bidder: int, answer: Answer) -> Visit:
        quoted, reserve = self.pricer.quote(bidder), self._reserves[bidder]
        price = float(quoted)
        bid = answer(bidder, max(price, reserve))
        if price == math.inf:
            outcome = Outcome.NO_OFFER
        elif (bid, self._ties[bidder]) <= (price, tie_of(quoted)):
            outcome = Outcome.BELOW_PRICE
        elif self._eager and bid < reserve:
            outcome = Outcome.BELOW_RESERVE
        else:
            outcome = Outcome.CHOSE_ANOTHER
        return Visit(bidder, bid, price, reserve, outcome)

    def _sell(self, visit: Visit) -> Visit:
        bid = Ranked(visit.bid, self._ties[visit.bidder])
        charge = self.pricer.commit(visit.bidder, bid, visit.price)
        if charge == math.inf:
            return visit._replace(outcome=Outcome.REFUSED)
        if visit.bid < visit.reserve:
            return visit._replace(outcome=Outcome.BELOW_LAZY_RESERVE)
        return visit._replace(outcome=Outcome.WON, payment=max(float(charge), visit.reserve))
