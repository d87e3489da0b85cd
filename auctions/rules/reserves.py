"""Reserves: where a bidder's reserve comes from, and what failing it does."""

from dataclasses import dataclass, field, fields
from typing import ClassVar

import numpy as np

from agents.support.compiled import Floats, kernel
from agents.support.errors import InputError
from auctions.batch.draws import Draws
from auctions.batch.sample_sets import Pools, pooled, slabs
from auctions.rules.knowledge import DISTRIBUTIONS, NOTHING, ONE_SAMPLE, Knowledge


@dataclass(frozen=True, eq=False)
class Reserve:
    """No reserve, and the base of the others, whose fields are their study keys.

    With `eager`, a bidder who fails the reserve leaves the capacity free.
    """

    name: ClassVar[str] = "none"
    summary: ClassVar[str] = "No reserve."
    is_random: ClassVar[bool] = False
    eager: bool = field(default=False, init=False)

    @classmethod
    def study_keys(cls) -> list[str]:
        return [each.name for each in fields(cls) if each.init and each.name != "amounts"]

    def levels(self, draws: Draws) -> Floats:
        """By trial and bidder, with a single row unless it `is_random`."""
        return np.zeros((1, draws.bidders))

    @property
    def knows(self) -> Knowledge:
        return NOTHING

    @property
    def cell(self) -> str | float:
        """What the table shows."""
        return self.name

    @property
    def timing(self) -> str:
        """A word for a timing that is not the usual one, and a space."""
        if self.eager == type(self).eager:
            return ""
        return "eager " if self.eager else "lazy "

    @property
    def wording(self) -> str:
        return "no reserve" if self.name == "none" else f"the {self.timing}{self.name} reserve"


@dataclass(frozen=True, eq=False)
class LazySample(Reserve):
    name = "lazy"
    summary = "A second sample. Failing it still uses up capacity."
    is_random = True

    def levels(self, draws: Draws) -> Floats:
        return draws.reserves

    @property
    def knows(self) -> Knowledge:
        return ONE_SAMPLE


@dataclass(frozen=True, eq=False)
class EagerSample(LazySample):
    name = "eager"
    summary = "A second sample. Failing it frees capacity."
    eager: bool = field(default=True, init=False)


@dataclass(frozen=True, eq=False)
class Monopoly(Reserve):
    name = "monopoly"
    summary = "The distribution's monopoly price. Lazy by default."
    eager: bool = False

    def levels(self, draws: Draws) -> Floats:
        if draws.source is None:
            raise InputError("the monopoly reserve needs the distributions: add [values].")
        return draws.source.belief.monopoly_prices[None, :]

    @property
    def knows(self) -> Knowledge:
        return DISTRIBUTIONS


@dataclass(frozen=True, eq=False)
class Reuse(Reserve):
    name = "reuse"
    summary = "The policy's own sample. Lazy by default."
    is_random = True
    eager: bool = False

    def levels(self, draws: Draws) -> Floats:
        return draws.samples

    @property
    def knows(self) -> Knowledge:
        return Knowledge(shares_a_sample=True)


@dataclass(frozen=True, eq=False)
class Empirical(Reserve):
    name = "empirical"
    summary = "The price that earns most on `samples` samples, with `pool`. Eager by default."
    is_random = True
    eager: bool = True
    samples: int = 1
    pool: bool = False

    def levels(self, draws: Draws) -> Floats:
        return self.above(draws, np.zeros(draws.trials))

    def above(self, draws: Draws, kept: Floats) -> Floats:
        """For a seller to whom a unit that is not sold is worth this much in each trial."""
        kinds = draws.known("distributions").belief.kinds if self.pool else None
        levels = np.empty((draws.trials, draws.bidders))
        for trials, samples in slabs(draws, "reserves", self.samples):
            if kept.any():
                samples = np.maximum(samples - kept[trials, None, None], 0.0)
            pools = pooled(samples, kinds)
            levels[trials] = best_prices(pools)[:, pools.of_bidder]
        return levels + kept[:, None] if kept.any() else levels

    @property
    def knows(self) -> Knowledge:
        return Knowledge(samples=self.samples, pooled=self.pool)


@dataclass(frozen=True, eq=False)
class Fixed(Reserve):
    name = "fixed"
    amounts: Floats
    eager: bool = field(default=True, kw_only=True)

    def levels(self, draws: Draws) -> Floats:
        return np.full((1, draws.bidders), self.amounts)

    @property
    def cell(self) -> str | float:
        return float(self.amounts[0]) if len(self.amounts) == 1 else "by bidder"


@dataclass(frozen=True, eq=False)
class InForce(Reserve):
    """A replay supplies its levels, which come from the log."""

    name = "logged"
    summary = "For a log: the reserve that was in force in each auction."
    eager: bool = field(default=True, init=False)

    def levels(self, draws: Draws) -> Floats:
        raise InputError(self.refusal)

    @property
    def refusal(self) -> str:
        return f'reserve = "{self.name}" is for a [log]. Try "monopoly" or "empirical".'


@dataclass(frozen=True, eq=False)
class Learned(InForce):
    name = "learned"
    summary = "For a log: the reserve that would have earned most on the earlier auctions."

    @property
    def knows(self) -> Knowledge:
        return DISTRIBUTIONS


@dataclass(frozen=True, eq=False)
class Given(Reserve):
    """Levels that were worked out for one batch."""

    name = "given"
    is_random = True
    amounts: Floats
    eager: bool = field(default=True, kw_only=True)

    def levels(self, draws: Draws) -> Floats:
        return np.full((len(self.amounts), draws.bidders), self.amounts)


_LISTED = (Reserve, LazySample, EagerSample, Monopoly, Reuse, Empirical, Learned, InForce)
RESERVES = {each.name: each for each in _LISTED}
NO_RESERVE = Reserve()


@kernel
def best_prices(pools: Pools) -> Floats:
    """For each pool, the lowest price that earns most, with rounding not counted as more."""
    best = np.empty((len(pools.samples), len(pools.start) - 1))
    for trial in range(len(best)):
        for pool in range(best.shape[1]):
            stop, most = pools.start[pool + 1], -1.0
            for index in range(pools.start[pool], stop):
                price = pools.samples[trial, index]
                if price * (stop - index) > most * (1 + 1e-13):
                    best[trial, pool], most = price, price * (stop - index)
    return best
