"""Validate a whole study, at every sweep point, before any work starts."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from agents.support.errors import InputError, fold, located, match_name
from auctions.catalogue import entry_of
from auctions.reserves import NO_RESERVE, Fixed
from auctions.rule import Setting
from environments.mechanisms.base import Mechanism
from environments.mechanisms.benchmarks import BENCHMARKS, Benchmark
from experiments.files.limits import MOST_SWEPT_BIDDERS, require_at_most
from experiments.study.constraint import build_constraint
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys
from experiments.study.labels import Swept
from experiments.study.log import build_replay
from experiments.study.market import build_conditions, checked_length, checked_order
from experiments.study.mechanisms import Stage, build_mechanisms
from experiments.study.plan import Plan, Simulation
from experiments.study.point import SweepPoint, at
from experiments.study.reading import StudySource, read_source
from experiments.study.replay import Replay
from experiments.study.sources import build_source
from experiments.study.study import Study
from experiments.study.sweep import expand, swept_numbers


def load_study(source: StudySource | Study, overrides: Mapping[str, Any] | None = None) -> Study:
    if isinstance(source, Study):
        return source
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    inputs = Inputs(Path(file).parent)
    with located(file):
        table = read_source(source, overrides or {})
        read = []
        for swept, keys in expand(table):
            with located(at(swept)):
                read.append((swept, StudyKeys.read(keys)))
        points, bidders = [], 0
        for swept, each in read:
            with located(at(swept)):
                points.append(_build_point(swept, each, inputs))
            if len(points) == 1 or points[-1].constraint is not points[-2].constraint:
                bidders += points[-1].constraint.bidders
                require_at_most(bidders, MOST_SWEPT_BIDDERS, "bidders over all sweep points")
    return Study(file, table, [each for _, each in read], points, inputs)


def _build_point(swept: Swept, keys: StudyKeys, inputs: Inputs) -> SweepPoint:
    plan, draw = (
        _simulation(keys, inputs) if keys.log is None else build_replay(keys, inputs),
        keys.draw,
    )
    if isinstance(plan, Replay):
        draw = draw.model_copy(update={"trial": plan.shown})
    constraint, source = plan.constraint, plan.source
    with located("draw"):
        for key in ("values", "samples", "reserves", "bids"):
            if getattr(keys.draw, key) is not None:
                checked_length(getattr(keys.draw, key), constraint.bidders, key)
        if keys.draw.order is not None:
            checked_order(keys.draw.order, constraint.buyers)
    benchmarks = _benchmarks(keys, plan, inputs)
    if not (keys.mechanisms or benchmarks):
        raise InputError("there is nothing to run: give a mechanism, a benchmark or [values].")
    conditions = inputs.once(
        (
            "conditions",
            dict(keys.arrivals),
            dict(keys.bidders),
            keys.engine,
            keys.log is None,
            constraint,
        ),
        lambda: build_conditions(keys, constraint, inputs),
    )
    order = "python" if callable(conditions.order) else conditions.order
    setting = Setting(constraint, None if source is None else source.belief, keys.seed, order)
    numbers = [swept_numbers(swept, index) for index in range(len(keys.mechanisms))]
    mechanisms = build_mechanisms(
        keys.mechanisms, numbers, Stage(setting, source, conditions), inputs
    )
    if clashes := {row.name for row in mechanisms} & {row.name for row in benchmarks}:
        raise InputError(
            f"a benchmark is called {clashes.pop()!r}; give the mechanism another `name`."
        )
    baseline = _baseline(keys.baseline, [*mechanisms, *benchmarks])
    built = (plan, conditions, mechanisms, benchmarks, baseline)
    return SweepPoint(swept, *built, keys.precision, keys.seed, draw)


def _baseline(name: str | None, rows: list[Mechanism]) -> int | None:
    """The row of that name, or failing that the only mechanism with that policy."""
    if name is None:
        return None
    names = [row.name for row in rows]
    policies = [row.rule.name if row.yardstick_for is None else "" for row in rows]
    if fold(name) not in map(fold, names) and policies.count(fold(name)) == 1:
        return policies.index(fold(name))
    with located("baseline"):
        return names.index(match_name(name, names, "row"))


def _simulation(keys: StudyKeys, inputs: Inputs) -> Simulation:
    if keys.constraint is None:
        raise InputError("the key `constraint` is missing.")
    if keys.draw.auction is not None:
        raise InputError("draw.auction names an auction of a [log], and there is none.")
    with located("constraint"):
        constraint = inputs.once(
            ("constraint", keys.constraint), lambda: build_constraint(keys.constraint, inputs)
        )
    parts = (constraint, build_source(keys, constraint, inputs), keys.seed, keys.trials)
    return inputs.once(("plan", parts), lambda: Simulation(*parts))


def _benchmarks(keys: StudyKeys, plan: Plan, inputs: Inputs) -> list[Mechanism]:
    replayed = isinstance(plan, Replay)
    usual = ("vcg", "best-reserve" if replayed else "myerson")
    names = dict.fromkeys(usual if keys.benchmarks is None else keys.benchmarks)
    for name in set(names) - set(usual):
        raise InputError(
            f"benchmarks: {name} is {'not ' * replayed}for a [log]. Use {' or '.join(usual)}."
        )

    def make(name: str) -> Mechanism:
        reserve = NO_RESERVE
        if isinstance(plan, Replay) and BENCHMARKS[name].in_hindsight:
            reserve = Fixed(np.array([plan.hindsight.best_reserve]))
        return Benchmark.make(name, plan.constraint, plan.source, reserve)

    return [
        inputs.once((name, plan), partial(make, name))
        for name in names
        if plan.source is not None or not entry_of(BENCHMARKS[name].rule).knows.distributions
    ]
