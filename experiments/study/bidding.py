"""Build how bidders bid: the default in `[bidders]`, and a mechanism's own `bidding`."""

from collections.abc import Mapping

import numpy as np

from agents.bidding.strategy import IN_EQUILIBRIUM, TRUTHFUL, Strategy
from agents.support.errors import InputError, located
from agents.support.parameters import checked_amounts
from agents.support.user_code import with_params
from experiments.study.inputs import Inputs
from experiments.study.keys import BidderKeys, BiddingKeys, StrategyKeys

_NAMED = {"truthful": TRUTHFUL, "equilibrium": IN_EQUILIBRIUM}


def default_strategy(keys: BidderKeys, bidders: int, inputs: Inputs) -> Strategy:
    if keys.bidding is None:
        return _spelled_out(keys, bidders, inputs)
    for key in StrategyKeys.model_fields:
        if getattr(keys, key) is not None:
            raise InputError(f"give only one of `bidding` and `{key}`.")
    return build_strategy(keys.bidding, bidders, inputs)


def build_strategy(given: object, bidders: int, inputs: Inputs) -> Strategy:
    with located("bidding"):
        keys = bidding_keys(given)
        strategy = _spelled_out(keys, bidders, inputs)
        if strategy.given == (keys.rule is not None):
            raise InputError("give exactly one of `rule`, `shading` and `python`.")
    return strategy if keys.rule is None else _NAMED[keys.rule]


def bidding_keys(given: object) -> BiddingKeys:
    """A name is short for a table with that `rule`, and a function for one with that `python`."""
    if isinstance(given, str):
        return BiddingKeys.read({"rule": given})
    if callable(given):
        return BiddingKeys.read({"python": given})
    if not isinstance(given, Mapping):
        raise InputError(
            f'give "truthful", "equilibrium" or a table such as {{shading = 0.8}}, not {given!r}.'
        )
    return BiddingKeys.read(given)


def _spelled_out(keys: StrategyKeys, bidders: int, inputs: Inputs) -> Strategy:
    if keys.python is not None:
        if keys.shading is not None:
            raise InputError("give only one of `shading` and `python`.")
        return Strategy(respond=with_params(inputs.code(keys.python), keys.params, arguments=3))
    if keys.params is not None:
        raise InputError("`params` applies only with `python`.")
    if keys.shading is None:
        return Strategy()
    if isinstance(keys.shading, tuple):
        return Strategy(factors=checked_amounts(keys.shading, "shading", bidders))
    return Strategy(factors=np.array(keys.shading))
