"""Chunks that are merged give what NumPy gives on all their trials at once."""

import numpy as np
import pytest
from instances import item, point_of
from scipy import stats

from environments.plans.base import BLOCKS
from experiments import run

TRIALS = 700


def test_means_errors_intervals_and_pairings():
    plan, rows = (point := point_of(item(2), trials=TRIALS)).plan, point.rows
    chunks = [[each.totals[1] for each in plan.measure(n, rows)] for n in range(plan.chunks)]
    ours, _, best = revenue = np.hstack(chunks)
    results = run(constraint=item(2), values="uniform", trials=TRIALS)
    table = results.table
    assert list(table.revenue) == pytest.approx(revenue.mean(axis=1), rel=1e-12)
    errors = revenue.std(axis=1, ddof=1) / np.sqrt(TRIALS)
    assert list(table.revenue_se) == pytest.approx(errors, rel=1e-12)
    spread = stats.norm.ppf(0.975) * stats.sem(best / best.mean() - ours / ours.mean())
    assert table.revenue_ratio_high[0] == pytest.approx(best.mean() / ours.mean() * np.exp(spread))
    gaps = [(ours - best)[block::BLOCKS] for block in range(BLOCKS)]
    squares = sum(len(each) * (each.mean() - (ours - best).mean()) ** 2 for each in gaps)
    margin = stats.t.ppf(0.975, BLOCKS - 1) * np.sqrt(squares / (BLOCKS - 1) / TRIALS)
    sale = max(each[each > 0].mean() for each in (ours, best)) / TRIALS
    margin = sale + np.hypot(margin, (stats.expon.ppf(0.975) - 1) * sale)
    assert results.pairing.difference(0, 2, "revenue").margin == pytest.approx(margin, rel=1e-4)
