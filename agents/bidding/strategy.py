"""How a bidder turns a value into a bid."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agents.bidding.learner import Team
from agents.support.compiled import Floats, Ints
from agents.support.errors import UserCodeError, call_user, checked_amount, name_of


@dataclass(frozen=True, eq=False)
class Strategy:
    """Truthful unless it has shading `factors` or a `respond` function, or is `in_equilibrium`.

    `respond(bidder, value, price)` returns the bid. The price is infinite when there is no offer.
    In a repeated market, `learners` make the bids of some bidders or all.
    """

    factors: Floats | None = None
    respond: Callable[[int, float, float], float] | None = None
    in_equilibrium: bool = False
    learners: tuple[Team, ...] = ()

    @property
    def truthful(self) -> bool:
        if self.in_equilibrium or self.respond is not None or self.learners:
            return False
        return self.factors is None or bool((self.factors == 1).all())

    @property
    def given(self) -> bool:
        """Whether the study says how bidders bid, even if that is truthfully."""
        return not self.truthful or self.factors is not None

    def planned_bids(self, values: Floats) -> Floats:
        """The bids that are settled before any price is seen."""
        return values if self.factors is None or self.truthful else values * self.factors

    def sealed_bids(self, bidders: Ints, values: Floats, reserves: Floats) -> Floats:
        """The bid of each of `bidders` for the value beside it. `reserves` is by bidder."""
        if self.respond is not None:
            answer = np.vectorize(self.answer, otypes=[np.float64])
            return np.asarray(answer(bidders, values, reserves[bidders]))
        factors = self.planned_bids(np.ones(len(reserves)))
        return np.asarray(values * factors[bidders])

    def answer(self, bidder: int, planned: float, price: float) -> float:
        if self.respond is None:
            return planned
        source = f"the strategy {name_of(self.respond)}"
        bid = checked_amount(call_user(self.respond, bidder, planned, price), source)
        if math.isinf(bid) and math.isfinite(price):
            raise UserCodeError(f"{source} returned an infinite bid; it must be finite.")
        return bid


TRUTHFUL = Strategy(factors=np.array(1.0))
IN_EQUILIBRIUM = Strategy(in_equilibrium=True)
