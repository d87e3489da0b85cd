"""How trials are cut into chunks, each of which has its own random streams.

Sizes depend only on the size of the constraint, never on the number of trials, the engine or the
workers. They start small, so that a short or slow study can still be shared out, and double every
second chunk until the arrays of a chunk fill about a processor's cache.
"""

_SMALLEST = 32
_NUMBERS = 1 << 17


class Chunks:
    def __init__(self, width: int) -> None:
        self._largest = max(1, min(_NUMBERS // width, _NUMBERS // 8))
        self._growing = 2 * max(0, (self._largest // _SMALLEST).bit_length())

    def size(self, chunk: int) -> int:
        return _SMALLEST << (chunk // 2) if chunk < self._growing else self._largest

    def start(self, chunk: int) -> int:
        """How many trials come before this chunk."""
        early = min(chunk, self._growing)
        while_growing = (_SMALLEST << (early // 2)) * (2 + early % 2) - 2 * _SMALLEST
        return while_growing + (chunk - early) * self._largest

    def holding(self, trial: int) -> int:
        for chunk in range(self._growing):
            if trial < self.start(chunk + 1):
                return chunk
        return self._growing + (trial - self.start(self._growing)) // self._largest

    def place(self, trial: int) -> tuple[int, range]:
        """The chunk and the row of one trial."""
        chunk = self.holding(trial)
        return chunk, range(trial - self.start(chunk), trial - self.start(chunk) + 1)

    def rows(self, chunk: int, trials: int) -> range:
        """The rows of this chunk that a run of `trials` uses."""
        return range(min(self.size(chunk), trials - self.start(chunk)))
