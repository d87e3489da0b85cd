"""Many samples of each bidder, drawn for a few trials at a time so that they fit in memory.

Samples are nested: the first is the usual one, and the rest come in blocks whose sizes and streams
do not depend on how many are wanted.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine
from agents.support.parameters import whole_number
from auctions.batch.draws import Draws

NO_NEGATIVE_INDICES = True

_SLAB_BIDDERS, _LARGEST_BLOCK = 4096, 64
_MOST_SAMPLES, _MOST_IN_A_TRIAL = 10_000, 50_000_000


class Slab(NamedTuple):
    """Some `trials` of a batch, and their `samples` by trial, sample and bidder."""

    trials: Ints
    samples: Floats


class Pools(NamedTuple):
    """For each trial, pool p's samples are `samples[start[p]:start[p + 1]]`, ascending."""

    samples: Floats
    start: Ints
    of_bidder: Ints


def checked_samples(count: object, bidders: int) -> int:
    samples = whole_number(count, "samples", 1, _MOST_SAMPLES)
    whole_number(samples * bidders, "samples × bidders", 1, _MOST_IN_A_TRIAL)
    return samples


def slabs(draws: Draws, purpose: str, count: int) -> Iterator[Slab]:
    """`purpose` is "samples" or "reserves"."""
    first = draws.samples if purpose == "samples" else draws.reserves
    if count == 1:
        yield Slab(np.arange(draws.trials), first[:, None, :])
        return
    if (past := draws.past_bids(purpose)) is not None:
        yield from _of_past_bids(first, past[:count], np.asarray(draws.rows))
        return
    source, height = draws.known(f"further {purpose}"), max(1, _SLAB_BIDDERS // draws.bidders)
    slab_of, row_in = np.divmod(np.arange(draws.size)[draws.kept], height)
    for slab in np.flatnonzero(np.bincount(slab_of)).tolist():
        trials = np.flatnonzero(slab_of == slab)
        rows = min(height, draws.size - slab * height)
        samples = np.empty((len(trials), count, draws.bidders))
        samples[:, 0], kept, have = first[trials], row_in[trials], 1
        while have < count:
            block = min(have, _LARGEST_BLOCK)
            drawn = source.samples(draws.stream(f"further {purpose}", slab, have), rows * block)
            _place(drawn.reshape(rows, block, -1), kept, have, samples)
            have += block
        yield Slab(trials, samples)


@routine
def _place(block: Floats, kept: Ints, have: int, samples: Floats) -> None:
    """Put the `kept` rows of a block after the samples that they `have`, as far as they fit."""
    for trial in range(len(kept)):
        for sample in range(min(block.shape[1], samples.shape[1] - have)):
            for bidder in range(block.shape[2]):
                samples[trial, have + sample, bidder] = block[kept[trial], sample, bidder]


def _of_past_bids(first: Floats, past: Floats, rows: Ints) -> Iterator[Slab]:
    height = max(1, _SLAB_BIDDERS // first.shape[1])
    for start in range(0, len(rows), height):
        trials = np.arange(start, min(start + height, len(rows)))
        samples = past[:, rows[trials]].transpose(1, 0, 2).copy()
        samples[:, 0] = first[trials]
        yield Slab(trials, samples)


def pooled(samples: Floats, kinds: Ints | None) -> Pools:
    """Each bidder's samples in order, or with `kinds` those of all bidders of each kind."""
    trials, count, bidders = samples.shape
    by_bidder = samples.transpose(0, 2, 1)
    if kinds is None:
        each, ordered = np.arange(bidders + 1), by_bidder.copy()
        ordered.sort()
        return Pools(ordered.reshape(trials, -1), each * count, each[:-1])
    start = np.r_[0, np.cumsum(np.bincount(kinds))] * count
    grouped = by_bidder[:, np.argsort(kinds, kind="stable")].reshape(trials, -1)
    grouped = np.ascontiguousarray(grouped)
    for low, high in itertools.pairwise(start.tolist()):
        grouped[:, low:high].sort()
    return Pools(grouped, start, kinds)
