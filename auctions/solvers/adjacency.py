"""A graph in the compressed form that the solvers walk."""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints


class Adjacency(NamedTuple):
    """Slots `start[v]` to `start[v + 1]` hold the edges at v and their other ends."""

    ends: Ints
    start: Ints
    edge: Ints
    neighbor: Ints


def adjacency(ends: Ints) -> Adjacency:
    """Self-loops get no slot, since no matching holds one."""
    halves = np.flatnonzero(np.repeat(ends[:, 0] != ends[:, 1], 2))
    flat = ends.ravel()
    halves = halves[np.argsort(flat[halves], kind="stable")]
    start = np.searchsorted(flat[halves], np.arange(ends.max() + 2))
    return Adjacency(ends, start, halves // 2, flat[halves ^ 1])
