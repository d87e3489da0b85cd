"""Validate a whole study, at every sweep point, before any work starts."""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from agents.support.errors import InputError, located
from auctions.posted.base import Setting
from experiments.files.limits import MOST_SWEPT_BIDDERS, require_at_most
from experiments.study.constraint import build_constraint
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys
from experiments.study.market import build_conditions, checked_length, checked_order
from experiments.study.mechanisms import build_mechanisms
from experiments.study.plain import plain
from experiments.study.point import SweepPoint
from experiments.study.source import StudySource, read_source
from experiments.study.sweep import expand
from experiments.study.values import build_population


@dataclass(frozen=True, eq=False)
class Study:
    """`file` is empty for a study given as a dict. `table` is as given, and `keys` by point."""

    file: str
    table: dict[str, Any]
    keys: list[StudyKeys]
    points: list[SweepPoint]
    inputs: Inputs

    @property
    def title(self) -> str:
        return self.keys[0].title or Path(self.file).stem or "Study"

    @property
    def notices(self) -> list[str]:
        populations = {point.population: None for point in self.points if point.population}
        found = [n for each in populations for d in each.distributions for n in d.notices]
        return list(dict.fromkeys(self.inputs.notices + found))

    @cached_property
    def resolved(self) -> dict[str, Any]:
        """The study as plain data, with defaults filled in. It runs again as it is."""
        resolved: dict[str, Any] = plain(self.keys[0])
        if self.table.get("sweep"):
            resolved["sweep"] = plain(self.table["sweep"])
        if resolved["draw"] == {"trial": 0}:
            del resolved["draw"]
        if "python" not in resolved["arrivals"]:
            resolved["arrivals"].setdefault("order", "almighty")
        return {key: value for key, value in resolved.items() if value != {} and value != ""}

    @property
    def fingerprint(self) -> str:
        """Changes when the study or anything that it reads does."""
        groups = [group for p in self.points if p.population for group in p.population.groups]
        curves = [group.distribution.fingerprint for group in groups]
        text = json.dumps([self.resolved, self.inputs.hashes, curves], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    @contextlib.contextmanager
    def at(self, point: SweepPoint) -> Iterator[None]:
        """Name the file and the sweep point in any input error raised inside."""
        with located(self.file), located(_place(point.swept)):
            yield


def load_study(source: StudySource | Study, overrides: Mapping[str, Any] | None = None) -> Study:
    if isinstance(source, Study):
        return source
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    inputs = Inputs(Path(file).parent)
    with located(file):
        table = read_source(source, overrides or {})
        read = []
        for swept, keys in expand(table):
            with located(_place(swept)):
                read.append((swept, StudyKeys.read(keys)))
        points, bidders = [], 0
        for swept, each in read:
            with located(_place(swept)):
                points.append(_build_point(swept, each, inputs))
            if len(points) == 1 or points[-1].constraint is not points[-2].constraint:
                bidders += points[-1].constraint.bidders
                require_at_most(bidders, MOST_SWEPT_BIDDERS, "bidders over all sweep points")
    return Study(file, table, [each for _, each in read], points, inputs)


def _place(swept: Mapping[str, Any]) -> str:
    shown = ", ".join(f"{key} = {str(value)[:60]}" for key, value in swept.items())
    return f"at {shown}" if swept else ""


def _build_point(swept: dict[str, Any], keys: StudyKeys, inputs: Inputs) -> SweepPoint:
    with located("constraint"):
        constraint = inputs.once(
            ("constraint", keys.constraint), lambda: build_constraint(keys.constraint, inputs)
        )
    bidders, population = constraint.bidders, None
    if keys.values is not None:
        with located("values"):
            population = inputs.once(
                ("values", keys.values, bidders),
                lambda: build_population(keys.values, bidders, inputs),
            )
    with located("draw"):
        for key in ("values", "samples", "reserves", "bids"):
            if getattr(keys.draw, key) is not None:
                checked_length(getattr(keys.draw, key), bidders, key)
        if keys.draw.order is not None:
            checked_order(keys.draw.order, constraint.buyers)
    benchmarks = tuple(
        name for name in dict.fromkeys(keys.benchmarks) if name == "vcg" or population is not None
    )
    if not (keys.mechanisms or benchmarks):
        raise InputError("there is nothing to run: give a mechanism, a benchmark or [values].")
    point = SweepPoint(
        swept,
        constraint,
        population,
        build_conditions(keys, constraint, inputs),
        build_mechanisms(keys.mechanisms, Setting(constraint, population, keys.seed), inputs),
        benchmarks,
        keys.trials,
        keys.precision,
        keys.seed,
        keys.engine,
        keys.draw,
    )
    for mechanism in point.mechanisms:
        point.engine_for(mechanism)
    return point
