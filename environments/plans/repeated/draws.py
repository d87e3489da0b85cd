"""The random numbers of one round, with a row for each run of a chunk.

Starting a stream costs more than a small round does. So numbers are drawn for a block of rounds at
once, and a round takes its rows of the block.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from agents.sources.base import Source
from agents.support.compiled import Flags, Floats, Ints
from auctions.batch.draws import Draws

_NUMBERS, _MOST_ROUNDS = 1 << 16, 256
_BLOCK = -1
"""Keeps a block's streams apart from those of the round with its number."""


class Block(Draws):
    """The rounds from `start` on, one after another. It draws each array only once."""

    def __init__(self, source: Source, seed: int, chunk: int, runs: int, round: int) -> None:
        """The block that holds `round`."""
        bidders = source.truth.size
        self.runs, self.rounds = runs, max(1, min(_NUMBERS // (runs * bidders), _MOST_ROUNDS))
        self.start = round - round % self.rounds
        super().__init__(
            source, bidders, seed, chunk, runs * self.rounds, part=(_BLOCK, self.start)
        )
        self._drawn: dict[str | tuple[str, int], Floats] = {}

    @property
    def stop(self) -> int:
        return self.start + self.rounds

    def rows_of(self, start: int, stop: int) -> slice:
        return slice((start - self.start) * self.runs, (stop - self.start) * self.runs)

    def numbers(self, purpose: str) -> Floats:
        if purpose not in self._drawn:
            self._drawn[purpose] = super().numbers(purpose)
        return self._drawn[purpose]

    def uniforms(self, purpose: str, columns: int) -> Floats:
        if (purpose, columns) not in self._drawn:
            self._drawn[purpose, columns] = super().uniforms(purpose, columns)
        return self._drawn[purpose, columns]


class Remembered(NamedTuple):
    """Past bids in place of a rule's `samples` and a reserve's, each by age, run and bidder."""

    samples: Floats
    reserves: Floats


class RoundDraws(Draws):
    _can_tie = True  # bids on a grid tie, whatever the values do

    def __init__(
        self,
        block: Block,
        round: int,
        past: Remembered | None = None,
        rows: Sequence[int] | Ints | None = None,
        fixed: Mapping[str, Floats] | None = None,
    ) -> None:
        place = (block.seed, block.chunk, block.runs, rows, fixed, (round,))
        super().__init__(block.source, block.bidders, *place)
        self.round, self._block, self._past = round, block, past
        self._in_block = block.rows_of(round, round + 1)

    @property
    def opens_the_run(self) -> bool:
        return self.chunk == 0 and self.round == 0

    def with_rows(self, rows: Sequence[int] | Ints) -> "RoundDraws":
        return RoundDraws(self._block, self.round, self._past, rows, self.fixed)

    def attendance(self) -> Flags | None:
        present = self._block.present
        if present is None or "values" in self.fixed:
            return None
        return present[self._in_block][self.kept]

    def numbers(self, purpose: str) -> Floats:
        if purpose in self.fixed:
            return super().numbers(purpose)
        kind, _, age = purpose.partition(" ")
        if self._past is None or kind not in Remembered._fields:
            return self._kept(self._block.numbers(purpose)[self._in_block])
        return self._kept(getattr(self._past, kind)[int(age or 0)])

    def uniforms(self, purpose: str, columns: int) -> Floats:
        return self._kept(self._block.uniforms(purpose, columns)[self._in_block])

    def past_bids(self, purpose: str) -> Floats | None:
        return None if self._past is None else getattr(self._past, purpose)

    def _kept(self, of_all_runs: Floats) -> Floats:
        if isinstance(self.kept, slice):
            return of_all_runs[self.kept]
        return of_all_runs.take(self.kept, axis=0)  # several times as fast as indexing
