"""What has been computed for one sweep point of a repeated market, unfinished runs included."""

from typing import Any

from agents.bidding.learner import State
from environments.plans.repeated.books import Course
from environments.plans.repeated.plan import Repeated
from environments.plans.repeated.runs import rounds_in
from environments.plans.repeated.states import as_text, from_text
from experiments.running.summary import Summary
from experiments.running.tally import Tally
from experiments.study.point import SweepPoint


def tally_for(point: SweepPoint) -> Tally:
    return MarketTally(point, point.plan) if isinstance(point.plan, Repeated) else Tally(point)


class MarketTally(Tally):
    """`underway` holds states by chunk and row, until it is that chunk's turn to be merged."""

    def __init__(self, point: SweepPoint, plan: Repeated) -> None:
        super().__init__(point)
        self.plan = plan
        self.underway: dict[tuple[int, int], State] = {}
        self.courses: list[Course] = []

    @property
    def progress(self) -> float:
        plan = self.plan
        played = sum(
            plan.size(chunk) * rounds_in(each) for (chunk, _), each in self.underway.items()
        )
        return self.trials + played / (plan.calendar.rounds * len(self.point.rows))

    def reach(self, chunk: int, row: int, state: State) -> None:
        self.underway[chunk, row] = state
        while not self.done and self._has_finished(self.merged):
            self._merge(self.merged)
        if self.done:
            self.underway.clear()

    def state(self) -> dict[str, object]:
        underway = [[*place, as_text(state)] for place, state in self.underway.items()]
        courses = [as_text(course._asdict()) for course in self.courses]
        return super().state() | {"underway": underway, "courses": courses}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.underway = {(chunk, row): from_text(text) for chunk, row, text in state["underway"]}
        self.courses = [Course(**from_text(text)) for text in state["courses"]]

    def _has_finished(self, chunk: int) -> bool:
        states = (self.underway.get((chunk, row)) for row in range(len(self.point.rows)))
        return all(rounds_in(state) == self.plan.calendar.rounds for state in states)

    def _merge(self, chunk: int) -> None:
        books = [
            self.plan.books(chunk, mechanism, self.underway[chunk, row])
            for row, mechanism in enumerate(self.point.rows)
        ]
        summary = Summary.of_chunk(self.point, chunk, [each.measured() for each in books])
        courses = [each.course for each in books]
        self.courses = list(map(Course.plus, self.courses, courses)) if chunk else courses
        self.add(chunk, summary)
        for row in range(len(books)):
            del self.underway[chunk, row]
