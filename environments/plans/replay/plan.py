"""The plan that replays a log: each auction with its own bidders, and only its past to learn from.

A chunk is a few auctions with one history. Those of one size are played together, each on several
rows: its passes. An auction's random numbers depend on no later auction.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.sources.base import Source
from agents.sources.logged import History, Log, Logged
from agents.sources.population import Population
from agents.support.compiled import Floats, Ints
from agents.support.errors import counted, located
from auctions.batch.draws import Draws
from auctions.constraints.uniform import SingleItem, Uniform
from environments.mechanisms.base import Mechanism
from environments.plans.base import BLOCKS, SHARES, Measured, Trial
from environments.plans.replay.hindsight import Hindsight

SHORT_LOG = 2000
"""Up to this many auctions, each has a chunk and by default a history of its own."""

STEPS = 50
"""A longer log has about this many."""

_NUMBERS = 1 << 19


@dataclass(frozen=True, eq=False)
class Replay:
    """`units` is None for a single item. `shown` is the replayed auction that stands for all."""

    log: Log
    warmup: int
    window: int | None
    refit: int
    units: int | None
    seed: int
    trials: int
    shown: int
    blocks = BLOCKS

    @cached_property
    def constraint(self) -> Uniform:
        return self._constraint(self._single(self.shown, {}).bidders)

    @cached_property
    def source(self) -> Source | None:
        return self._single(self.shown, {}).source

    @cached_property
    def populations(self) -> list[Population]:
        name = f"the log ({counted(len(self.log.bids), 'bid')})"
        return [Population([(History(self.log, 0, len(self.log.sizes), name), 1)])]

    @cached_property
    def hindsight(self) -> Hindsight:
        return Hindsight(self.log, self.warmup, self.units or 1)

    @property
    def observations(self) -> int:
        return len(self.log.sizes) - self.warmup

    @property
    def passes(self) -> int:
        return max(1, self.trials // self.observations)

    @property
    def chunks(self) -> int:
        return len(self._starts) - 1

    def start(self, chunk: int) -> int:
        return int(self._starts[chunk])

    def label(self, number: int) -> str:
        return self.log.labels[self.warmup + self._with_bids(number)]

    def measure(self, chunk: int, mechanisms: Sequence[Mechanism]) -> Iterator[Measured]:
        sizes, history = self._sizes(chunk), self._history(chunk)
        totals, shares = (
            np.zeros((len(mechanisms), 3, len(sizes))),
            np.zeros((len(mechanisms), SHARES)),
        )
        shares[:, 0] = np.count_nonzero(sizes == 0) * self.passes  # with nobody, any order is worst
        for size in np.unique(sizes[sizes > 0]).tolist():
            group, ready = np.flatnonzero(sizes == size), list[Mechanism]()
            with located(self._name(chunk, group, size)):
                for done in range(0, self.passes, self._passes_at_once(size)):
                    draws = self._draws(chunk, group, history, done)
                    ready = ready or self._ready(mechanisms, draws)
                    for index, mechanism in enumerate(ready):
                        found = Measured.of(mechanism, draws)
                        totals[index][:, group] += found.totals.reshape(3, len(group), -1).sum(2)
                        shares[index, 0] += round(found.shares[0] * draws.trials)
                        shares[index, 1:] += found.shares[1:] * draws.trials
        yield from map(Measured, totals / self.passes, shares / (len(sizes) * self.passes))

    def trial(
        self, number: int, mechanisms: Iterable[Mechanism], fixed: Mapping[str, Floats]
    ) -> Trial:
        """The first pass of that replayed auction, or of the next one that has bids."""
        draws = self._single(number, fixed)
        return Trial(draws, self._ready(mechanisms, draws))

    def _single(self, number: int, fixed: Mapping[str, Floats]) -> Draws:
        number = self._with_bids(number)
        chunk = int(np.searchsorted(self._starts, number, side="right")) - 1
        sizes, place = self._sizes(chunk), number - self.start(chunk)
        group = np.flatnonzero(sizes == sizes[place])
        draws = self._draws(chunk, group, self._history(chunk), 0)
        draws.fixed = fixed
        row = int(np.searchsorted(group, place)) * (draws.size // len(group))
        return draws.with_rows(range(row, row + 1))

    def _with_bids(self, number: int) -> int:
        held = np.flatnonzero(self.log.sizes[self.warmup :])
        return int(held[np.searchsorted(held, number % self.observations) % len(held)])

    def _draws(self, chunk: int, group: Ints, history: History, done: int) -> Draws:
        """The next passes over auctions of one size, of which `done` have been played."""
        auctions = self.warmup + self.start(chunk) + group
        size = int(self.log.sizes[auctions[0]])
        passes = min(self._passes_at_once(size), self.passes - done)
        bids = np.repeat(self.log.bids_of(auctions, size), passes, axis=0)
        return Draws(Logged(bids, history), size, self.seed, chunk, len(bids), part=(size, done))

    def _ready(self, mechanisms: Iterable[Mechanism], draws: Draws) -> list[Mechanism]:
        constraint, source = self._constraint(draws.bidders), draws.known("bids")
        return [mechanism.for_bidders(constraint, source) for mechanism in mechanisms]

    def _constraint(self, bidders: int) -> Uniform:
        return SingleItem(bidders) if self.units is None else Uniform(bidders, self.units)

    def _history(self, chunk: int) -> History:
        stop = self.warmup + self.start(chunk) // self.refit * self.refit
        return History(self.log, 0 if self.window is None else max(0, stop - self.window), stop)

    def _sizes(self, chunk: int) -> Ints:
        return self.log.sizes[self.warmup + self.start(chunk) : self.warmup + self.start(chunk + 1)]

    def _name(self, chunk: int, group: Ints, size: int) -> str:
        others = f" or a later one of {counted(size, 'bid')}" * (len(group) > 1)
        return f"auction {self.log.labels[self.warmup + self.start(chunk) + group[0]]}{others}"

    def _passes_at_once(self, size: int) -> int:
        return max(1, _NUMBERS // (size * self._longest_chunk))

    @cached_property
    def _longest_chunk(self) -> int:
        auctions = len(self.log.sizes)
        return 1 if auctions <= SHORT_LOG else min(self.refit, usual_refit(auctions))

    @cached_property
    def _starts(self) -> Ints:
        """Each run of auctions with one history is cut into chunks of its own."""
        within = np.arange(0, min(self.refit, self.observations), self._longest_chunk)
        starts = (np.arange(0, self.observations, self.refit)[:, None] + within).ravel()
        return np.append(starts[starts < self.observations], self.observations)


def usual_refit(auctions: int) -> int:
    """For a long log, a round number that keeps the work in step with its length."""
    if auctions <= SHORT_LOG:
        return 1
    return int(float(f"{auctions / STEPS:.1g}"))
