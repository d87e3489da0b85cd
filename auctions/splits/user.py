"""A split that the user wrote: `split(constraint, peek, rng)` returns a list of parts.

`peek(bidder)` gives a bidder's sample, and that bidder may then join no part.
"""

import numbers
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints
from agents.support.errors import UserCodeError, call_user, name_of
from agents.support.user_code import UserCode
from auctions.constraints.matroid import Matroid
from auctions.rules.evidence import Evidence
from auctions.splits.base import NO_PART, Split


class SplitCode(NamedTuple):
    """The user's function, and the factor that they claim for it, if any."""

    function: UserCode
    factor: float | None = None


class UserSplit(Split):
    def __init__(self, matroid: Matroid, code: SplitCode) -> None:
        self._matroid, self._function = matroid, code.function
        self.factor, self.parts = code.factor, max(1, matroid.rank)

    def assign(self, evidence: Evidence) -> Ints:
        part = np.full((evidence.trials, self._matroid.bidders), NO_PART, np.int64)
        spot_check = np.random.default_rng(0)
        for trial in range(evidence.trials):
            parts = self._parts(evidence, trial)
            picked = [members[spot_check.integers(len(members))] for members in parts]
            if not self._matroid.is_feasible(picked):
                raise self._wrong(f"one bidder from each part, {sorted(picked)}, is not feasible")
            for index, members in enumerate(parts):
                part[trial, members] = index
        return part

    def _parts(self, evidence: Evidence, trial: int) -> list[list[int]]:
        samples, seen = evidence.ranked_samples(trial), set()

        def peek(bidder: int) -> float:
            seen.add(bidder % len(samples))
            return samples[bidder]

        made = call_user(self._function, self._matroid, peek, evidence.rng(trial))
        try:
            parts = [members for members in map(list, made) if members]
        except TypeError:
            raise self._wrong(f"it returned {made!r}, not a list of lists of bidders") from None
        placed = set()
        for bidder in (bidder for members in parts for bidder in members):
            if not isinstance(bidder, numbers.Integral) or not 0 <= int(bidder) < len(samples):
                raise self._wrong(f"{bidder!r} is not a bidder")
            if bidder in placed:
                raise self._wrong(f"bidder {bidder} is in two parts")
            if bidder in seen:
                raise self._wrong(f"it peeked at bidder {bidder}, who must then join no part")
            placed.add(bidder)
        return parts

    def _wrong(self, reason: str) -> UserCodeError:
        return UserCodeError(f"the split {name_of(self._function)} is not valid: {reason}.")
