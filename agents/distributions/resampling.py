"""Efron's bootstrap: the rows of a sample, drawn again with replacement."""

import hashlib

import numpy as np

from agents.support.compiled import Floats

MOST_ROWS = 10_000
"""Beyond this many distinct rows, rows spaced evenly by weight stand for all."""


def resampling_stream(data: Floats, *place: int) -> np.random.Generator:
    """The same data get the same resamples wherever a study uses them, and other data others."""
    digest = hashlib.blake2b(data.tobytes(), digest_size=8).digest()
    return np.random.default_rng([int.from_bytes(digest), *place])


def redrawn(counts: Floats, rng: np.random.Generator) -> Floats:
    """How often each row comes up in a resample of the same size."""
    rows = min(round(counts.sum()), 1 << 62)
    return rng.multinomial(rows, counts / counts.sum()).astype(np.float64)
