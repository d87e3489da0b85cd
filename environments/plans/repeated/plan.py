"""The plan of a repeated market. An observation is one run's means over its measured rounds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from agents.bidding.learner import State
from agents.sources.drawn import Drawn
from agents.sources.population import Population
from agents.support.compiled import Floats
from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from environments.mechanisms.base import Mechanism
from environments.plans.base import BLOCKS, Measured, Trial
from environments.plans.repeated.bidders import budgets_of
from environments.plans.repeated.books import Books, Calendar
from environments.plans.repeated.runs import Runs
from environments.plans.repeated.states import part_of
from environments.plans.simulation import Simulation

_MOST_RUNS, _NUMBERS = 512, 1 << 14
"""In a chunk: enough to outweigh the Python of a round, and few enough to stay in the cache."""


@dataclass(frozen=True, eq=False)
class Repeated:
    """`one_shot` is the same study without `[market]`. Each of its trials becomes a run."""

    one_shot: Simulation
    calendar: Calendar
    passes, blocks = 1, BLOCKS

    @property
    def constraint(self) -> Constraint:
        return self.one_shot.constraint

    @property
    def source(self) -> Drawn | None:
        return self.one_shot.source

    @property
    def populations(self) -> list[Population]:
        return self.one_shot.populations

    @property
    def observations(self) -> int:
        return self.one_shot.observations

    @property
    def chunks(self) -> int:
        most = max(1, min(_NUMBERS // self.constraint.width, _MOST_RUNS))
        return -(-self.observations // most)

    def start(self, chunk: int) -> int:
        return chunk * self.observations // self.chunks

    def size(self, chunk: int) -> int:
        return self.start(chunk + 1) - self.start(chunk)

    def runs(self, chunk: int, mechanism: Mechanism) -> Runs:
        """Before their first round."""
        return Runs(mechanism, self.calendar, self.one_shot.seed, chunk, self.size(chunk))

    def books(self, chunk: int, mechanism: Mechanism, state: State) -> Books:
        """Those in a state of these runs."""
        books = Books(self.calendar, self.size(chunk), budgets_of(mechanism))
        books.restore(part_of(state, "books"))
        return books

    def measure(self, chunk: int, mechanisms: Sequence[Mechanism]) -> Iterator[Measured]:
        for mechanism in mechanisms:
            runs = self.runs(chunk, mechanism)
            runs.play(until=self.calendar.rounds)
            yield runs.books.measured()

    def trial(
        self, number: int, mechanisms: Iterable[Mechanism], fixed: Mapping[str, Floats]
    ) -> Trial:
        """One auction with no past, as the checks of a rule need."""
        return self.one_shot.trial(number, mechanisms, fixed)

    def round_called(self, round: int | None) -> int:
        """The last, unless one is named."""
        return self.calendar.rounds - 1 if round is None else round

    def round_of(
        self, mechanism: Mechanism, run: int, round: int, fixed: Mapping[str, Floats]
    ) -> Draws:
        """One round of one run, as it was played. Its whole chunk is played up to there."""
        chunk = ((run + 1) * self.chunks - 1) // self.observations
        return self.runs(chunk, mechanism).shown(run - self.start(chunk), round, fixed)
