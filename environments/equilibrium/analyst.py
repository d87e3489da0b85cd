"""Choose the solver that fits a mechanism."""

import itertools
import math

import numpy as np

from agents.distributions.mixture import Mixture
from agents.distributions.points import Points
from agents.sources.base import Source
from agents.sources.population import Population
from agents.support.errors import InputError
from auctions.batch.draws import Draws
from auctions.constraints.uniform import Uniform
from auctions.sealed.first_price import FirstPrice
from environments.equilibrium.first_price import solve
from environments.mechanisms.analysis import Solution
from environments.mechanisms.base import Mechanism


class Games:
    """The games of one row. `replayed` says that its bidders come from a log."""

    def __init__(self, replayed: bool) -> None:
        self._replayed = replayed
        self._solved: dict[Source | None, Solution] = {}

    def check(self, mechanism: Mechanism) -> None:
        self.solution(mechanism)

    def solution(self, mechanism: Mechanism) -> Solution:
        if self._replayed:
            return _first_price(mechanism)._replace(regret=math.nan)
        if mechanism.source not in self._solved:
            self._solved[mechanism.source] = _first_price(mechanism)
        return self._solved[mechanism.source]


def _first_price(mechanism: Mechanism) -> Solution:
    constraint, source, reserve = mechanism.constraint, mechanism.source, mechanism.reserve
    if not isinstance(mechanism.rule, FirstPrice):
        raise InputError(f"{mechanism.rule.name} has no equilibrium solver.")
    if not isinstance(constraint, Uniform):
        raise _unknown(f"a {constraint.kind} constraint, only for identical units")
    if source is None:
        raise _unknown("bidders without [values]")
    if not source.independent:
        raise _unknown("correlated values")
    if reserve.is_random:
        raise _unknown(f"{reserve.wording}, only for a number or the monopoly price")
    reserves = reserve.levels(Draws(source, constraint.bidders, seed=0))[0]
    if np.ptp(reserves) and not reserve.eager:
        raise _unknown("lazy reserves that differ by bidder, only with eager = true")
    equilibrium = solve(_as_rivals_see_them(source), constraint.units, reserves)
    note = _note(source, equilibrium.regret)
    if mechanism.conditions.timing is not None:
        note += " They do not allow for rivals who leave or come late."
        return Solution(equilibrium, math.nan, note)
    return Solution(equilibrium, equilibrium.regret or 0.0, note)


def _unknown(case: str) -> InputError:
    return InputError(
        f"first-price has no equilibrium here for {case}. "
        "Use second-price, or say how bidders bid with `shading` or `python` in [bidders]."
    )


def _as_rivals_see_them(source: Source) -> Population:
    """A bidder who may not come is one whose value may be 0."""
    if source.turnout is None:
        return source.truth
    counted = []
    for distribution, start, stop in source.truth.groups:
        for chance, alike in itertools.groupby(source.turnout[start:stop].tolist()):
            rival = Mixture([distribution, Points([0])], [chance, 1 - chance])
            counted.append((distribution if chance == 1 else rival, len(list(alike))))
    return Population(counted)


def _note(source: Source, regret: float | None) -> str:
    if regret is not None:
        return f"Bids are a numerical equilibrium, with a regret of {100 * regret:.2g}% of revenue."
    basis = "an estimate of " * source.truth.estimated + source.truth.distributions[0].name
    return (
        f"Bids are in equilibrium for {basis}."
        if source.truth.identical
        else "Bids are in equilibrium."
    )
