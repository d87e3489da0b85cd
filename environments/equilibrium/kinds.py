"""Bidders who are alike: in their values, and in how the mechanism treats them."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from agents.distributions.base import Distribution
from agents.sources.copula import Copula
from agents.sources.drawn import Drawn, Law
from agents.sources.population import Population
from agents.support.compiled import Floats, Ints
from auctions.batch.draws import Draws
from environments.mechanisms.base import Mechanism

_NUMBERS, _FEWEST_TRIALS, _MOST_TRIALS = 1 << 16, 64, 2048
_ORDERS_THAT_IGNORE_NAMES = ("almighty", "random", "increasing", "decreasing")


class Kind(NamedTuple):
    """`reserve` is one that bidders know, or 0. `turnout` is each member's chance of coming."""

    members: Ints
    distribution: Distribution
    reserve: float
    turnout: float


def kinds_of(mechanism: Mechanism, most: int) -> list[Kind] | None:
    """None if there are more than `most`."""
    source, bidders = mechanism.source, mechanism.constraint.bidders
    assert isinstance(source, Drawn)
    reserves = known_reserves(mechanism)
    turnout = np.ones(bidders) if source.turnout is None else source.turnout
    traits = [source.truth.kinds, source.belief.kinds, reserves, turnout]
    if not _ignores_names(mechanism, source):
        traits.append(np.arange(bidders))
    _, group_of = np.unique(np.column_stack(traits), axis=0, return_inverse=True)
    if group_of.max() >= most:
        return None
    distributions = source.truth.by_bidder
    renaming, kinds = _Renaming(mechanism), list[Kind]()
    for group in range(group_of.max() + 1):
        for members in renaming.classes(np.flatnonzero(group_of == group)):
            first = members[0]
            kinds.append(Kind(members, distributions[first], reserves[first], turnout[first]))
            if len(kinds) > most:
                return None
    return sorted(kinds, key=lambda kind: kind.members[0])


def known_reserves(mechanism: Mechanism) -> Floats:
    """By bidder. Nobody sees a random reserve, so it counts as 0."""
    draws = Draws(mechanism.source, mechanism.constraint.bidders, seed=0)
    if mechanism.reserve.is_random:
        return np.zeros(draws.bidders)
    return np.asarray(mechanism.reserve.levels(draws)[0])


def _ignores_names(mechanism: Mechanism, source: Drawn) -> bool:
    if mechanism.order_matters and mechanism.conditions.order not in _ORDERS_THAT_IGNORE_NAMES:
        return False
    return _exchangeable(source.actual) and _exchangeable(source.believed or source.actual)


def _exchangeable(law: Law) -> bool:
    return isinstance(law, Population) or (isinstance(law, Copula) and law.exchangeable)


class _Renaming:
    """Plays some trials again with bidders renamed, to see if the outcomes follow the names."""

    def __init__(self, mechanism: Mechanism) -> None:
        assert isinstance(mechanism.source, Drawn)
        self._source = dataclasses.replace(mechanism.source, attendance=None)
        self._mechanism = mechanism.under(timing=None, order="increasing", engine="auto")
        bidders = mechanism.constraint.bidders
        trials = min(max(_NUMBERS // bidders, _FEWEST_TRIALS), _MOST_TRIALS)
        draws = Draws(self._source, bidders, seed=0, chunk=1, size=trials)
        self._numbers = {key: draws.numbers(key) for key in ("values", "samples", "reserves")}
        self._numbers |= {
            key: draws.uniforms(key, bidders) for key in ("value_ties", "sample_ties")
        }
        # Bids that never tie, since a user's rule may break ties by number.
        factors = 1.5 * draws.uniforms("bids", bidders)
        factors[::2] = 1 + factors[::2] / 100
        self._numbers["bids"] = (draws.values + draws.values.mean() / 100) * factors
        self._outcome = self._play(np.arange(bidders))

    def classes(self, group: Ints) -> Iterator[Ints]:
        """The whole group if it can be rotated, and otherwise those who can trade places."""
        if len(group) == 1 or self._keeps(group, np.roll(group, 1)):
            yield group
            return
        while len(group):
            first = group[0]
            alike = np.array([self._keeps([first, each], [each, first]) for each in group])
            yield group[alike]
            group = group[~alike]

    def _keeps(self, old: Ints | list[int], new: Ints | list[int]) -> bool:
        names = np.arange(self._mechanism.constraint.bidders)
        names[old] = new
        expected = self._outcome[:, :, names]
        return np.allclose(self._play(names), expected, rtol=1e-6, atol=0)

    def _play(self, names: Ints) -> Floats:
        fixed = {key: np.ascontiguousarray(each[:, names]) for key, each in self._numbers.items()}
        trials, bidders = fixed["bids"].shape
        draws = Draws(self._source, bidders, seed=0, chunk=1, size=trials, fixed=fixed)
        return np.array(self._mechanism.settle(draws, fixed["bids"]))
