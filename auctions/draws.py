"""The random numbers of a chunk of trials.

Each stream derives from the seed, the chunk's number and the stream's purpose, and is drawn only
if it is used. So no row of a study disturbs another, and any worker can run any chunk.
"""

import hashlib
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.errors import InputError
from agents.support.lazy import lazy


def stream(seed: int, purpose: str, *numbers: int) -> np.random.Generator:
    digest = hashlib.blake2b(repr((seed, purpose, numbers)).encode(), digest_size=16).digest()
    return np.random.Generator(np.random.SFC64(np.frombuffer(digest, dtype="<u4")))


class Draws:
    """Arrays with a row for each trial and a column for each bidder.

    `size` trials are drawn and `rows` of them kept, so that a trial is the same however many are
    run. `fixed` replaces any array by name, with one row for all trials or a row for each.
    """

    def __init__(
        self,
        population: Population | None,
        bidders: int,
        seed: int,
        chunk: int = 0,
        size: int = 1,
        rows: range | None = None,
        fixed: Mapping[str, Floats] | None = None,
    ) -> None:
        self.population, self.bidders = population, bidders
        self.seed, self.chunk, self.size = seed, chunk, size
        self.rows = range(size) if rows is None else rows
        self.trials = len(self.rows)
        self.fixed = fixed or {}
        self.kept = slice(self.rows.start, self.rows.stop)

    def stream(self, purpose: str) -> np.random.Generator:
        return stream(self.seed, purpose, self.chunk)

    def trial_stream(self, purpose: str, trial: int) -> np.random.Generator:
        """A stream of one trial's own, for code that draws an unknown amount."""
        return stream(self.seed, purpose, self.chunk, self.rows[trial])

    def uniforms(self, purpose: str, columns: int) -> Floats:
        return self.stream(purpose).random((self.size, columns))[self.kept]

    @lazy
    def values(self) -> Floats:
        return self.numbers("values")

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
    def virtual_ties(self) -> Floats:
        """Virtual values tie on ironed intervals even when values never do."""
        if self._can_tie or self.population is None or self.population.plateau is None:
            return self.value_ties
        return self.uniforms("value_ties", self.bidders)

    def numbers(self, purpose: str) -> Floats:
        if purpose in self.fixed:
            return self._spread(purpose)
        if self.population is None:
            raise InputError(f"the {purpose} are needed: add [values], or give draw.{purpose}.")
        return self.population.draw(self.stream(purpose), self.size)[self.kept]

    def ties(self, purpose: str) -> Floats:
        if purpose in self.fixed:
            return self._spread(purpose)
        if self._can_tie:
            return self.uniforms(purpose, self.bidders)
        return _spare_ties(purpose == "value_ties", self.size, self.bidders)[self.kept]

    @property
    def _can_tie(self) -> bool:
        return bool(self.fixed) or self.population is None or self.population.has_atoms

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
