"""Build what rows are measured against: `benchmarks` and `baseline`."""

from functools import partial

import numpy as np

from agents.support.errors import InputError, fold, located, match_name
from auctions.catalogue import entry_of
from auctions.rules.reserves import NO_RESERVE, Fixed
from environments.mechanisms.base import Mechanism
from environments.mechanisms.benchmarks import BENCHMARKS, Benchmark
from environments.plans.base import Plan
from environments.plans.replay.plan import Replay
from environments.plans.replay.rows import AS_LOGGED
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys


def build_benchmarks(keys: StudyKeys, plan: Plan, inputs: Inputs) -> list[Mechanism]:
    replayed = isinstance(plan, Replay)
    usual = ("vcg", "best-reserve" if replayed else "myerson")
    names = dict.fromkeys(usual if keys.benchmarks is None else keys.benchmarks)
    for name in set(names) - set(usual):
        use = "is not for" if replayed else "is for"
        raise InputError(f"benchmarks: {name} {use} a [log]. Use {' or '.join(usual)}.")

    if isinstance(plan, Replay) and plan.lots.all_awarded:
        if keys.benchmarks is not None and "best-reserve" in names:
            raise InputError("benchmarks: best-reserve needs `unsold` or `reserve` in [log].")
        names.pop("best-reserve", None)

    def make(name: str) -> Mechanism:
        reserve = NO_RESERVE
        if isinstance(plan, Replay) and BENCHMARKS[name].in_hindsight:
            reserve = _best_reserve(plan)
        return Benchmark.make(name, plan.constraint, plan.source, reserve)

    return [
        inputs.once((name, plan), partial(make, name))
        for name in names
        if plan.source is not None or not entry_of(BENCHMARKS[name].rule).knows.distributions
    ]


def _best_reserve(plan: Replay) -> Fixed:
    """In the user's terms. With segments it has one for each, and the replay supplies them."""
    lots, last = plan.lots, len(plan.lots.log.sizes) - 1
    return Fixed(lots.for_users(np.maximum(plan.best_reserves, lots.floor_range[0]), last))


def find_baseline(name: str | None, rows: list[Mechanism]) -> int | None:
    """The row of that name, or failing that the only mechanism with that policy."""
    if name is None:
        return None
    names = [row.name for row in rows]
    policies = [
        row.rule.name if row.yardstick_for is None and row.name != AS_LOGGED else "" for row in rows
    ]
    if fold(name) not in map(fold, names) and policies.count(fold(name)) == 1:
        return policies.index(fold(name))
    with located("baseline"):
        return names.index(match_name(name, names, "row"))
