"""Choose the method that fits the bidders."""

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.sources.population import Population
from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError
from environments.equilibrium.first_price.asymmetric import Asymmetric
from environments.equilibrium.first_price.dominant import dominant
from environments.equilibrium.first_price.kinds import kinds_of
from environments.equilibrium.first_price.symmetric import Symmetric

_MOST_KINDS = 500
_OUT_OF_REACH = 1e150
"""Stands for an infinite reserve: no value meets it, and arithmetic on it stays finite."""


def solve(population: Population, units: int, reserves: Floats) -> Equilibrium:
    """The equilibrium when the highest bids that meet their reserves win, and pay what they bid.

    It is exact for identical bidders with one reserve, where there is a unit for everyone, and
    where one bidder outbids all the rest. For one item and other unequal bidders it is numerical,
    and `regret` says how good it is.

    Parameters
    ----------
    population
        The bidders, who each want one unit and know each other's distributions.
    units
        How many are for sale.
    reserves
        One for each bidder, with 0 for none.

    Examples
    --------
    >>> from agents import named
    >>> three = solve(Population([(named("uniform"), 3)]), 1, np.zeros(3))
    >>> three.bids(np.array([0]), np.array([0.9]), np.array([0.5])).round(6)
    array([0.6])
    """
    reserves = np.minimum(reserves, _OUT_OF_REACH)
    if not 0 < units < population.size:
        return _Uncontested(reserves)
    kinds = kinds_of(population, reserves)
    if len(kinds) == 1:
        return Symmetric(kinds[0].curve, population.size, units, kinds[0].reserve)
    if units > 1:
        unequal = "reserves" if population.identical else "distributions"
        raise InputError(
            f"first-price has no equilibrium solver for {units:,} units among bidders with unequal "
            f"{unequal}. Sell one item, make the bidders alike, or use second-price, which fits."
        )
    if len(kinds) > _MOST_KINDS:
        raise InputError(
            f"first-price solves for at most {_MOST_KINDS} different pairs of a distribution and a "
            f"reserve, not {len(kinds):,}. Group the bidders, or use second-price, which fits."
        )
    return dominant(kinds) or Asymmetric(kinds)


def is_solvable(population: Population, units: int, reserves: Floats) -> bool:
    if not 0 < units < population.size or (population.identical and not np.ptp(reserves)):
        return True
    return len(kinds_of(population, reserves)) <= (_MOST_KINDS if units == 1 else 1)


class _Uncontested(Equilibrium):
    """No bid above the reserve changes who wins."""

    regret = None

    def __init__(self, reserves: Floats) -> None:
        self._reserves = reserves
        self.symmetric = bool(np.all(reserves == reserves[:1]))

    def _shade(self, bidders: Ints, values: Floats, ties: Floats) -> None:
        np.minimum(values, np.ravel(self._reserves[bidders]), out=values)
