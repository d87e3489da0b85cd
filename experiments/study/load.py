"""Validate a whole study, at every sweep point, before any work starts."""

import dataclasses
import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from agents.support.errors import InputError, located
from auctions.rules.rule import Setting
from environments.plans.base import FromData, Plan
from environments.plans.replay.plan import Replay
from environments.plans.replay.rows import AS_LOGGED
from environments.plans.resampling import USUAL_RESAMPLES, WITHOUT_RESAMPLES, Resampling
from environments.plans.simulation import Simulation
from experiments.files.limits import MOST_SWEPT_BIDDERS, require_at_most
from experiments.study.constraint import build_constraint
from experiments.study.inputs import Inputs
from experiments.study.keys import DrawKeys, StudyKeys
from experiments.study.labels import Swept
from experiments.study.logs.replay import build_replay
from experiments.study.logs.rows import require_baseline, with_the_log_s_row, with_usual_mechanism
from experiments.study.market import build_conditions, checked_length, checked_order
from experiments.study.mechanisms import Stage, build_mechanisms
from experiments.study.point import SweepPoint, at
from experiments.study.reading import StudySource, read_source
from experiments.study.repeated import check_mechanisms, repeat, with_usual_runs
from experiments.study.sources import build_source
from experiments.study.study import Study
from experiments.study.sweep import expand, overridden, swept_numbers
from experiments.study.yardsticks import build_benchmarks, find_baseline


def load_study(
    source: StudySource | Study,
    overrides: Mapping[str, object] | None = None,
    inputs: Inputs | None = None,
) -> Study:
    """Studies that are given the same `inputs` share what they have in common, as a sweep does."""
    if isinstance(source, Study):
        return source
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    inputs = inputs or Inputs(Path(file).parent)
    with located(file):
        table = read_source(source, overrides or {})
        read = []
        for swept, keys in expand(table):
            with located(at(swept)):
                read.append((swept, with_usual_mechanism(with_usual_runs(StudyKeys.read(keys)))))
        inputs.notices += overridden(table, read[0][0])
        points, bidders = [], 0
        for swept, each in read:
            with located(at(swept)):
                points.append(_build_point(swept, each, inputs))
            if len(points) == 1 or points[-1].constraint is not points[-2].constraint:
                bidders += points[-1].constraint.bidders
                require_at_most(bidders, MOST_SWEPT_BIDDERS, "bidders over all sweep points")
        if len({isinstance(p.plan, Replay) and p.plan.lots.lowest_wins for p in points}) > 1:
            raise InputError("sweep: costs and revenues make no one table. Fix `lowest_wins`.")
    return Study(file, table, [each for _, each in read], points, inputs)


def _build_point(swept: Swept, keys: StudyKeys, inputs: Inputs) -> SweepPoint:
    once = _simulation(keys, inputs) if keys.log is None else build_replay(keys, inputs)
    plan = repeat(once, keys, inputs)
    with located("draw"):
        draw = _checked_draw(keys.draw, plan)
    benchmarks = build_benchmarks(keys, plan, inputs)
    says_how_sold = isinstance(plan, Replay) and plan.lots.sold_by is not None
    if not (keys.mechanisms or benchmarks or says_how_sold):
        raise InputError("there is nothing to run: give a mechanism, a benchmark or [values].")
    stage = _stage(keys, plan, inputs)
    numbers = [swept_numbers(swept, index) for index in range(len(keys.mechanisms))]
    mechanisms = build_mechanisms(keys.mechanisms, numbers, stage, inputs)
    check_mechanisms(mechanisms, keys, inputs)
    for name in {row.name for row in mechanisms} & {row.name for row in benchmarks}:
        raise InputError(f"a benchmark is called {name!r}; give the mechanism another `name`.")
    usual = AS_LOGGED if says_how_sold else None
    if isinstance(plan, Replay):
        mechanisms = with_the_log_s_row(plan, mechanisms, inputs)
        if not plan.lots.shows_values:
            mechanisms, benchmarks = mechanisms[-1:], []
            keys = keys.model_copy(update={"baseline": None})
    baseline = find_baseline(keys.baseline or usual, [*mechanisms, *benchmarks])
    if isinstance(plan, Replay) and baseline is not None:
        require_baseline(plan, [*mechanisms, *benchmarks][baseline])
    built = (plan, stage.conditions, mechanisms, benchmarks, baseline)
    return SweepPoint(
        swept, *built, keys.precision, keys.seed, draw, _resampling(keys, plan, inputs)
    )


def _resampling(keys: StudyKeys, plan: Plan, inputs: Inputs) -> Resampling | None:
    if not isinstance(plan, FromData) or not plan.data_rows:
        if keys.resamples:
            inputs.notices.append(
                "`resamples` does nothing here, since no values are estimated from data. "
                "Listed `points` are exact, unless they are an array or have a `fit`."
            )
        return None
    if keys.resamples == 0:
        inputs.notices.append(f"With `resamples = 0`, {WITHOUT_RESAMPLES}")
        return None
    count = keys.resamples or USUAL_RESAMPLES
    return inputs.once(("resampling", plan, count), lambda: Resampling(plan, count))


def _checked_draw(draw: DrawKeys, plan: Plan) -> DrawKeys:
    for key in ("values", "samples", "reserves", "bids"):
        if getattr(draw, key) is not None:
            checked_length(getattr(draw, key), plan.constraint.bidders, key)
    if draw.order is not None:
        checked_order(draw.order, plan.constraint.buyers)
    return draw.model_copy(update={"trial": plan.shown}) if isinstance(plan, Replay) else draw


def _stage(keys: StudyKeys, plan: Plan, inputs: Inputs) -> Stage:
    constraint, source = plan.constraint, plan.source
    market = (dict(keys.arrivals), dict(keys.bidders), keys.engine, keys.log is None, constraint)
    conditions = inputs.once(market, lambda: build_conditions(keys, constraint, inputs))
    if keys.market is not None:
        change = partial(dataclasses.replace, conditions, samples_from=keys.market.samples_from)
        conditions = inputs.once((conditions, keys.market.samples_from), change)
    order = "python" if callable(conditions.order) else conditions.order
    belief = None if source is None else source.belief
    replay = plan if isinstance(plan, Replay) else None
    return Stage(Setting(constraint, belief, keys.seed, order), source, conditions, replay)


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
