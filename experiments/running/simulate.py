"""Run one chunk of trials. This is all that a worker does."""

import numpy as np

from agents.support.compiled import Floats
from auctions.sealed.benchmarks import run_benchmark
from environments.auction import Auction
from experiments.running import moments
from experiments.study.point import SweepPoint


def simulate(point: SweepPoint, chunk: int) -> Floats:
    """The chunk's moments: a row for each mechanism, and then for each benchmark."""
    draws = point.draws(chunk, point.chunks.rows(chunk, point.trials))
    best = {
        name: run_benchmark(name, point.constraint, draws).totals(draws.values)
        for name in point.benchmarks
    }
    best_welfare = best["vcg"][0] if "vcg" in best else np.zeros(draws.trials)
    best_revenue = best["myerson"][1] if "myerson" in best else np.zeros(draws.trials)
    rows = moments.no_moments(len(point.mechanisms) + len(best))
    for mechanism, row in zip(point.mechanisms, rows, strict=False):
        auction, engine = Auction(mechanism, point.conditions, draws), point.engine_for(mechanism)
        played = auction.play(engine)
        if engine == "batch" and chunk == 0:
            auction.verify(played.sales)
        moments.summarise(played.sales.totals(draws.values), best_welfare, best_revenue, row)
        row[moments.EXACT] = np.count_nonzero(played.exact) / draws.trials
        if played.queueing is not None:
            row[[moments.UNSERVED, moments.LATE, moments.WAIT]] = played.queueing.mean(axis=1)
    for totals, row in zip(best.values(), rows[len(point.mechanisms) :], strict=True):
        moments.summarise(totals, best_welfare, best_revenue, row)
    return rows
