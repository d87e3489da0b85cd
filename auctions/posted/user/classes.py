"""A class, made afresh for each auction, with `quote(bidder)` and `commit(bidder, bid)`."""

import io
from typing import Any

import cloudpickle
import numpy as np
from numpy.typing import NDArray

from agents.support.errors import InputError, UserCodeError, call_user, checked_amount
from agents.support.user_code import UserCode, unbound
from auctions.constraints.base import Constraint
from auctions.offers.pricers import Pricer, Pricers
from auctions.posted.base import PythonPolicy
from auctions.posted.user.base import UserPolicy, checked_price
from auctions.rules.evidence import Evidence
from auctions.rules.rule import Setting


class ClassPolicy(UserPolicy, PythonPolicy):
    def __init__(self, setting: Setting, code: UserCode) -> None:
        super().__init__(setting, code)
        for method in ("quote", "commit"):
            if not callable(getattr(unbound(code), method, None)):
                raise InputError(f"the policy {self.name} needs a `{method}` method.")

    def pricers(self, evidence: Evidence) -> Pricers:
        untouched = self._class_lists()

        def start(trial: int) -> Pricer:
            if self._class_lists() != untouched:
                raise UserCodeError(
                    f"{self.name} changes a list or set that all its auctions share. "
                    "Create it in __init__, on `self`."
                )
            samples = evidence.ranked_array(trial)
            made = call_user(self._code, self.constraint, samples, evidence.rng(trial))
            return _UserPricer(made, shared=(self.constraint, samples))

        return start

    def _class_lists(self) -> list[object]:
        members = vars(unbound(self._code)).values()
        return [each.copy() for each in members if isinstance(each, list | set)]


class _UserPricer(Pricer):
    def __init__(self, instance: Any, shared: tuple[Constraint, NDArray[np.object_]]) -> None:
        self._instance, self._shared = instance, shared
        self._name = type(instance).__name__

    def quote(self, bidder: int) -> float:
        return checked_price(call_user(self._instance.quote, bidder), f"{self._name}.quote")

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
