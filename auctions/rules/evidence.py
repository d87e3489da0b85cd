"""The part of a batch of draws that a rule may see: never a value or a reserve."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from agents.support.compiled import Floats, Ints
from agents.support.lazy import lazy
from auctions.batch.draws import Draws
from auctions.batch.sample_sets import Slab, slabs
from auctions.batch.ties import Ranked, all_ranked
from auctions.rules.rule import Rule


class Evidence:
    def __init__(self, draws: Draws, rule: Rule) -> None:
        self._draws, self._rule = draws, rule
        self.trials = draws.trials
        self.opens_the_run, self.is_whole_chunk = draws.opens_the_run, draws.is_whole_chunk
        self.name_of_trials = draws.name_of_trials

    @property
    def samples(self) -> Floats:
        return self._draws.samples

    @property
    def ties(self) -> Floats:
        return self._draws.sample_ties

    @lazy
    def coins(self) -> list[Floats]:
        """The outcomes of the rule's declared coins, with a row for each trial."""
        outcomes = []
        for index, coins in enumerate(self._rule.coins):
            if f"coins {index}" in self._draws.fixed:
                outcomes.append(self._draws.numbers(f"coins {index}"))
            else:
                purpose = f"{self._rule.name} coins {index}"
                outcomes.append(coins.read(self._draws.uniforms(purpose, coins.count)))
        return outcomes

    def extra_samples(self, number: int) -> tuple[Floats, Floats]:
        """Sample vector `number` and its tie-breakers, where 0 is the usual one."""
        if number == 0:
            return self.samples, self.ties
        ties = self._draws.uniforms(f"sample_ties {number}", self._draws.bidders)
        return self._draws.numbers(f"samples {number}"), ties

    def sample_sets(self, count: int) -> Iterator[Slab]:
        """`count` sample vectors for each trial, a few trials at a time."""
        return slabs(self._draws, "samples", count)

    def ranked_samples(self, trial: int) -> list[Ranked]:
        return all_ranked(self.samples[trial], self.ties[trial])

    def ranked_array(self, trial: int) -> NDArray[np.object_]:
        return np.fromiter(self.ranked_samples(trial), object, self._draws.bidders)

    def rng(self, trial: int) -> np.random.Generator:
        """Undeclared coins, for the user's code. Each call starts the same stream again."""
        return self._draws.trial_stream(f"{self._rule.name} rng", trial)

    def chunk_rng(self) -> np.random.Generator:
        """Likewise, for code that takes a whole chunk."""
        return self._draws.chunk_stream(f"{self._rule.name} rng")

    def whole_chunk(self) -> tuple["Evidence", slice | Ints]:
        """The evidence of every trial in the chunk, and where these trials stand in it."""
        whole = self._draws.with_rows(range(self._draws.size))
        return Evidence(whole, self._rule), self._draws.kept
