"""The first-price auction: the feasible set of highest bids wins, and each pays its bid."""

import itertools

import numpy as np

from agents.distributions.mixture import Mixture
from agents.distributions.points import Points
from agents.sources.base import Source
from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.errors import InputError
from auctions.batch.draws import Draws
from auctions.batch.sales import Sales
from auctions.constraints.uniform import Uniform
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import NOTHING
from auctions.rules.reserves import Reserve
from auctions.rules.rule import Entry, Setting
from auctions.sealed.base import Bidding, SealedRule
from auctions.sealed.equilibrium import solve


class FirstPrice(SealedRule):
    entry = Entry(
        "first-price",
        "Winners pay their bids, which are in equilibrium unless `[bidders]` gives a strategy.",
        scope=scopes.ANY._replace(wording="uniform; any with a strategy"),
        knows=NOTHING,
        truthful=False,
        source="Vickrey (1961)",
    )

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._solved: dict[tuple[Source, bytes], Bidding] = {}

    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Sales:
        won = self.constraint.optimum(bids, ties)
        return Sales(won.winners, won.of_winners(bids))

    def bidding(self, source: Source | None, reserve: Reserve) -> Bidding:
        if not isinstance(self.constraint, Uniform):
            raise _unknown(f"a {self.constraint.kind} constraint, only for identical units")
        if source is None:
            raise _unknown("bidders without [values]")
        if not source.independent:
            raise _unknown("correlated values")
        if reserve.is_random:
            raise _unknown(f"{reserve.wording}, only for a number or the monopoly price")
        reserves = reserve.levels(Draws(source, self.constraint.bidders, seed=0))[0]
        if np.ptp(reserves) and not reserve.eager:
            raise _unknown("lazy reserves that differ by bidder, only with eager = true")
        key = (source, reserves.tobytes())
        if key not in self._solved:
            equilibrium = solve(_as_rivals_see_them(source), self.constraint.units, reserves)
            self._solved[key] = Bidding(equilibrium, _note(source, equilibrium.regret))
        return self._solved[key]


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
