"""A policy that the user wrote, as a function or a class. What it returns is checked.

A function `prices(constraint, samples, rng)` returns one price for each bidder, and the seller
offers it for as long as the sale is feasible. A class takes the same arguments, is made afresh for
each auction, and has `quote(bidder)` and `commit(bidder, bid)`.
"""

import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

import cloudpickle
import numpy as np

from agents.support.errors import InputError, UserCodeError, call_user, checked_amount, name_of
from auctions.constraints.base import Constraint
from auctions.posted.base import Evidence, Policy, Setting
from auctions.pricers import FixedPricer, Pricer, Pricers
from auctions.ties import Ranked


class UserPolicy(Policy):
    has_price_list = False
    runs_user_code = True
    truthful = None

    def __init__(self, setting: Setting, code: Any) -> None:
        super().__init__(setting)
        self.name, self._code = name_of(code), code
        self.fixed_prices = not isinstance(code, type)
        if not callable(code):
            raise InputError(f"a policy must be a function or a class, not {code!r}.")
        for method in () if self.fixed_prices else ("quote", "commit"):
            if not callable(getattr(code, method, None)):
                raise InputError(f"the policy {self.name} needs a `{method}` method.")

    def pricers(self, evidence: Evidence) -> Pricers:
        untouched = self._class_lists()

        def start(trial: int) -> Pricer:
            if self._class_lists() != untouched:
                raise UserCodeError(
                    f"{self.name} changes a list or set that all its auctions share. "
                    "Create it in __init__, on `self`."
                )
            samples = np.array(evidence.ranked_samples(trial), dtype=object)
            made = call_user(self._code, self.constraint, samples, evidence.rng(trial))
            if self.fixed_prices:
                return FixedPricer(self.constraint, self._checked_prices(made))
            return UserPricer(made, shared=(self.constraint, samples))

        return start

    def _class_lists(self) -> list[Any]:
        members = getattr(self._code, "__dict__", {}).values()
        return [each.copy() for each in members if isinstance(each, list | set)]

    def _checked_prices(self, returned: Any) -> list[float]:
        bidders = self.constraint.bidders
        if isinstance(returned, Mapping):
            for key in set(returned) - set(range(bidders)):
                raise UserCodeError(f"{self.name} priced {key!r}; bidders are 0 to {bidders - 1}.")
            returned = [returned.get(bidder) for bidder in range(bidders)]
        elif isinstance(returned, np.ndarray):
            returned = returned.tolist()
        prices = list(returned) if isinstance(returned, Iterable) else [returned] * bidders
        if returned is None or len(prices) != bidders:
            found = "None" if returned is None else f"{len(prices)} prices"
            raise UserCodeError(
                f"{self.name} returned {found}; it must return one price, or {bidders}."
            )
        return [_checked_price(price, self.name) for price in prices]


class UserPricer(Pricer):
    def __init__(self, instance: Any, shared: tuple[Constraint, Any]) -> None:
        self._instance, self._shared = instance, shared
        self._name = type(instance).__name__

    def quote(self, bidder: int) -> float:
        return _checked_price(call_user(self._instance.quote, bidder), f"{self._name}.quote")

    def commit(self, bidder: int, bid: float, quoted: float) -> float:
        charge = call_user(self._instance.commit, bidder, bid)
        return quoted if charge is None else checked_amount(charge, f"{self._name}.commit")

    def thresholds(self, bidder: int) -> None:
        return None

    def state(self) -> object:
        buffer = io.BytesIO()
        pickler = cloudpickle.Pickler(buffer)
        shared = {id(each): index for index, each in enumerate(self._shared)}
        pickler.persistent_id = lambda each: shared.get(id(each))
        try:
            pickler.dump((vars(self._instance), self._shared[1].astype(float).tobytes()))
        except Exception:
            return object()
        return buffer.getvalue()


def _checked_price(price: object, source: str) -> float:
    if price is None:
        return math.inf
    return price if isinstance(price, Ranked) else checked_amount(price, source)
