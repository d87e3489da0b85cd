"""NumPy's own generators, made in a third of its time. Most of that goes on mixing the seed."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import DTypeLike, NDArray

from agents.support.compiled import routine, step

NO_NEGATIVE_INDICES = True

_STATE_WORDS = 3
_LOW_HALF, _HALF, _QUARTER = np.uint64(0xFFFFFFFF), np.uint64(32), np.uint64(16)
_OF_POOL, _OF_STATE = np.uint64(0x931E8875), np.uint64(0x58F38DED)


def generator(seed: bytes) -> np.random.Generator:
    """`Generator(SFC64(words))`, for the four 32-bit words in these 16 bytes."""
    sequence: Any = _Mixed(seed)
    return np.random.Generator(np.random.SFC64(sequence))


class _Mixed(ISpawnableSeedSequence):
    """Stands for a `SeedSequence`, which is only made if more than the state is asked of it."""

    def __init__(self, seed: bytes) -> None:
        self._seed = np.frombuffer(seed, "<u4")

    @cached_property
    def _whole(self) -> np.random.SeedSequence:
        return np.random.SeedSequence(self._seed)

    def generate_state(self, n_words: int, dtype: DTypeLike = np.uint32) -> Any:
        if n_words == _STATE_WORDS and dtype is np.uint64:
            state = np.empty(_STATE_WORDS, np.uint64)
            _mix(self._seed, np.empty(len(self._seed), np.uint64), state)
            return state
        return self._whole.generate_state(n_words, dtype)  # type: ignore[arg-type]

    def spawn(self, n_children: int) -> Any:
        return self._whole.spawn(n_children)

    def __getattr__(self, name: str) -> object:
        return getattr(self._whole, name)

    def __reduce__(self) -> str | tuple[object, ...]:
        return self._whole.__reduce__()


@routine
def _mix(seed: NDArray[np.uint32], pool: NDArray[np.uint64], state: NDArray[np.uint64]) -> None:
    """What `SeedSequence` makes of four words. NumPy promises never to change that."""
    key = np.uint64(0x43B0D7E5)
    for place in range(len(pool)):
        pool[place], key = _scrambled(np.uint64(seed[place]), key, _OF_POOL)
    for source in range(len(pool)):
        for target in range(len(pool)):
            if source != target:
                word, key = _scrambled(pool[source], key, _OF_POOL)
                kept = pool[target] * np.uint64(0xCA01F9DD)
                pool[target] = _folded(kept - word * np.uint64(0x4973F715))
    key = np.uint64(0x8B51F9DD)
    for place in range(len(state)):
        low, key = _scrambled(pool[2 * place % len(pool)], key, _OF_STATE)
        high, key = _scrambled(pool[(2 * place + 1) % len(pool)], key, _OF_STATE)
        state[place] = low | (high << _HALF)


@step
def _scrambled(word: np.uint64, key: np.uint64, factor: np.uint64) -> tuple[np.uint64, np.uint64]:
    """With the next key."""
    following = key * factor & _LOW_HALF
    return _folded((word ^ key) * following), following


@step
def _folded(product: np.uint64) -> np.uint64:
    word = product & _LOW_HALF
    return word ^ (word >> _QUARTER)
