"""Each row's noise, in the form that `run.json` keeps and `Pairing` reads."""

import base64
import math
from collections.abc import Sequence

import numpy as np

from agents.support.compiled import Floats
from environments.plans.base import BLOCKS
from experiments.running import moments
from experiments.running.tally import Tally


def stored_noise(tallies: Sequence[Tally], resampled: Sequence[Tally]) -> dict[str, object]:
    """`resampled` has a tally for each of `tallies` whose point has a `resampling`."""
    noise = np.concatenate([_of_blocks(tally) for tally in tallies])
    stored: dict[str, object] = {"blocks": BLOCKS, "noise": _packed(noise, "<f4")}
    if not resampled:
        return stored
    counts = [tally.observations - 1 for tally in resampled]
    moves, remaining, row = np.zeros((*noise.shape[:2], max(counts))), iter(resampled), 0
    for point in (tally.point for tally in tallies):
        if point.resampling is not None:
            own = _of_resamples(next(remaining))
            moves[row : row + len(own), :, : own.shape[2]] = own
        row += len(point.rows)
    rows = min(t.point.resampling.plan.data_rows for t in tallies if t.point.resampling)
    return stored | {
        "data_rows": rows,
        "resamples": min(counts),
        "resampled": _packed(moves, "<f8"),
    }


def _packed(numbers: Floats, kind: str) -> str:
    return base64.b64encode(numbers.astype(kind).tobytes()).decode()


def _of_blocks(tally: Tally) -> Floats:
    """Each block's share of each row's standard error, by the method of batch means."""
    count, sums = tally.observations, tally.summary.blocks
    sizes = count // BLOCKS + (np.arange(BLOCKS) < count % BLOCKS)
    errors = [
        [moments.mean_and_error(row, measure)[1] for measure in moments.MEASURES.values()]
        for row in tally.total
    ]
    excess = sums - sizes * sums.sum(axis=2, keepdims=True) / count
    scale = np.sqrt(sizes * float(count) * (min(count, BLOCKS) - 1)) * np.array(errors)[..., None]
    noise: Floats = np.divide(excess, scale, out=excess * 0, where=scale > 0)
    return noise


def _of_resamples(tally: Tally) -> Floats:
    """Moves are from the data's own result, not from their mean, so a bias counts as error."""
    means, count = tally.summary.blocks, tally.observations - 1
    return (means[..., 1 : count + 1] - means[..., :1]) / math.sqrt(count)
