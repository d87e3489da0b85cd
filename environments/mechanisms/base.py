"""The one kind of thing that a study runs. Posted prices, sealed bids and benchmarks all are it."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import ClassVar, Self

from agents.bidding.equilibrium import Equilibrium
from agents.sources.base import Source
from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.errors import InputError
from agents.support.lazy import lazy
from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from auctions.rules.guarantees import Guarantee, guarantee, no_guarantee
from auctions.rules.knowledge import Knowledge
from auctions.rules.reserves import Reserve
from auctions.rules.rule import Rule, Setting
from environments.market.conditions import Conditions
from environments.mechanisms.analysis import Analyst, Assessment, Play
from environments.mechanisms.auction import Auction, Played


class Kind(StrEnum):
    POSTED = "posted"
    SEALED = "sealed"
    BENCHMARK = "benchmark"


@dataclass(frozen=True, eq=False)
class Mechanism(ABC):
    """A rule and a reserve, for these bidders under these conditions.

    `prepare` makes the rule again for another setting. `analyst` works out how its bidders play.
    """

    kind: ClassVar[Kind]
    name: str
    rule: Rule
    prepare: Callable[[Setting], Rule]
    reserve: Reserve
    conditions: Conditions
    source: Source | None
    analyst: Analyst | None = field(default=None, kw_only=True)

    @abstractmethod
    def auction(self, draws: Draws, bids: Floats | None = None) -> Auction:
        """`bids`, by trial and bidder, replace whatever its own bidders would bid."""

    def play(self, draws: Draws, bids: Floats | None = None) -> Played:
        auction = self.auction(draws, bids)
        return auction.play_checked() if self.engine == "batch" else auction.play_in_simpy()

    def settle(self, draws: Draws, bids: Floats) -> tuple[Floats, Floats]:
        """Each bidder's share and payment under these bids. All are by trial and bidder."""
        return self.auction(draws, bids).settle().by_bidder(self.constraint.bidders)

    def planned_bids(self, draws: Draws) -> Floats:
        """What its bidders mean to bid, before they see any price."""
        if self.equilibrium is None:
            return self.conditions.strategy.planned_bids(draws.values)
        return self.equilibrium.of_everyone(draws.values, draws.value_ties)

    @lazy
    def equilibrium(self) -> Equilibrium | None:
        """None unless its bidders play one."""
        if not self.conditions.strategy.in_equilibrium:
            return None
        assert self.analyst is not None
        return self.analyst.equilibrium(self)

    def for_bidders(self, constraint: Constraint, source: Source) -> Self:
        setting = self.rule.setting._replace(constraint=constraint, population=self._known(source))
        return dataclasses.replace(self, rule=self.prepare(setting), source=source)

    def called(self, name: str) -> Self:
        return dataclasses.replace(self, name=name)

    def under(self, **changes: object) -> Self:
        """The same, with some of its conditions changed."""
        if all(getattr(self.conditions, key) is each for key, each in changes.items()):
            return self  # a repeated market asks in every round
        conditions = dataclasses.replace(self.conditions, **changes)  # type: ignore[arg-type]
        return dataclasses.replace(self, conditions=conditions)

    def in_order(self, order: tuple[int, ...]) -> Self:
        """Under a fixed order, which a rule that knows the order is told."""
        moved = self.under(order=order)
        if not self.rule.knows.order:
            return moved
        return dataclasses.replace(
            moved, rule=self.prepare(self.rule.setting._replace(order=order))
        )

    def check(self) -> None:
        """Refuse now what could not be run."""
        if self.conditions.engine == "batch" and self._simpy_feature:
            raise InputError(
                f'the batch engine cannot run {self._simpy_feature}. Use engine = "auto".'
            )

    @property
    def constraint(self) -> Constraint:
        return self.rule.constraint

    @property
    def engine(self) -> str:
        return "simpy" if self._simpy_feature or self.conditions.engine == "simpy" else "batch"

    @property
    def settles_in_python(self) -> bool:
        """Whether `settle` runs Python for each trial, and so is far slower."""
        return self.engine == "simpy" or not self.constraint.compiled

    @property
    def holds_the_gil(self) -> bool:
        """Whether its work is mostly Python, and so needs processes to run in parallel."""
        return self.rule.runs_user_code or self.engine == "simpy" or not self.constraint.compiled

    @property
    def eager(self) -> bool:
        """A buyer who declines a menu takes nothing, so there every reserve acts as eager."""
        return self.reserve.eager or self.constraint.has_menus

    @property
    def order_matters(self) -> bool:
        return True

    @property
    def yardstick_for(self) -> str | None:
        """The measure, if any, whose ratios are against this row."""
        return None

    @property
    def assessment(self) -> Assessment:
        """How its bidders bid, and what they could gain by bidding otherwise."""
        return Assessment(Play.TRUTHFUL) if self.analyst is None else self.analyst.assessment()

    @property
    def knows(self) -> Knowledge:
        return self.rule.knows.together_with(self.reserve.knows)

    @property
    def learns_from_bids(self) -> bool:
        """Whether it takes samples, and a repeated market gives it past bids for them."""
        return self.conditions.samples_from != "values" and self.knows.samples > 0

    @property
    def guarantee(self) -> Guarantee:
        assert self.source is not None
        if self.learns_from_bids:
            return no_guarantee("None is proved for samples that are past bids.")
        if departure := self.source.departure or self.conditions.departure:
            return no_guarantee(f"None is proved for {departure}.")
        return guarantee(self.rule, self.reserve, self.source.truth, self.conditions.order_traits)

    @property
    def _simpy_feature(self) -> str | None:
        return self.conditions.simpy_feature

    def _known(self, source: Source) -> Population:
        return source.belief
