"""What posted-price policies and sealed-bid rules share: a catalogue entry, and their proofs."""

import inspect
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from agents.sources.population import Population
from agents.support.errors import InputError
from auctions.batch.coins import Coins
from auctions.constraints.base import Constraint
from auctions.rules.knowledge import Knowledge
from auctions.rules.proofs import Proof
from auctions.rules.scopes import Scope

_NOT_KEYS = ("setting", "entry", "code")


class Entry(NamedTuple):
    """A rule's line in the catalogue. `truthful` is None if nobody has checked."""

    name: str
    summary: str
    scope: Scope
    knows: Knowledge
    truthful: bool | None
    source: str
    bound: str = "none proved"
    default_for: tuple[str, ...] = ()
    default_reserve: str = "none"
    aliases: tuple[str, ...] = ()


class Setting(NamedTuple):
    """What a rule is prepared for, once. `population` is what the seller believes.

    `order` is the name of the order of arrival, or its list of buyers. With `turnouts`, the seller
    does not know how many of its identical bidders will come, only the chance of each number.
    """

    constraint: Constraint
    population: Population | None = None
    seed: int = 0
    order: str | tuple[int, ...] = "almighty"
    turnouts: Mapping[int, float] | None = None


class Rule:
    """A rule, prepared for one setting. The further parameters of `__init__` are its study keys.

    Neither `entry` nor `proofs` is inherited: a derived rule has to earn its own.
    """

    entry: ClassVar[Entry | None] = None
    coins: Sequence[Coins] = ()
    runs_user_code = False

    def __init_subclass__(cls) -> None:
        for claim in ("entry", "proofs"):
            if claim not in vars(cls):
                setattr(cls, claim, vars(Rule)[claim])

    def __init__(self, setting: Setting, entry: Entry | None = None) -> None:
        entry = entry or self.entry
        if entry is None:
            raise TypeError(f"{type(self).__name__} needs an `entry` of its own.")
        self.setting, self.constraint = setting, setting.constraint
        self.name, self.truthful = entry.name, entry.truthful
        self.knows = entry.knows._replace(wording="")

    def proofs(self) -> Sequence[Proof]:
        """What is proved of this rule on this constraint."""
        return ()

    @property
    def population(self) -> Population:
        if self.setting.population is None:
            raise InputError(f"{self.name} needs the distributions: add [values].")
        return self.setting.population

    @classmethod
    def study_keys(cls) -> dict[str, inspect.Parameter]:
        parameters = inspect.signature(cls).parameters
        return {key: each for key, each in parameters.items() if key not in _NOT_KEYS}
