"""Each row's noise, in the form that `run.json` keeps and `Pairing` reads."""

import base64
import math
from collections.abc import Sequence

import numpy as np

from agents.support.compiled import Floats
from environments.plans.base import BLOCKS
from experiments.results.costs import batch_noise, cost_blocks, costs_and_errors, is_procurement
from experiments.running import moments
from experiments.running.tally import Tally


def stored_noise(tallies: Sequence[Tally], resampled: Sequence[Tally]) -> dict[str, object]:
    """`resampled` has a tally for each of `tallies` whose point has a `resampling`."""
    costs = is_procurement(tallies)
    noise = np.concatenate([_of_blocks(tally, costs) for tally in tallies])
    stored: dict[str, object] = {"blocks": BLOCKS, "noise": _packed(noise, "<f4")}
    if costs:
        stored["measures"] = [*moments.MEASURES, "cost"]
    if not resampled:
        return stored
    counts = [tally.observations - 1 for tally in resampled]
    moves, remaining, row = np.zeros((*noise.shape[:2], max(counts))), iter(resampled), 0
    for point in (tally.point for tally in tallies):
        if point.resampling is not None:
            own = _of_resamples(next(remaining), costs)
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


def _of_blocks(tally: Tally, costs: bool) -> Floats:
    """Each block's share of each row's standard error, by the method of batch means."""
    errors = np.array(
        [
            [moments.mean_and_error(row, measure)[1] for measure in moments.MEASURES.values()]
            for row in tally.total
        ]
    )
    if costs:
        errors = np.column_stack([errors, costs_and_errors(tally)[1]])
    noise, errors = batch_noise(_blocks(tally, costs), tally.observations), errors[..., None]
    shares: Floats = np.divide(noise, errors, out=noise * 0, where=errors > 0)
    return shares


def _of_resamples(tally: Tally, costs: bool) -> Floats:
    """Moves are from the data's own result, not from their mean, so a bias counts as error."""
    means, count = _blocks(tally, costs), tally.observations - 1
    return (means[..., 1 : count + 1] - means[..., :1]) / math.sqrt(count)


def _blocks(tally: Tally, costs: bool) -> Floats:
    blocks = tally.summary.blocks
    return np.concatenate([blocks, cost_blocks(tally)[:, None]], axis=1) if costs else blocks
