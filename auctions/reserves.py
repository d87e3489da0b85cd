"""Reserve rules: where a bidder's reserve comes from, and what failing it does."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agents.support.compiled import Floats
from agents.support.errors import InputError
from auctions.draws import Draws


@dataclass(frozen=True)
class ReserveRule:
    """With `eager`, a bidder who fails the reserve leaves the capacity free."""

    name: str
    summary: str
    levels: Callable[[Draws], Floats]
    eager: bool = False


def _none(draws: Draws) -> Floats:
    return np.zeros((draws.trials, draws.bidders))


def _fresh_sample(draws: Draws) -> Floats:
    return draws.reserves


def _policy_sample(draws: Draws) -> Floats:
    return draws.samples


def _monopoly_price(draws: Draws) -> Floats:
    if draws.population is None:
        raise InputError("the monopoly reserve needs the distributions: add [values].")
    return np.tile(draws.population.monopoly_prices, (draws.trials, 1))


RESERVES = {
    rule.name: rule
    for rule in (
        ReserveRule("none", "No reserve.", _none),
        ReserveRule("lazy", "A second sample. Failing it still uses up capacity.", _fresh_sample),
        ReserveRule("eager", "A second sample. Failing it frees capacity.", _fresh_sample, True),
        ReserveRule("monopoly", "As lazy, with the monopoly price.", _monopoly_price),
        ReserveRule("reuse", "As lazy, with the policy's own sample.", _policy_sample),
    )
}
