"""Many generators at once. Most of the cost of making one is NumPy's mixing of its seed."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import DTypeLike, NDArray

Words = NDArray[np.uint32]

_STATE_WORDS = 3


def generator(seed: Words) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))


class Generators:
    """`generator` for each row of `seeds`, which has four columns."""

    def __init__(self, seeds: Words) -> None:
        self._seeds, self._states = seeds, _mixed(seeds)

    def start(self, row: int) -> np.random.Generator:
        sequence: Any = _Mixed(self._seeds[row], self._states[row])
        return np.random.Generator(np.random.SFC64(sequence))


class _Mixed(ISpawnableSeedSequence):
    """Stands for a `SeedSequence`, which is only made if more than the state is asked of it."""

    def __init__(self, seed: Words, state: NDArray[np.uint64]) -> None:
        self._seed, self._state = seed, state

    @cached_property
    def _whole(self) -> np.random.SeedSequence:
        return np.random.SeedSequence(self._seed)

    def generate_state(self, n_words: int, dtype: DTypeLike = np.uint32) -> Any:
        if n_words == _STATE_WORDS and dtype is np.uint64:
            return self._state.copy()
        return self._whole.generate_state(n_words, dtype)  # type: ignore[arg-type]

    def spawn(self, n_children: int) -> Any:
        return self._whole.spawn(n_children)

    def __getattr__(self, name: str) -> object:
        return getattr(self._whole, name)

    def __reduce__(self) -> str | tuple[object, ...]:
        return self._whole.__reduce__()


def _mixed(seeds: Words) -> NDArray[np.uint64]:
    """What `SeedSequence` makes of each row. NumPy promises never to change that."""
    scramble = _scrambler(0x43B0D7E5, 0x931E8875)
    pool = [scramble(column) for column in seeds.T]
    for source in range(len(pool)):
        for target in range(len(pool)):
            if source != target:
                pool[target] = _fold(
                    pool[target] * 0xCA01F9DD - scramble(pool[source]) * 0x4973F715
                )
    scramble = _scrambler(0x8B51F9DD, 0x58F38DED)
    halves = [scramble(pool[half % len(pool)]) for half in range(2 * _STATE_WORDS)]
    return np.column_stack(halves).astype("<u4").view("<u8").astype(np.uint64)


def _scrambler(key: int, multiplier: int) -> Callable[[Words], Words]:
    def scramble(words: Words) -> Words:
        nonlocal key
        before, key = key, key * multiplier % 2**32
        return _fold((words ^ before) * key)

    return scramble


def _fold(words: Words) -> Words:
    return words ^ (words >> np.uint32(16))
