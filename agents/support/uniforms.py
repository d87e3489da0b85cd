"""NumPy's own uniform numbers, bit for bit, in about half its time.

`Generator.random` calls through a pointer for each number, and keeps the state in memory.
"""

import numpy as np
from numpy.typing import NDArray

from agents.support.compiled import Floats, routine

NO_NEGATIVE_INDICES = True

_FEWEST = 4096
"""Below this, lending the state to the kernel takes longer than it saves."""


def uniforms(rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
    """What `rng.random(size)` returns, leaving `rng` in the same state."""
    ours = type(rng) is np.random.Generator and type(rng.bit_generator) is np.random.SFC64
    if not ours or size is None or (numbers := np.empty(size)).size < _FEWEST:
        return rng.random(size)
    state = rng.bit_generator.state
    _fill_by_sfc64(state["state"]["state"], numbers.reshape(-1))
    rng.bit_generator.state = state
    return numbers


@routine
def _fill_by_sfc64(state: NDArray[np.uint64], numbers: Floats) -> None:
    a, b, c, counter = state[0], state[1], state[2], state[3]
    for place in range(len(numbers)):
        word = a + b + counter
        a, b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
        c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
        counter += np.uint64(1)
        numbers[place] = np.int64(word >> np.uint64(11)) * 2.0**-53
    state[0], state[1], state[2], state[3] = a, b, c, counter
