"""Trials for a solver, whose numbers are spread more evenly than chance would spread them."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import qmc

from agents.sources.drawn import Drawn
from agents.sources.population import Population
from agents.support.compiled import Flags, Floats, Ints
from auctions.batch.draws import Draws, stream
from environments.mechanisms.base import Mechanism

_MOST_EVEN_BIDDERS = 1000


class Dealer:
    """Deals batches of trials. Independent numbers follow Sobol's sequence, and the rest chance."""

    def __init__(self, mechanism: Mechanism, seed: int, purpose: str) -> None:
        assert isinstance(mechanism.source, Drawn)
        self._source, self._bidders = mechanism.source, mechanism.constraint.bidders
        self._seed, self._batches = int(stream(seed, purpose).integers(1 << 62)), 0
        source, self._laws = self._source, dict[str, Population | None]()
        if source.actual.independent and self._bidders <= _MOST_EVEN_BIDDERS:
            self._laws["values"] = source.truth
            if source.truth.has_atoms:
                self._laws["value_ties"] = None
            if (source.believed or source.actual).independent:
                if mechanism.reserve.knows.samples:
                    self._laws["reserves"] = source.belief
                if mechanism.rule.knows.samples or mechanism.reserve.knows.shares_a_sample:
                    self._laws["samples"] = source.belief
        columns = 1 + len(self._laws) * self._bidders
        self._sequence = qmc.Sobol(columns, seed=np.random.default_rng(self._seed))

    def deal(self, trials: int) -> "Dealt":
        """The next batch. `trials` is a power of two."""
        if self._sequence.num_generated % trials:  # only a block that starts in step is even
            self._sequence.fast_forward(-self._sequence.num_generated % trials)
        uniforms = self._sequence.random(trials) + 2.0**-31  # never exactly 0
        self._batches += 1
        dealt = Dealt(self._source, self._bidders, self._seed, self._batches, trials)
        dealt.spare, dealt.even = uniforms[:, 0], {}
        for index, (purpose, law) in enumerate(self._laws.items()):
            part = uniforms[:, 1 + index * self._bidders :][:, : self._bidders]
            dealt.even[purpose] = part if law is None else _values_at(law, part)
        return dealt


class Dealt(Draws):
    """`even` has some of the batch's numbers by purpose, and `spare` one more for each trial."""

    even: dict[str, Floats]
    spare: Floats
    comes: int | None = None

    def repeated(self, times: int, comes: int) -> "Dealt":
        """Each trial several times over, with a bidder who is never absent."""
        other = self.with_rows(np.repeat(np.arange(self.trials), times))
        other.comes = comes
        return other

    def with_rows(self, rows: Sequence[int] | Ints) -> "Dealt":
        other = Dealt(self.source, self.bidders, self.seed, self.chunk, self.size, rows)
        other.even, other.spare, other.comes = self.even, self.spare, self.comes
        return other

    def numbers(self, purpose: str) -> Floats:
        if purpose in self.even:
            return np.ascontiguousarray(self.even[purpose][self.kept])
        return super().numbers(purpose)

    def ties(self, purpose: str) -> Floats:
        if purpose in self.even:
            return self.numbers(purpose)
        return super().ties(purpose)

    def attendance(self) -> Flags | None:
        present = super().attendance()
        if present is not None and self.comes is not None:
            present[:, self.comes] = True
        return present


def _values_at(law: Population, uniforms: Floats) -> Floats:
    parts = [
        each.curve.value_at(uniforms[:, start:stop].copy()) for each, start, stop in law.groups
    ]
    return np.hstack(parts)
