"""Compare any two rows of a table, at the same sweep point or not, by their paired draws."""

import base64
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from agents.support.compiled import Floats
from experiments.running import moments
from experiments.running.summary import BLOCKS
from experiments.running.tally import Tally


class Difference(NamedTuple):
    """One row's mean less another's, and half the width of its 95% interval.

    Without `paired` draws on record, `margin` is the widest that any pairing could give.
    """

    estimate: float
    margin: float
    paired: bool

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out 0."""
        return abs(self.estimate) > self.margin


class Pairing:
    def __init__(self, table: pd.DataFrame, stored: dict[str, Any] | None) -> None:
        self._means = {name: table[name].to_numpy(float) for name in moments.MEASURES}
        self._errors = {name: table[f"{name}_se"].to_numpy(float) for name in moments.MEASURES}
        self._observations = table.get("auctions", table["trials"]).to_numpy()
        shape = (len(table), len(moments.MEASURES), -1)
        self._noise = np.full((*shape[:2], 1), np.nan, np.float32)
        if stored is not None:
            self._noise = np.frombuffer(base64.b64decode(stored["noise"]), "<f4").reshape(shape)

    def difference(self, one: int, other: int, measure: str) -> Difference:
        """`one` and `other` are places in the table. `measure` is "welfare" or "revenue"."""
        means, errors = self._means[measure], self._errors[measure][[one, other]]
        noise = self._noise[[one, other], list(moments.MEASURES).index(measure)] * errors[:, None]
        error, estimate = math.hypot(*(noise[0] - noise[1])), float(means[one] - means[other])
        # Equal sales that were added up in another order must not count as a difference.
        rounding = 1e-12 * max(means[one], means[other])
        if math.isnan(error):
            return Difference(estimate, float(moments.Z_95 * errors.sum() + rounding), paired=False)
        blocks = min(noise.shape[1], self._observations[one], self._observations[other])
        return Difference(estimate, float(stdtrit(blocks - 1, 0.975) * error + rounding), True)


def stored_pairing(tallies: Sequence[Tally]) -> dict[str, object]:
    noise = np.concatenate([_noise(tally) for tally in tallies]).astype("<f4")
    return {"blocks": BLOCKS, "noise": base64.b64encode(noise.tobytes()).decode()}


def _noise(tally: Tally) -> Floats:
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
