"""One sweep point: everything that is needed to run it, on any machine."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.errors import InputError
from auctions.constraints.base import Constraint
from auctions.draws import Draws
from auctions.mechanism import Guarantee, Mechanism
from environments.chunks import Chunks
from environments.conditions import Conditions
from experiments.study.keys import DrawKeys


@dataclass(frozen=True, eq=False)
class SweepPoint:
    swept: dict[str, Any]
    constraint: Constraint
    population: Population | None
    conditions: Conditions
    mechanisms: list[Mechanism]
    benchmarks: tuple[str, ...]
    trials: int
    precision: float | None
    seed: int
    engine: str
    draw: DrawKeys

    @property
    def rows(self) -> list[Mechanism | str]:
        """The mechanisms and then the benchmarks' names, as in the table."""
        return [*self.mechanisms, *self.benchmarks]

    @property
    def chunks(self) -> Chunks:
        return Chunks(self.constraint.width)

    def draws(self, chunk: int, rows: range, fixed: Mapping[str, Floats] | None = None) -> Draws:
        size, bidders = self.chunks.size(chunk), self.constraint.bidders
        return Draws(self.population, bidders, self.seed, chunk, size, rows, fixed)

    def single_trial(self, trial: int) -> Draws:
        """Trial number `trial` of a run, with whatever `[draw]` fixes in its place."""
        listed = {key: getattr(self.draw, key) for key in ("values", "samples", "reserves", "bids")}
        fixed = {key: np.array(each) for key, each in listed.items() if each is not None}
        return self.draws(*self.chunks.place(trial), fixed)

    @property
    def fixed_conditions(self) -> Conditions:
        """The conditions with `draw.order` in place of the order of `[arrivals]`."""
        if self.draw.order is None:
            return self.conditions
        return dataclasses.replace(self.conditions, order=self.draw.order)

    def engine_for(self, mechanism: Mechanism) -> str:
        obstacle = self.conditions.simpy_feature
        if obstacle is None and not mechanism.policy.has_price_list:
            obstacle = f"the policy {mechanism.policy.name} on this constraint"
        if self.engine == "batch" and obstacle:
            raise InputError(
                f'engine: the batch engine cannot run {obstacle}. Use engine = "auto".'
            )
        return "simpy" if obstacle or self.engine == "simpy" else "batch"

    def guarantee(self, mechanism: Mechanism) -> Guarantee:
        if self.conditions.timing is not None:
            return Guarantee(None, None, "None is proved for a market with time.")
        if not self.conditions.strategy.truthful:
            return Guarantee(None, None, "None is proved for bidders who do not bid their values.")
        assert self.population is not None
        order = "python" if callable(self.conditions.order) else self.conditions.order_name
        return mechanism.guarantee(self.population, order)

    @property
    def holds_the_gil(self) -> bool:
        """Whether its work is mostly Python, and so needs processes to run in parallel."""
        sampled = self.population is not None and self.population.estimated
        return (
            sampled
            or not self.constraint.compiled
            or any(
                m.policy.runs_user_code or self.engine_for(m) == "simpy" for m in self.mechanisms
            )
        )
