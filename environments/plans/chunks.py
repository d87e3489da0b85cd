"""How trials are cut into chunks, each of which has its own random streams.

Sizes depend only on the size of the constraint, never on the number of trials, the engine or the
workers. They start small and grow in step with the trials so far, so that a study of any length
can be shared out evenly. At their largest, threads seldom wait for the GIL and the arrays still fit
a processor's cache.
"""

_SMALLEST, _LARGEST = 32, 1 << 15
_OF_EACH_SIZE = 6
_NUMBERS = 1 << 19


class Chunks:
    def __init__(self, width: int) -> None:
        self.largest = max(1, min(_NUMBERS // width, _LARGEST))
        self._growing = _OF_EACH_SIZE * max(0, (self.largest // _SMALLEST).bit_length())

    def size(self, chunk: int) -> int:
        return _SMALLEST << (chunk // _OF_EACH_SIZE) if chunk < self._growing else self.largest

    def start(self, chunk: int) -> int:
        """How many trials come before this chunk."""
        early = min(chunk, self._growing)
        doublings, since = divmod(early, _OF_EACH_SIZE)
        while_growing = _SMALLEST * (((_OF_EACH_SIZE + since) << doublings) - _OF_EACH_SIZE)
        return while_growing + (chunk - early) * self.largest

    def holding(self, trial: int) -> int:
        for chunk in range(self._growing):
            if trial < self.start(chunk + 1):
                return chunk
        return self._growing + (trial - self.start(self._growing)) // self.largest

    def place(self, trial: int) -> tuple[int, range]:
        """The chunk and the row of one trial."""
        chunk = self.holding(trial)
        return chunk, range(trial - self.start(chunk), trial - self.start(chunk) + 1)

    def rows(self, chunk: int, trials: int) -> range:
        """The rows of this chunk that a run of `trials` uses."""
        return range(min(self.size(chunk), trials - self.start(chunk)))
