"""The random numbers of a chunk of trials.

Each stream derives from the seed, the chunk's number and the stream's purpose, and is drawn only
if it is used. So no row of a study disturbs another, and any worker can run any chunk.
"""

import hashlib
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from agents.sources.base import Source
from agents.support.compiled import Flags, Floats, Ints
from agents.support.errors import InputError
from agents.support.lazy import lazy
from agents.support.seeding import generator
from agents.support.uniforms import uniforms

NO_BID = -1.0
"""Below every price and reserve, so whoever bids it never wins."""


def stream(seed: int, purpose: str, *numbers: int) -> np.random.Generator:
    place = repr((seed, purpose, numbers)).encode()
    return generator(hashlib.blake2b(place, digest_size=16).digest())


class Draws:
    """Arrays with a row for each trial and a column for each bidder.

    `size` trials are drawn and `rows` of them kept, so that a trial is the same however many are
    run. `fixed` replaces any array by name, with one row for all trials or a row for each. `part`
    tells apart the batches of one chunk. `first` is the number of the chunk's first trial, if its
    trials have numbers.
    """

    def __init__(
        self,
        source: Source | None,
        bidders: int,
        seed: int,
        chunk: int = 0,
        size: int = 1,
        rows: Sequence[int] | Ints | None = None,
        fixed: Mapping[str, Floats] | None = None,
        part: tuple[int, ...] = (),
        first: int | None = None,
    ) -> None:
        self.source, self.bidders = source, bidders
        self.seed, self.chunk, self.size, self.part = seed, chunk, size, part
        self.rows = rows = range(size) if rows is None else rows
        self.trials = len(rows)
        self.fixed, self.first = fixed or {}, first
        self.kept = (
            slice(rows.start, rows.stop) if isinstance(rows, range) else np.asarray(rows, np.int64)
        )

    @property
    def opens_the_run(self) -> bool:
        """The first trials of a run get the checks that would be too slow for all."""
        return self.chunk == 0

    @property
    def is_whole_chunk(self) -> bool:
        return isinstance(self.rows, range) and self.rows == range(self.size)

    def name_of_trials(self, row: int | None = None) -> str:
        """One row or all of them, for a message. `trace` replays a trial by this number."""
        if self.first is None:
            return "a batch of trials" if row is None else "a trial"
        rows = self.rows if row is None else [self.rows[row]]
        low, high = self.first + min(rows), self.first + max(rows)
        return f"trial {low}" if low == high else f"trials {low} to {high}"

    def with_rows(self, rows: Sequence[int] | Ints) -> "Draws":
        """Other rows of the same chunk, in which one may be repeated."""
        if isinstance(rows, range) and isinstance(self.rows, range) and rows == self.rows:
            return self
        place = (self.seed, self.chunk, self.size, rows, self.fixed, self.part, self.first)
        return Draws(self.source, self.bidders, *place)

    def stream(self, purpose: str, *numbers: int) -> np.random.Generator:
        return stream(self.seed, purpose, self.chunk, *self.part, *numbers)

    def trial_stream(self, purpose: str, trial: int) -> np.random.Generator:
        """A stream of one trial's own, for code that draws an unknown amount."""
        return self.stream(purpose, int(self.rows[trial]))

    def chunk_stream(self, purpose: str) -> np.random.Generator:
        """A stream for code that draws an unknown amount for the whole chunk."""
        return self.stream(purpose)

    def uniforms(self, purpose: str, columns: int) -> Floats:
        return uniforms(self.stream(purpose), (self.size, columns))[self.kept]

    @lazy
    def present(self) -> Flags | None:
        """Who takes part, or None if everyone does."""
        return self.attendance()

    def attendance(self) -> Flags | None:
        """Listed values are of bidders who came."""
        if self.source is None or self.source.turnout is None or "values" in self.fixed:
            return None
        return self.source.present(self.stream("participation"), self.size)[self.kept]

    @lazy
    def values(self) -> Floats:
        values = self.numbers("values")
        return values if self.present is None else values * self.present

    def as_bids(self, amounts: Floats) -> Floats:
        """These amounts, unless the bids are fixed, and `NO_BID` from whoever is absent."""
        bids = self.numbers("bids") if "bids" in self.fixed else amounts
        return bids if self.present is None else np.where(self.present, bids, NO_BID)

    @lazy
    def samples(self) -> Floats:
        return self.numbers("samples")

    @lazy
    def reserves(self) -> Floats:
        return self.numbers("reserves")

    @lazy
    def value_ties(self) -> Floats:
        return self.ties("value_ties")

    @lazy
    def sample_ties(self) -> Floats:
        return self.ties("sample_ties")

    @lazy
    def fair_ties(self) -> Floats:
        """The values' tie-breakers, for a rule under which even unequal values can tie."""
        return self.value_ties if self._can_tie else self.uniforms("value_ties", self.bidders)

    def past_bids(self, purpose: str) -> Floats | None:
        """In a repeated market, any that stand for these samples: by age, drawn row and bidder."""
        return None

    def known(self, needed: str) -> Source:
        if self.source is None:
            can_be_listed = needed in ("values", "samples", "reserves")
            listed = f", or give draw.{needed}" if can_be_listed else ""
            raise InputError(f"the {needed} are needed: add [values]{listed}.")
        return self.source

    def numbers(self, purpose: str) -> Floats:
        if purpose in self.fixed:
            return self._spread(purpose)
        source = self.known(purpose.partition(" ")[0])
        draw = source.values if purpose == "values" else source.samples
        return draw(self.stream(purpose), self.size)[self.kept]

    def ties(self, purpose: str) -> Floats:
        if purpose in self.fixed:
            return self._spread(purpose)
        if self._can_tie:
            return self.uniforms(purpose, self.bidders)
        return _spare_ties(purpose == "value_ties", self.size, self.bidders)[self.kept]

    @property
    def _can_tie(self) -> bool:
        return bool(self.fixed) or self.source is None or self.source.can_tie

    def _spread(self, purpose: str) -> Floats:
        given = self.fixed[purpose]
        spread = np.broadcast_to(given, (self.trials, given.shape[-1]))
        return np.array(spread, dtype=np.float64, order="C")


def _spare_ties(for_values: bool, trials: int, bidders: int) -> Floats:
    """Without atoms a tie is a rounding accident, and one set of tie-breakers serves all chunks."""
    count = trials * bidders
    return _spare(for_values, max(count.bit_length(), 20))[:count].reshape(trials, bidders)


@lru_cache(maxsize=4)
def _spare(for_values: bool, bits: int) -> Floats:
    return stream(0, "spare ties", for_values).random(1 << bits)
