"""Which auctions of a log are replayed, in which chunks, and what each may learn from."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints

SHORT_LOG = 2000
"""Up to this many auctions, each has by default a history of its own."""

STEPS = 50
"""A longer log has about this many."""

_FEWEST_STEPS, _CHUNKS, _LONGEST_BY_REFIT = 5, 25, 5000


class Step(NamedTuple):
    """Some `auctions`, whose history is the auctions from `first` up to `stop`."""

    auctions: Ints
    first: int
    stop: int


@dataclass(frozen=True, eq=False)
class Calendar:
    """Segment s holds the auctions from `bounds[s]` up to `bounds[s + 1]`, and has its own past.

    With `chunk_by_step`, no chunk holds two histories. That is slower, and seeded numbers need it.
    """

    bounds: Ints
    warmup: int
    window: int | None
    refit: int | None
    chunk_by_step: bool

    @cached_property
    def segments(self) -> list[range]:
        """The auctions that each replays."""
        return [range(min(a + self.warmup, b), b) for a, b in pairwise(self.bounds.tolist())]

    @cached_property
    def replayed(self) -> Ints:
        return np.concatenate([np.arange(each.start, each.stop) for each in self.segments])

    @cached_property
    def ends(self) -> frozenset[int]:
        """How many auctions have been replayed at the end of each segment."""
        return frozenset(accumulate(map(len, self.segments)))

    @cached_property
    def refits(self) -> list[int]:
        """For a long log, round numbers that keep the work in step with its length."""
        return [self.refit or self._usual_refit(size) for size in np.diff(self.bounds).tolist()]

    @cached_property
    def longest_chunk(self) -> int:
        auctions = int(self.bounds[-1])
        if self.chunk_by_step:
            return min(self.refits[0], self._usual_refit(auctions))
        return max(-(-auctions // _CHUNKS), min(self.refit or 1, _LONGEST_BY_REFIT))

    @cached_property
    def starts(self) -> Ints:
        """How many replayed auctions come before each chunk, and then their number."""
        starts, before = [], 0
        for segment, refit in zip(self.segments, self.refits, strict=True):
            run = refit if self.chunk_by_step else max(len(segment), 1)
            within = np.arange(0, min(run, len(segment)), self.longest_chunk)
            own = (np.arange(0, len(segment), run)[:, None] + within).ravel()
            starts.append(before + own[own < len(segment)])
            before += len(segment)
        return np.append(np.concatenate(starts), before)

    def auctions(self, chunk: int) -> Ints:
        return self.replayed[self.starts[chunk] : self.starts[chunk + 1]]

    def steps(self, chunk: int) -> list[Step]:
        auctions = self.auctions(chunk)
        segment = int(np.searchsorted(self.bounds, auctions[0], side="right")) - 1
        start, refit = self.segments[segment].start, self.refits[segment]
        stops = start + (auctions - start) // refit * refit
        cuts = [0, *(np.flatnonzero(np.diff(stops)) + 1).tolist(), len(auctions)]
        return [self.step(segment, auctions[a:b], int(stops[a])) for a, b in pairwise(cuts)]

    def doubling_steps(self) -> Iterator[Step]:
        """Far fewer, for a resample: each history is twice as long as the last."""
        for number, segment in enumerate(self.segments):
            for stop, end in pairwise([*self._doublings(number), segment.stop] if segment else ()):
                yield self.step(number, np.arange(stop, end), stop)

    def renewals(self, segment: int) -> Ints:
        """The auctions before which a learned reserve is renewed, and then the next to come.

        A long log's first steps are short, or a reserve from ten auctions would stand for hundreds.
        """
        replayed, refit = self.segments[segment], self.refits[segment]
        early = (
            []
            if self.refit
            else [a for a in self._doublings(segment) if a < replayed.start + refit]
        )
        stops: Ints = np.r_[early, np.arange(replayed.start, replayed.stop, refit), replayed.stop]
        return np.unique(stops).astype(np.int64)

    def step(self, segment: int, auctions: Ints, stop: int) -> Step:
        opening = int(self.bounds[segment])
        return Step(
            auctions, opening if self.window is None else max(opening, stop - self.window), stop
        )

    def _doublings(self, segment: int) -> Iterator[int]:
        opening, stop = int(self.bounds[segment]), self.segments[segment].start
        while stop < self.segments[segment].stop:
            yield stop
            stop += max(stop - opening, 1)

    def _usual_refit(self, auctions: int) -> int:
        if self.bounds[-1] <= SHORT_LOG:
            return 1
        segments = len(self.bounds) - 1
        steps = STEPS if segments == 1 else min(max(SHORT_LOG // segments, _FEWEST_STEPS), STEPS)
        return max(int(float(f"{auctions / steps:.1g}")), 1)
