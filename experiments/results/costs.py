"""A buyer's costs: what awarding nothing would cost, less the saving that rules call revenue."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from agents.support.compiled import Floats
from environments.plans.base import BLOCKS
from environments.plans.replay.plan import Replay
from environments.plans.resampling import Resampling
from experiments.running.tally import Tally


def is_procurement(tallies: Sequence[Tally]) -> bool:
    return isinstance(plan := tallies[0].point.plan, Replay) and plan.lots.lowest_wins


def cost_blocks(tally: Tally) -> Floats:
    """As the tally's blocks, by row and block."""
    plan = tally.point.plan
    replay = plan.plan if isinstance(plan, Resampling) else plan
    assert isinstance(replay, Replay)
    outlays = replay.lots.outlays[replay.calendar.replayed]
    if isinstance(plan, Resampling):
        outlays = np.array([(outlays * replay.weights(n)).sum() for n in range(plan.observations)])
    sums = np.bincount(np.arange(len(outlays)) % plan.blocks, outlays, plan.blocks)
    costs: Floats = sums - tally.summary.blocks[:, 1]
    return costs


def batch_noise(sums: Floats, count: int) -> Floats:
    """From `count` observations summed in blocks: a vector as long as the standard error."""
    sizes = count // BLOCKS + (np.arange(BLOCKS) < count % BLOCKS)
    excess = sums - sizes * sums.sum(axis=-1, keepdims=True) / count
    scale = np.sqrt(sizes * float(count) * (min(count, BLOCKS) - 1))
    noise: Floats = np.divide(excess, scale, out=excess * 0, where=scale > 0)
    return noise


def costs_and_errors(tally: Tally) -> tuple[Floats, Floats]:
    sums, count = cost_blocks(tally), tally.observations
    errors = np.linalg.norm(batch_noise(sums, count), axis=1)
    return sums.sum(axis=1) / count, errors if count > 1 else errors * math.nan


def with_costs(table: pd.DataFrame, tallies: Sequence[Tally]) -> pd.DataFrame:
    means, errors = map(np.concatenate, zip(*map(costs_and_errors, tallies), strict=True))
    columns = list(table.columns)
    columns[columns.index("welfare") : columns.index("welfare")] = ["cost", "cost_se"]
    table = table.assign(cost=means, cost_se=errors)
    if "revenue_lift" in table:
        added = ["cost_lift", "cost_lift_low", "cost_lift_high"]
        columns[columns.index("welfare_lift") : columns.index("welfare_lift")] = added
        table = table.assign(**dict.fromkeys(added, math.nan))
    return table[columns]
