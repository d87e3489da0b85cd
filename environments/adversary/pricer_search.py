"""The worst order for a policy or strategy that can only be called, not inspected.

Only buyers who change the policy's state are branched on. A buyer who would be turned away at
some point of a sequence is slotted in there for nothing. If quoting itself changes the state,
every arrival is branched on. Past the budget of quotes, the best order found stands.
"""

import math
from collections.abc import Callable, Container, Iterable

from auctions.constraints.matroid import Matroid
from auctions.offers.seller import Answer, Seller
from auctions.offers.visits import Visit
from auctions.posted.base import FixedPolicy, Policy
from environments.market.conditions import Conditions

_DEEPEST = 300


class _OutOfBudgetError(Exception):
    pass


class _QuotesChangeStateError(Exception):
    pass


class PricerSearch:
    def __init__(
        self,
        policy: Policy,
        conditions: Conditions,
        new_seller: Callable[[], Seller],
        answer: Answer,
        values: list[float],
    ) -> None:
        self._policy, self._new_seller, self._answer = policy, new_seller, answer
        self._values, self._revenue = values, conditions.objective == "revenue"
        self._steps_left = conditions.search_budget
        self._menus = [policy.constraint.menu(buyer) for buyer in range(policy.constraint.buyers)]
        self._least, self._best = math.inf, list[int]()
        self._quotes_are_pure = True

    def worst_order(self, absent: Container[int]) -> tuple[list[int], bool]:
        """The order, and whether it is provably the worst. `absent` bidders stand last."""
        away = [b for b, menu in enumerate(self._menus) if menu and menu[0] in absent]
        order, exact = self._worst_of(sorted(set(range(len(self._menus))).difference(away)))
        return order + away, exact

    def _worst_of(self, buyers: list[int]) -> tuple[list[int], bool]:
        if isinstance(self._policy, FixedPolicy) and isinstance(self._policy.constraint, Matroid):
            amounts = self._hoped_for(self._new_seller(), buyers)
            return sorted(buyers, key=amounts.__getitem__), True
        by_value = sorted(
            buyers, key=lambda buyer: max(self._values[b] for b in self._menus[buyer])
        )
        for order in (by_value, by_value[::-1]):
            self._consider(order, self._replay(order)[1])
        try:
            self._search(by_value)
        except _OutOfBudgetError:
            return self._best, self._least == 0
        # State kept outside the policy, which the search cannot see, shows in a replay.
        return self._best, math.isclose(self._replay(self._best)[1], self._least, rel_tol=1e-12)

    def _search(self, buyers: list[int]) -> None:
        try:
            self._extend([], 0.0, buyers, {}, self._new_seller())
        except _QuotesChangeStateError:
            self._quotes_are_pure = False
            self._least = self._replay(self._best)[1]
            self._extend([], 0.0, buyers, {}, self._new_seller())

    def _extend(
        self,
        path: list[int],
        cost: float,
        remaining: list[int],
        turned_away: dict[int, int],
        seller: Seller,
    ) -> None:
        """`turned_away` maps a remaining buyer to a place on the path where it would lose."""
        self._steps_left -= len(remaining) + len(path)
        if self._steps_left < 0 or len(path) > _DEEPEST:
            raise _OutOfBudgetError
        active = self._active(seller, remaining)
        idle = {buyer: len(path) for buyer in remaining if buyer not in active}
        turned_away = idle | turned_away
        if all(buyer in turned_away for buyer in remaining):
            places = {buyer: (place, 1) for place, buyer in enumerate(path)}
            places |= {buyer: (turned_away[buyer], 0) for buyer in remaining}
            self._consider(sorted(places, key=places.__getitem__), cost)
            return
        for buyer in active:
            if cost >= self._least:
                return
            longer = [*path, buyer]
            seller, longer_cost = self._replay(longer)
            if longer_cost < self._least:
                rest = [other for other in remaining if other != buyer]
                self._extend(longer, longer_cost, rest, turned_away, seller)

    def _active(self, seller: Seller, remaining: list[int]) -> list[int]:
        """Those whose arrival now would change the state, the least valuable first."""
        if not self._quotes_are_pure:
            return remaining
        before = seller.pricer.state()
        amounts = self._hoped_for(seller, remaining)
        if seller.pricer.hears_losers or seller.pricer.state() != before:
            raise _QuotesChangeStateError
        return sorted(
            (buyer for buyer in remaining if amounts[buyer] >= 0), key=amounts.__getitem__
        )

    def _hoped_for(self, seller: Seller, buyers: Iterable[int]) -> dict[int, float]:
        """What each buyer would add at its quote, or -1 if it would decline."""
        visits = {buyer: seller.foresee(self._menus[buyer], self._answer) for buyer in buyers}
        return {buyer: self._amount(visit) if visit else -1.0 for buyer, visit in visits.items()}

    def _amount(self, visit: Visit) -> float:
        return visit.payment if self._revenue else self._values[visit.bidder] * visit.won

    def _replay(self, order: list[int]) -> tuple[Seller, float]:
        seller = self._new_seller()
        visits = [
            visit for each in order for visit in seller.serve(self._menus[each], self._answer)
        ]
        return seller, math.fsum(map(self._amount, visits))

    def _consider(self, order: list[int], cost: float) -> None:
        if cost < self._least:
            self._least, self._best = cost, order
