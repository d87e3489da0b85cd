"""The plan that replays a log."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.distributions.resampling import redrawn
from agents.sources.base import Source
from agents.sources.logged import History, Log
from agents.sources.population import Population
from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError, counted
from auctions.batch.draws import stream
from auctions.constraints.base import Constraint
from environments.mechanisms.base import Mechanism
from environments.plans.base import BLOCKS, Measured, Trial
from environments.plans.replay.batches import Batch, Chunk
from environments.plans.replay.book import Book
from environments.plans.replay.calendar import Calendar
from environments.plans.replay.lots import Lots
from environments.plans.replay.sitting import Playing
from environments.plans.replay.stacks import Stacked, measure_in_stacks

_TRIALS_IN_A_RESAMPLE = 2000


@dataclass(frozen=True, eq=False)
class Replay:
    """`shown` is the replayed auction that stands for all. Those are numbered from 0."""

    book: Book
    trials: int
    shown: int
    turnout_known: bool
    blocks = BLOCKS

    @property
    def lots(self) -> Lots:
        return self.book.lots

    @property
    def calendar(self) -> Calendar:
        return self.book.calendar

    @cached_property
    def constraint(self) -> Constraint:
        return self.lots.goods.among(int(self.lots.log.sizes[self.auction(self.shown)]))

    @cached_property
    def source(self) -> Source | None:
        return self._in_its_step(self.shown, []).sitting.draws.source

    @cached_property
    def populations(self) -> list[Population]:
        lots, log = self.lots, self.lots.log
        name = f"the log ({counted(len(log.bids), 'bid')})"
        if self.book.reading.estimated:
            name = f"{'costs' if lots.lowest_wins else 'values'} recovered from {name}"
        if lots.scale is not None:
            name += ", as multiples of the scale"
        if not lots.are_plain:
            log = Log(log.labels, log.start, np.abs(self.book.everyone.values), made_from=log)
        return [Population([(History(log, 0, len(log.sizes), name), 1)])]

    @cached_property
    def best_reserves(self) -> Floats:
        """For each segment, in hindsight, as rules see them."""
        return np.array([each.best_reserve for each in self.book.hindsights])

    @property
    def observations(self) -> int:
        return len(self.calendar.replayed)

    @property
    def passes(self) -> int:
        return max(1, self.trials // self.observations)

    @property
    def chunks(self) -> int:
        return len(self.calendar.starts) - 1

    @property
    def data_rows(self) -> int:
        return len(self.lots.log.bids) if self.book.reading.estimated else 0

    def start(self, chunk: int) -> int:
        return int(self.calendar.starts[chunk])

    def auction(self, number: int) -> int:
        """The place in the log of that replayed auction, or of the next one that has bids."""
        held = self._with_bids
        following = np.searchsorted(held, number % self.observations) % len(held)
        return int(self.calendar.replayed[held[following]])

    def label(self, number: int) -> str:
        return self.lots.log.labels[self.auction(number)]

    def measure(self, chunk: int, mechanisms: Sequence[Mechanism]) -> Iterator[Measured]:
        yield from self._chunk(chunk).measure(mechanisms)

    def measure_together(self, chunks: Sequence[int], mechanisms: Sequence[Mechanism]) -> Stacked:
        """What `measure` would give, for whichever of these chunks and rows are quicker so."""
        if not self.lots.are_plain or self.calendar.longest_chunk > 1:
            return {}
        later = (self._chunk(chunk) for chunk in chunks if chunk)  # the first has its own checks
        try:
            return measure_in_stacks(later, mechanisms)
        except InputError:  # `measure` will meet it again, and name the auction
            return {}

    def resample(self, number: int, count: int, mechanisms: Sequence[Mechanism]) -> Floats:
        """Values are recovered again, and each auction counts as often as it came up."""
        book = dataclasses.replace(self.book, counts=self.counts(number))
        passes = min(self.passes, max(1, _TRIALS_IN_A_RESAMPLE // self.observations))
        steps, known = list(self.calendar.doubling_steps()), self.turnout_known
        # It is no chunk of the run, so it has other random numbers and skips the opening checks.
        chunk = Chunk(book, self._best, self.chunks, steps, passes, self.observations, known)
        weights = self.weights(number)
        return np.array([(each.totals * weights).sum(axis=1) for each in chunk.measure(mechanisms)])

    def counts(self, number: int) -> Ints:
        ones = np.ones(len(self.lots.log.sizes))
        counts = redrawn(ones, stream(self.book.seed, "resample", number)) if number else ones
        return counts.astype(np.int64)

    def weights(self, number: int) -> Floats:
        """Of the replayed auctions in one resample. They add up to 1."""
        counts = self.counts(number)[self.calendar.replayed]
        return counts / counts.sum() if counts.any() else np.full(len(counts), 1 / len(counts))

    def trial(
        self, number: int, mechanisms: Iterable[Mechanism], fixed: Mapping[str, Floats]
    ) -> Trial:
        """The first pass of that auction, for checks: all know its turnout, and share draws."""
        batch = self._in_its_step(number, list(mechanisms))
        sitting = batch.sitting
        sitting.draws.fixed = fixed
        return Trial(sitting.draws, [sitting.with_amounts(each) for each in batch.mechanisms])

    def as_run(
        self, number: int, mechanisms: Iterable[Mechanism], fixed: Mapping[str, Floats]
    ) -> Iterator[Playing]:
        """The first pass of that auction, just as the run played it."""
        chunk, auction = self._holding(number)
        if "samples" in fixed or "reserves" in fixed:  # a list by bidder gives the turnout away
            chunk.turnout_known = True
        for mechanism in mechanisms:
            batch = chunk.single([mechanism], auction)
            batch.sitting.draws.fixed = fixed
            yield batch.sitting.playing(batch.mechanisms[0])

    def _in_its_step(self, number: int, mechanisms: Sequence[Mechanism]) -> Batch:
        chunk, auction = self._holding(number)
        step = next(step for step in chunk.steps if auction in step.auctions)
        alone = dataclasses.replace(chunk, steps=[step], turnout_known=True)
        return alone.single(mechanisms, auction)

    def _holding(self, number: int) -> tuple[Chunk, int]:
        auction = self.auction(number)
        place = np.searchsorted(self.calendar.replayed, auction)
        chunk = int(np.searchsorted(self.calendar.starts, place, side="right")) - 1
        return self._chunk(chunk), auction

    def _chunk(self, number: int) -> Chunk:
        calendar = self.calendar
        sizes = (self.passes, calendar.longest_chunk, self.turnout_known)
        return Chunk(self.book, self._best, number, calendar.steps(number), *sizes)

    @property
    def _best(self) -> Floats:
        """A plain log's benchmark carries its own reserve."""
        return np.zeros(1) if self.lots.are_plain else self.best_reserves

    @cached_property
    def _with_bids(self) -> Ints:
        return np.flatnonzero(self.lots.log.sizes[self.calendar.replayed])
