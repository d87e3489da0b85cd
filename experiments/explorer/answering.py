"""Answer a question in steps: roughly first, and then as `auctions run` would."""

import itertools
import json
import threading
from collections.abc import Iterator
from typing import Any

from agents.support.errors import InputError
from experiments.api.results import Results
from experiments.api.run import run
from experiments.explorer import views
from experiments.explorer.question import Question
from experiments.study.study import Study

Message = dict[str, Any]
_REMEMBERED = 24


class Runs:
    """It remembers the last few, so that going back, or along a curve, costs nothing."""

    def __init__(self) -> None:
        self._kept: dict[str, Results] = {}
        self._lock = threading.Lock()

    def has(self, study: Study) -> bool:
        return _key(study) in self._kept

    def of(self, study: Study) -> Results:
        results = self._kept.get(key := _key(study))
        if results is None:
            # Other processes take seconds to start, and threads slow a short run down.
            alone = study.keys[0].trials < 10_000 or any(p.holds_the_gil for p in study.points)
            results = run(study, workers=1 if alone else None, progress=False)
        with self._lock:
            self._kept.pop(key, None)
            self._kept[key] = results
            if len(self._kept) > _REMEMBERED:
                del self._kept[next(iter(self._kept))]
        return results


def _key(study: Study) -> str:
    return json.dumps([study.table, study.inputs.hashes], default=str)


def answers(question: Question, runs: Runs) -> Iterator[Message]:
    """Each message has the `answer`, the `curves` or both, and says whether they are `rough`."""
    if question.solves_games and not runs.has(question.study):
        yield {"doing": "Finding how bidders bid…"}
    answer, curves = _answers(question, runs), _curves(question, runs)
    yield next(answer)
    if not question.solves_games:  # or else sharpening is far quicker than any curves
        yield from itertools.islice(curves, 1)
    yield from answer
    yield from curves


def _answers(question: Question, runs: Runs) -> Iterator[Message]:
    for results, caveat in _steps(question, question.study, runs):
        message = {"answer": views.answer(results) | {"rough": caveat}}
        if question.along is None:
            message["curves"] = {"html": views.curves(results, None), "rough": caveat}
        yield message


def _curves(question: Question, runs: Runs) -> Iterator[Message]:
    """A fault at another point of the curves does not spoil the answer at this one."""
    if question.along is None:
        return
    here = float(str(question.along.value))
    try:
        for results, caveat in _steps(question, question.curves(), runs):
            yield {"curves": {"html": views.curves(results, here), "rough": caveat}}
    except InputError as error:
        yield {"error": str(error), "control": "@along"}


def _steps(question: Question, study: Study, runs: Runs) -> Iterator[tuple[Results, str]]:
    """Results, each with what makes it rough. The last has nothing to admit."""
    if not runs.has(study):
        rough, caveats = question.rough(study), []
        if any(point.resampling for point in study.points):
            caveats.append("intervals leave out the data’s own noise")
        if _trials(rough) < _trials(study):
            caveats.append(f"{_trials(rough):,} of {_trials(study):,} trials")
        if caveats:
            yield runs.of(rough), "; ".join(caveats)
    yield runs.of(study), ""


def _trials(study: Study) -> int:
    """A log is replayed whole, however few are asked for."""
    plan = study.points[0].plan
    return plan.observations * plan.passes if "log" in study.table else study.keys[0].trials
