"""The bidders of an auction, as runs of bidders who share a distribution."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.distributions.base import Distribution
from agents.support.compiled import Floats, Ints


class Group(NamedTuple):
    distribution: Distribution
    start: int
    stop: int


class Population:
    """Independent bidders, given in order as (distribution, count) pairs."""

    independent = True

    def __init__(self, counted: Iterable[tuple[Distribution, int]]) -> None:
        self.groups: list[Group] = []
        self.size = 0
        for distribution, count in counted:
            start, self.size = self.size, self.size + count
            if self.groups and self.groups[-1].distribution.same_as(distribution):
                start = self.groups.pop().start
            self.groups.append(Group(distribution, start, self.size))

    @property
    def marginals(self) -> "Population":
        return self

    @property
    def distributions(self) -> list[Distribution]:
        return list(dict.fromkeys(group.distribution for group in self.groups))

    @property
    def by_bidder(self) -> list[Distribution]:
        return [each for each, start, stop in self.groups for _ in range(start, stop)]

    @property
    def identical(self) -> bool:
        return len(self.groups) == 1

    @property
    def all_mhr(self) -> bool:
        return all(distribution.mhr for distribution in self.distributions)

    @property
    def identical_and_regular(self) -> bool:
        return self.identical and self.groups[0].distribution.regular

    @property
    def estimated(self) -> bool:
        return any(distribution.estimated for distribution in self.distributions)

    @property
    def fitted(self) -> bool:
        return any(distribution.fitted for distribution in self.distributions)

    @property
    def data_rows(self) -> int:
        return min((each.origin.rows for each in self.distributions if each.origin), default=0)

    def resampled(self, seed: int, number: int) -> "Population":
        made = {
            each: each.origin.resampled(seed, number) if each.origin else each
            for each in self.distributions
        }
        return Population((made[each], stop - start) for each, start, stop in self.groups)

    @cached_property
    def has_atoms(self) -> bool:
        return any(distribution.has_atoms for distribution in self.distributions)

    @cached_property
    def plateau(self) -> float | None:
        """The highest virtual value on which bidders plausibly tie, if there is one."""
        levels = [distribution.virtual_values.plateau for distribution in self.distributions]
        return max((level for level in levels if level is not None), default=None)

    @cached_property
    def monopoly_prices(self) -> Floats:
        prices = [group.distribution.monopoly_price for group in self.groups]
        return np.repeat(prices, self.counts)

    @cached_property
    def kinds(self) -> Ints:
        """A number for each bidder, from 0, which those with the same distribution share."""
        known: dict[str, int] = {}
        prints = (group.distribution.fingerprint for group in self.groups)
        return np.repeat([known.setdefault(each, len(known)) for each in prints], self.counts)

    @cached_property
    def bidders_by_distribution(self) -> dict[Distribution, int]:
        alike = {group.distribution.fingerprint: group.distribution for group in self.groups}
        return dict(zip(alike.values(), np.bincount(self.kinds).tolist(), strict=True))

    @property
    def counts(self) -> list[int]:
        return [group.stop - group.start for group in self.groups]

    def draw(self, rng: np.random.Generator, trials: int) -> Floats:
        """One row of values for each trial."""
        return _side_by_side(
            [each.draw(rng, (trials, stop - start)) for each, start, stop in self.groups]
        )

    def virtual_values(self, bids: Floats) -> Floats:
        return _side_by_side(
            [each.virtual_values(bids[:, start:stop]) for each, start, stop in self.groups]
        )

    def lowest_values(self, bidders: Ints, levels: Floats) -> Floats:
        """For each bidder, the lowest value whose virtual value reaches the level beside it."""
        if self.identical:
            return self.groups[0].distribution.virtual_values.lowest_value(levels)
        values = np.zeros_like(levels)
        for distribution, start, stop in self.groups:
            members = (start <= bidders) & (bidders < stop)
            values[members] = distribution.virtual_values.lowest_value(levels[members])
        return values


def _side_by_side(blocks: list[Floats]) -> Floats:
    return blocks[0] if len(blocks) == 1 else np.hstack(blocks)
