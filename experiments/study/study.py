"""A study that has been read and checked."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from agents.distributions.base import Distribution
from agents.sources.population import Population
from agents.support.errors import located
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys
from experiments.study.logs.rows import is_the_logs_own
from experiments.study.mechanisms import default_reserve
from experiments.study.plain import plain
from experiments.study.point import SweepPoint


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
        found = [notice for each in self.distributions for notice in each.notices]
        found += [notice for point in self.points for notice in point.constraint.notices]
        return list(dict.fromkeys(self.inputs.notices + found))

    @property
    def populations(self) -> list[Population]:
        """Those of the values, and the seller's where they differ, point by point."""
        return [each for point in self.points for each in point.plan.populations]

    @property
    def distributions(self) -> list[Distribution]:
        populations = dict.fromkeys(self.populations)
        return list(dict.fromkeys(d for each in populations for d in each.distributions))

    @cached_property
    def resolved(self) -> dict[str, Any]:
        """The study as plain data, with defaults filled in. It runs again as it is."""
        resolved: dict[str, Any] = plain(self.keys[0])
        first = self.points[0]
        resolved.setdefault("benchmarks", [benchmark.name for benchmark in first.benchmarks])
        if not self._sweeps_the_usual_reserve:
            listed = [row for row in first.mechanisms if not is_the_logs_own(first.plan, row)]
            for entry, mechanism in zip(resolved["mechanisms"], listed, strict=False):
                entry.setdefault("reserve", mechanism.reserve.name)
        if self.table.get("sweep"):
            resolved["sweep"] = plain(self.table["sweep"])
        if resolved["draw"] == {"trial": 0}:
            del resolved["draw"]
        if "python" not in resolved["arrivals"]:
            resolved["arrivals"].setdefault("order", first.conditions.order_name)
        return {key: value for key, value in resolved.items() if value != {} and value != ""}

    @property
    def _sweeps_the_usual_reserve(self) -> bool:
        """Then filling in the first point's default would change the other points."""
        usual = {
            tuple(map(default_reserve, keys.mechanisms, (row.rule for row in point.mechanisms)))
            for keys, point in zip(self.keys, self.points, strict=True)
        }
        return len({each for listed in usual for each in listed}) > 1 and len(usual) > 1

    @contextlib.contextmanager
    def at(self, point: SweepPoint) -> Iterator[None]:
        """Name the file and the sweep point in any input error raised inside."""
        with located(self.file), located(point.place):
            yield
