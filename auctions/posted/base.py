"""What every policy offers, and what it is allowed to see."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.errors import InputError
from agents.support.lazy import lazy
from auctions.coins import Coins
from auctions.constraints.base import Constraint
from auctions.draws import Draws
from auctions.price_list import PriceList
from auctions.pricers import Pricers
from auctions.ties import Ranked

PAPER = "Caramanis, Faw, Papadigenopoulos and Pountourakis (2021)"
AZAR = "Azar, Kleinberg and Weinberg (2014)"


class Setting(NamedTuple):
    """What a policy is prepared for, once. `split` is for the policies that take one."""

    constraint: Constraint
    population: Population | None = None
    seed: int = 0
    split: object = None


class Evidence:
    """The part of a batch of draws that a policy may see: never a value or a reserve."""

    def __init__(self, draws: Draws, policy: "Policy") -> None:
        self._draws, self._policy = draws, policy
        self.trials = draws.trials

    @property
    def samples(self) -> Floats:
        return self._draws.samples

    @property
    def ties(self) -> Floats:
        return self._draws.sample_ties

    @lazy
    def coins(self) -> list[Floats]:
        """The outcomes of the policy's declared coins, with a row for each trial."""
        outcomes = []
        for index, coins in enumerate(self._policy.coins):
            if f"coins {index}" in self._draws.fixed:
                outcomes.append(self._draws.numbers(f"coins {index}"))
            else:
                purpose = f"{self._policy.name} coins {index}"
                outcomes.append(coins.read(self._draws.uniforms(purpose, coins.count)))
        return outcomes

    def extra_samples(self, number: int) -> tuple[Floats, Floats]:
        """Sample vector `number` and its tie-breakers, where 0 is the usual one."""
        if number == 0:
            return self.samples, self.ties
        ties = self._draws.uniforms(f"sample_ties {number}", self._draws.bidders)
        return self._draws.numbers(f"samples {number}"), ties

    def ranked_samples(self, trial: int) -> list[Ranked]:
        return list(map(Ranked, self.samples[trial].tolist(), self.ties[trial].tolist()))

    def rng(self, trial: int) -> np.random.Generator:
        """Undeclared coins, for the user's code. Each call starts the same stream again."""
        return self._draws.trial_stream(f"{self._policy.name} rng", trial)


class Policy:
    """A posted-price policy, prepared for one constraint.

    A subclass overrides `price_list`, and then runs on both engines. Or it overrides `pricers`,
    sets `has_price_list` to False, and runs in SimPy.
    """

    name: str
    summary: ClassVar[str]
    constraints: ClassVar[str]
    bound: ClassVar[str]
    source: ClassVar[str]
    samples_needed: ClassVar[str] = "1"
    """The six above are the policy's entry in the catalogue."""

    needs: ClassVar[type] = Constraint
    """The class of constraints that it fits. Override `fits` for a finer condition."""
    default_for: ClassVar[tuple[str, ...]] = ()
    takes_split: ClassVar[bool] = False
    needs_distributions: ClassVar[bool] = False
    takes_extra_samples: ClassVar[bool] = False
    truthful: ClassVar[bool | None] = True

    alpha: float | None = None
    """The proved competitive ratio on this constraint, if there is one."""
    caveat = ""
    safe_orders: ClassVar[tuple[str, ...] | None] = None
    comparison_based: ClassVar[bool] = True
    regular_loss: ClassVar[float] = 2
    """What lazy reserves multiply `alpha` by, on identical regular values."""
    proved_for_menus: ClassVar[bool] = False

    coins: Sequence[Coins] = ()
    has_price_list = True
    fixed_prices = False
    """For `pricers`: prices never move, and only feasibility withdraws an offer."""
    runs_user_code = False

    @classmethod
    def fits(cls, constraint: Constraint) -> bool:
        return isinstance(constraint, cls.needs)

    def __init__(self, setting: Setting) -> None:
        self.constraint = setting.constraint
        if self.needs_distributions and setting.population is None:
            raise InputError(f"{self.name} needs the distributions: add [values].")

    def price_list(self, evidence: Evidence) -> PriceList:
        raise NotImplementedError

    def pricers(self, evidence: Evidence) -> Pricers:
        raise NotImplementedError
