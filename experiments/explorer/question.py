"""A draft as studies that can be run: its own point, the curves through it, and rough ones."""

import copy
import glob
from dataclasses import replace
from typing import Any

import numpy as np

from agents.support.errors import InputError
from auctions import catalogue
from auctions.constraints.uniform import Uniform
from auctions.sealed.first_price import FirstPrice
from environments.plans.replay.plan import Replay
from experiments.explorer.controls import Control
from experiments.explorer.draft import Draft
from experiments.explorer.fields import holds_money
from experiments.explorer.form import controls_of, form_of
from experiments.files.sources import resolve
from experiments.study.inputs import Inputs
from experiments.study.load import load_study
from experiments.study.mechanisms import default_reserve
from experiments.study.paths import value_at, with_value
from experiments.study.point import SweepPoint
from experiments.study.study import Study
from experiments.study.writing import as_toml, with_paths

_ROUGH_BIDS, _MOST_ROUGH_TRIALS = 20_000, 2000
_FEWEST_TRIALS, _FEWEST_RUNS = 200, 8
_MOST_POINTS, _MOST_SLOW_POINTS = 25, 6


class _Inputs(Inputs):
    """A dropped file goes by its own name, as if it lay beside the study."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft.folder)
        self._dropped = draft.dropped

    def files(self, file: object, limit: int | None = None) -> list[Any]:
        if self._dropped is not None and isinstance(file, str) and file == self._dropped.name:
            return Inputs(self._dropped.path.parent).files(file, limit)
        return super().files(file, limit)

    def fork(self) -> "_Inputs":
        """It shares what was read, built and solved, and keeps new notices to itself."""
        forked = copy.copy(self)
        forked.notices, forked.ledgers = list(self.notices), list(self.ledgers)
        return forked


class Question:
    """Making one reads the draft, and raises if it is not a sound study."""

    def __init__(self, draft: Draft) -> None:
        self._inputs, self._baseline = _Inputs(draft), draft.baseline
        self.study = self._loaded(draft.table, self._inputs)
        self.point = point = self.study.points[0]
        usual_bid, high_bid = _bids(point)
        spans = draft.spans
        if high_bid != draft.high_bid:  # reserves and prices follow the values
            spans = {path: span for path, span in spans.items() if not holds_money(path)}
        rules = [each.rule for each in point.mechanisms]
        self.draft = replace(
            draft,
            spans=spans,
            usual_bid=usual_bid,
            high_bid=high_bid,
            fitting=tuple(catalogue.fitting(point.constraint)),
            rules=tuple(rule.name for rule in rules),
            usual_reserves=tuple(map(default_reserve, self.study.keys[0].mechanisms, rules)),
        )
        controls = controls_of(form_of(self.draft))
        spans = {path: control.span for path, control in controls.items() if control.span}
        self.draft = replace(self.draft, spans=spans)
        if draft.along not in controls["@along"].options:
            self.draft = replace(self.draft, along=self._first_that_moves(controls))
        self.form, self.along = form_of(self.draft), controls.get(self.draft.along)

    @property
    def solves_games(self) -> bool:
        """Whether an equilibrium is searched for, which can take seconds at each point."""
        has_formula = isinstance(self.point.constraint, Uniform)
        return any(
            row.conditions.strategy.in_equilibrium
            and not (has_formula and isinstance(row.rule, FirstPrice))
            for row in self.point.mechanisms
        )

    def curves(self) -> Study:
        """The study swept `along` its key, without the places where it is no sound study."""
        if self.along is None or self.along.span is None:
            return self.study
        path = self.along.id
        parts = 20 if holds_money(path) else 10
        places = self.draft.swept.get(path, [])
        here = value_at(self.draft.table, path)
        if len(places) < 2 or not places[0] <= here <= places[-1]:
            places = self.along.span.points(parts)
        is_slow = self.solves_games or "market" in self.draft.table
        most = _MOST_SLOW_POINTS if is_slow else _MOST_POINTS
        kept = np.unique(np.linspace(0, len(places) - 1, most).round().astype(int))
        places = [places[index] for index in kept]
        try:
            return self._swept(path, places)
        except InputError:
            places = [each for each in places if self._is_sound(path, each)]
        if places and not places[0] <= here <= places[-1]:
            places = sorted([*places, here])
        if len(places) < 2:
            raise InputError("this number cannot move by itself here. Choose another.")
        return self._swept(path, places)

    def rough(self, study: Study) -> Study:
        """With no resamples, and with fewer trials unless it has few already."""
        rounds = value_at(study.table, "market.rounds")
        trials = _ROUGH_BIDS // self.point.constraint.bidders
        trials = _FEWEST_RUNS if rounds else min(max(trials, _FEWEST_TRIALS), _MOST_ROUGH_TRIALS)
        keys = {"trials": min(trials, study.keys[0].trials)}
        if any(point.resampling for point in study.points):
            keys["resamples"] = 0
        return load_study(study.table, keys, self._inputs.fork())

    def as_file(self, study: Study) -> str:
        """The text of a study file. The command line's files are named wherever it is saved."""
        dropped, folder = self.draft.dropped, self.draft.folder

        def anchored(name: str) -> str:
            is_there = resolve(name, folder).exists() or glob.glob(name, root_dir=folder)  # noqa: PTH207
            is_dropped = dropped is not None and name == dropped.name
            return str(resolve(name, folder)) if is_there and not is_dropped else name

        comment = "Run this with `auctions run`."
        if dropped is not None:
            comment += f" Keep it in one folder with {dropped.name}."
        return as_toml(with_paths(study.table, anchored), comment)

    def _first_that_moves(self, controls: dict[str, Control]) -> str:
        """A list by bidder, for one, ties the number of bidders down. A log is as it is."""
        if "market" in self.draft.table:
            return ""  # its rounds make better curves, and cost nothing more
        for path in list(controls["@along"].options)[:-1][:_MOST_POINTS]:
            span, value = controls[path].span, value_at(self.draft.table, path)
            if span and not path.startswith("log.") and self._is_sound(path, value + span.step):
                return path
        return ""

    def _swept(self, path: str, places: list[float]) -> Study:
        """The same table wherever the slider stands, so that dragging it needs no new curves."""
        table = with_value(self.draft.table, path, places[0])
        if path.startswith("mechanisms") and not path.rpartition(".")[2].isdecimal():
            table = with_value(table, path, None)
        return self._loaded(table | {"sweep": {path: places}}, self._inputs.fork())

    def _is_sound(self, path: str, place: float) -> bool:
        try:
            self._swept(path, [place])
        except InputError:
            return False
        return True

    def _loaded(self, table: dict[str, Any], inputs: _Inputs) -> Study:
        study = load_study(table, None, inputs)
        if self._baseline is None or self._baseline >= len(study.points[0].mechanisms):
            return study
        name = study.points[0].mechanisms[self._baseline].name
        return load_study(table, {"baseline": name}, inputs)


def _bids(point: SweepPoint) -> tuple[float, float]:
    """A middling amount and a high one, in the terms in which a reserve is given."""
    if isinstance(point.plan, Replay):
        lots = point.plan.lots
        amounts = lots.log.bids / np.repeat(lots.scales, lots.log.sizes)
        middle, high = np.quantile(amounts, [0.5, 0.97])
    else:
        curves = [each.curve for each in point.plan.populations[0].distributions[:100]]
        middle, high = np.max([each.value_at(np.array([0.5, 0.03])) for each in curves], axis=0)
    return float(middle), float(high) or 1.0
