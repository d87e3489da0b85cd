"""Build `[arrivals]` and `[bidders]` into the conditions of the market."""

import itertools
import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.distributions.base import Distribution
from agents.support.errors import InputError, located, match_name
from agents.support.user_code import UserCode, with_params
from auctions.constraints.base import Constraint
from environments.market.conditions import ORDERS, Conditions
from environments.market.timing import Timing
from experiments.study.bidding import default_strategy
from experiments.study.inputs import Inputs
from experiments.study.keys import ArrivalKeys, StudyKeys
from experiments.study.values import build_distribution


def build_conditions(keys: StudyKeys, constraint: Constraint, inputs: Inputs) -> Conditions:
    arrivals = keys.arrivals
    with located("arrivals"):
        usual = "almighty" if keys.log is None else "given"
        order = _order(arrivals, usual, constraint.buyers, inputs)
        recipe = ("timing", dict(arrivals), constraint.buyers)
        timing = inputs.once(recipe, lambda: _timing(arrivals, constraint.buyers, inputs))
    with located("bidders"):
        strategy = default_strategy(keys.bidders, constraint.bidders, inputs)
    search = (arrivals.objective, arrivals.search_budget)
    sees_reserves = arrivals.sees_reserves is not False
    risk_aversion = keys.bidders.risk_aversion or 0.0
    return Conditions(order, *search, timing, strategy, sees_reserves, keys.engine, risk_aversion)


def checked_order(order: Sequence[Any], buyers: int) -> tuple[int, ...]:
    whole = all(isinstance(buyer, numbers.Integral) for buyer in order)
    if not whole or sorted(order) != list(range(buyers)):
        raise InputError(f"order must list each number from 0 to {buyers - 1} once.")
    return tuple(map(int, order))


def checked_length(listed: Sequence[float], count: int, key: str) -> None:
    if len(listed) != count:
        raise InputError(f"{key} has {len(listed):,} entries, and needs {count:,}: one for each.")


def _order(
    keys: ArrivalKeys, usual: str, buyers: int, inputs: Inputs
) -> str | tuple[int, ...] | UserCode:
    if keys.python is not None and keys.order is not None:
        raise InputError("give only one of `order` and `python`.")
    if keys.python is not None or callable(keys.order):
        return with_params(inputs.code(keys.python or keys.order), keys.params, arguments=1)
    if keys.params is not None:
        raise InputError("`params` applies only with `python`.")
    if isinstance(keys.order, list | tuple | range | np.ndarray):
        return checked_order(list(keys.order), buyers)
    return match_name(usual if keys.order is None else keys.order, ORDERS, "order")


def _timing(keys: ArrivalKeys, buyers: int, inputs: Inputs) -> Timing | None:
    given = (keys.rate, keys.times, keys.service_time, keys.patience, keys.horizon)
    if all(each is None for each in given):
        return None
    if keys.times is not None:
        if keys.rate is not None:
            raise InputError("give only one of `rate` and `times`.")
        checked_length(keys.times, buyers, "times")
        if any(later < earlier for earlier, later in itertools.pairwise(keys.times)):
            raise InputError("times must not decrease. `order` says who comes at each.")
    return Timing(
        keys.rate,
        keys.times,
        _duration(keys.service_time, "service_time", 0.0, inputs),
        _duration(keys.patience, "patience", math.inf, inputs),
        math.inf if keys.horizon is None else keys.horizon,
    )


def _duration(given: object, key: str, default: float, inputs: Inputs) -> float | Distribution:
    if given is None or (isinstance(given, float | str) and str(given) == str(default)):
        return default
    with located(key):
        if not isinstance(given, numbers.Real):
            return build_distribution(given, inputs)
        if isinstance(given, bool) or not 0 <= float(given) < math.inf:
            raise InputError(f"give a time of at least 0 or a distribution, not {given!r}.")
    return float(given)
