"""A stand-in for a NumPy generator that walks through every outcome of its coins."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from agents.support.errors import InputError

Size = int | tuple[int, ...] | None


class ScriptedRng:
    """Gives the outcomes in `script`, and then each coin's first.

    `faces` records the chances of every coin used. Past `limit` coins, it refuses.
    """

    def __init__(self, script: Sequence[int], limit: int | None = None) -> None:
        self._script, self._limit = script, limit
        self.outcomes: list[int] = []
        self.faces: list[Sequence[Fraction]] = []

    @property
    def chance(self) -> Fraction:
        chance = Fraction(1)
        for outcome, faces in zip(self.outcomes, self.faces, strict=True):
            chance *= faces[outcome]
        return chance

    def next_script(self) -> list[int] | None:
        """The script of the next outcome, like an odometer, or None after the last."""
        for index in reversed(range(len(self.outcomes))):
            if self.outcomes[index] + 1 < len(self.faces[index]):
                return [*self.outcomes[:index], self.outcomes[index] + 1]
        return None

    def integers(
        self, low: int, high: int | None = None, size: Size = None, endpoint: bool = False
    ) -> Any:
        low, high = (0, low) if high is None else (low, high)
        return self._repeat(lambda: low + self._roll(high - low + endpoint), size)

    def permutation(self, items: Any) -> Any:
        array = np.arange(items) if isinstance(items, int | np.integer) else np.asarray(items)
        return array[self._without_replacement(len(array), len(array))]

    def shuffle(self, items: Any) -> None:
        items[:] = [items[index] for index in self._without_replacement(len(items), len(items))]

    def choice(self, items: Any, size: Size = None, replace: bool = True, p: Any = None) -> Any:
        array = np.arange(items) if isinstance(items, int | np.integer) else np.asarray(items)
        if p is None and not replace and size is not None:
            return array[self._without_replacement(len(array), int(np.prod(size)))].reshape(size)
        if p is None:
            return array[self.integers(len(array), size=size)]
        if not replace and size is not None:
            raise InputError("an exact ratio cannot enumerate weighted draws without replacement.")
        chances = [Fraction(float(each)).limit_denominator(10**12) for each in p]
        return array[self._repeat(lambda: self._flip(chances), size)]

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        raise InputError(
            f"an exact ratio cannot enumerate rng.{name}. "
            "Use rng.integers, rng.choice, rng.permutation or rng.shuffle."
        )

    def _without_replacement(self, count: int, taken: int) -> list[int]:
        remaining = list(range(count))
        return [remaining.pop(self._roll(len(remaining))) for _ in range(taken)]

    def _repeat(self, draw: Callable[[], int], size: Size) -> Any:
        if size is None:
            return draw()
        return np.array([draw() for _ in range(int(np.prod(size)))], np.int64).reshape(size)

    def _roll(self, faces: int) -> int:
        if faces > 100_000:
            raise InputError(f"an exact ratio cannot enumerate a draw with {faces:,} outcomes.")
        return self._flip([Fraction(1, int(faces))] * faces)

    def _flip(self, chances: Sequence[Fraction]) -> int:
        index = len(self.outcomes)
        if self._limit is not None and index >= self._limit:
            raise InputError(
                "an exact ratio needs all coins to be flipped before the first bidder arrives. "
                "Use the rng only in __init__."
            )
        self.outcomes.append(self._script[index] if index < len(self._script) else 0)
        self.faces.append(chances)
        return self.outcomes[-1]
