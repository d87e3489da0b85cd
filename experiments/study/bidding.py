"""Build how bidders bid: the default in `[bidders]`, and a mechanism's own `bidding`."""

from collections.abc import Mapping, Sequence

import numpy as np

from agents.bidding.strategy import IN_EQUILIBRIUM, TRUTHFUL, Strategy
from agents.bidding.user_learner import is_learner
from agents.support.errors import InputError, located
from agents.support.parameters import checked_amounts
from agents.support.user_code import with_params
from experiments.study.inputs import Inputs
from experiments.study.keys import BidderKeys, BiddingKeys, StrategyKeys
from experiments.study.learners import LEARNERS, joined, named_team, user_team

_NAMED = {"truthful": TRUTHFUL, "equilibrium": IN_EQUILIBRIUM}


def default_strategy(keys: BidderKeys, bidders: int, inputs: Inputs) -> Strategy:
    if keys.bidding is None:
        return _spelled_out(keys, bidders, inputs)
    for key in StrategyKeys.model_fields:
        if getattr(keys, key) is not None:
            raise InputError(f"give only one of `bidding` and `{key}`.")
    return build_strategy(keys.bidding, bidders, inputs)


def build_strategy(given: object, bidders: int, inputs: Inputs) -> Strategy:
    if isinstance(given, list | tuple):
        return _one_for_each(given, bidders, inputs)
    with located("bidding"):
        return _one_for_all(given, bidders, inputs)


def bidding_keys(given: object) -> BiddingKeys:
    """A name is short for a table with that `rule`, and a function for one with that `python`."""
    if isinstance(given, str):
        return BiddingKeys.read({"rule": given})
    if callable(given):
        return BiddingKeys.read({"python": given})
    if not isinstance(given, Mapping):
        raise InputError(
            'give "truthful", "equilibrium", a learner or a table such as {shading = 0.8}, '
            f"not {given!r}."
        )
    return BiddingKeys.read(given)


def _one_for_all(given: object, bidders: int, inputs: Inputs) -> Strategy:
    keys = bidding_keys(given)
    strategy = _spelled_out(keys, bidders, inputs)
    if strategy.given == (keys.rule is not None):
        raise InputError("give exactly one of `rule`, `shading` and `python`.")
    if keys.rule in LEARNERS:
        return Strategy(learners=(named_team(keys.rule, keys.settings, bidders),))
    for key in keys.settings:
        raise InputError(f"`{key}` applies only with the `rule` of a learner that takes it.")
    return strategy if keys.rule is None else _NAMED[keys.rule]


def _one_for_each(listed: Sequence[object], bidders: int, inputs: Inputs) -> Strategy:
    if len(listed) != bidders:
        raise InputError(
            f"bidding has {len(listed):,} entries, and needs {bidders:,}: one for each bidder."
        )
    factors, teams = np.ones(bidders), {}
    for bidder, given in enumerate(listed):
        with located(f"bidding[{bidder}]"):
            own = _one_for_all(given, 1, inputs)
            if own.in_equilibrium or own.respond is not None:
                raise InputError(
                    'a list takes learners, "truthful" and {shading = 0.8}. An equilibrium or a '
                    "Python function is for all the bidders together."
                )
        if own.learners:
            [teams[bidder]] = own.learners
        elif own.factors is not None:
            factors[bidder] = own.factors.item()
    return Strategy(factors=factors, learners=joined(teams))


def _spelled_out(keys: StrategyKeys, bidders: int, inputs: Inputs) -> Strategy:
    if keys.python is not None:
        if keys.shading is not None:
            raise InputError("give only one of `shading` and `python`.")
        if is_learner(code := inputs.code(keys.python)):
            learner = with_params(code, keys.params, arguments=0)
            return Strategy(learners=(user_team(learner, bidders),))
        return Strategy(respond=with_params(code, keys.params, arguments=3))
    if keys.params is not None:
        raise InputError("`params` applies only with `python`.")
    if keys.shading is None:
        return Strategy()
    if isinstance(keys.shading, tuple):
        return Strategy(factors=checked_amounts(keys.shading, "shading", bidders))
    return Strategy(factors=np.array(keys.shading))
