"""Where the first-price solvers apply."""

import itertools

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.distributions.mixture import Mixture
from agents.distributions.points import Points
from agents.sources.base import Source
from agents.sources.population import Population
from auctions.constraints.uniform import Uniform
from auctions.sealed.first_price import FirstPrice
from environments.equilibrium.first_price import solve
from environments.equilibrium.first_price.solving import is_solvable
from environments.equilibrium.kinds import known_reserves
from environments.mechanisms.base import Mechanism


def is_plain_first_price(mechanism: Mechanism) -> bool:
    """Identical units and known reserves, for independent, risk-neutral bidders who are heard."""
    constraint, source, reserve = mechanism.constraint, mechanism.source, mechanism.reserve
    if not (isinstance(mechanism.rule, FirstPrice) and isinstance(constraint, Uniform)):
        return False
    if source is None or not source.independent or reserve.is_random:
        return False
    timing = mechanism.conditions.timing
    if mechanism.conditions.risk_aversion or (timing and not timing.hears_all(constraint.buyers)):
        return False
    reserves = known_reserves(mechanism)
    if np.ptp(reserves) and not reserve.eager:
        return False
    return is_solvable(_as_rivals_see_them(source), constraint.units, reserves)


def plain_first_price(mechanism: Mechanism) -> Equilibrium:
    constraint, source = mechanism.constraint, mechanism.source
    assert isinstance(constraint, Uniform)
    assert source is not None
    reserves = known_reserves(mechanism)
    return solve(_as_rivals_see_them(source), constraint.units, reserves)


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
