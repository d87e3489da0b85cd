"""The seller of one auction: a policy's prices, with reserves and payments on top."""

import math
from collections.abc import Callable, Sequence

from auctions.batch.ties import Ranked, tie_of
from auctions.offers import offer
from auctions.offers.pricers import Pricer
from auctions.offers.visits import Outcome, Visit

Answer = Callable[[int, float], float]
"""From a bidder and the offer to the bid."""

OUTCOMES = {
    offer.NO_OFFER: Outcome.NO_OFFER,
    offer.BELOW_PRICE: Outcome.BELOW_PRICE,
    offer.BELOW_RESERVE: Outcome.BELOW_RESERVE,
    offer.BELOW_LAZY_RESERVE: Outcome.BELOW_LAZY_RESERVE,
    offer.BUYS: Outcome.WON,
}


class Seller:
    def __init__(
        self, pricer: Pricer, reserves: Sequence[float], ties: Sequence[float], *, eager: bool
    ) -> None:
        self.pricer = pricer
        self._reserves, self._ties, self._eager = reserves, ties, eager

    def serve(self, menu: Sequence[int], answer: Answer) -> list[Visit]:
        """Quote each bidder of one buyer's menu, and sell the one that leaves the buyer most."""
        visits = [self._offer(bidder, answer) for bidder in menu]
        chosen = _choice(visits)
        if chosen is None and not self.pricer.hears_losers:
            return visits
        return [self._sell(each) if each is chosen else self._pass_over(each) for each in visits]

    def foresee(self, menu: Sequence[int], answer: Answer) -> Visit | None:
        """What would be picked from the menu, at its quote, with nothing sold yet."""
        return _choice([self._offer(bidder, answer) for bidder in menu])

    def _offer(self, bidder: int, answer: Answer) -> Visit:
        quoted, reserve = self.pricer.quote(bidder), self._reserves[bidder]
        price = float(quoted)
        asked = offer.asked(price, reserve)
        bid = answer(bidder, asked)
        verdict = offer.judge(bid, self._ties[bidder], price, tie_of(quoted), reserve, self._eager)
        payment = asked if verdict == offer.BUYS else 0.0
        return Visit(bidder, bid, price, reserve, OUTCOMES[verdict], payment)

    def _sell(self, visit: Visit) -> Visit:
        charge = float(self.pricer.commit(visit.bidder, self._ranked(visit), visit.price))
        if charge == math.inf:
            return visit._replace(outcome=Outcome.REFUSED, payment=0.0)
        return visit._replace(payment=offer.asked(charge, visit.reserve)) if visit.won else visit

    def _pass_over(self, visit: Visit) -> Visit:
        if self.pricer.hears_losers:
            self.pricer.pass_over(visit.bidder, self._ranked(visit))
        if visit.reached_policy:
            return visit._replace(outcome=Outcome.CHOSE_ANOTHER, payment=0.0)
        return visit

    def _ranked(self, visit: Visit) -> Ranked:
        return Ranked(visit.bid, self._ties[visit.bidder])


def _choice(offers: list[Visit]) -> Visit | None:
    accepted = [visit for visit in offers if visit.reached_policy]
    return max(accepted, key=lambda visit: visit.bid - visit.payment) if accepted else None
