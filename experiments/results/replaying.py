"""What a replay adds to the record: revenue as it built up, and revenue against the reserve."""

from collections.abc import Sequence

from environments.plans.replay.plan import Replay
from experiments.running.tally import Tally

_MOST_POINTS, _MOST_CORNERS = 60, 1500


def stored_replays(tallies: Sequence[Tally]) -> dict[str, object] | None:
    """`points` are the first sweep points, and each names one of `logs` by its place."""
    logs: dict[Replay, int] = {}
    points = []
    for tally in tallies[:_MOST_POINTS]:
        if isinstance(plan := tally.point.plan, Replay):
            counts, *means = zip(*tally.path, strict=True)
            cumulative = {
                row.name: [float(f"{n * mean:.10g}") for n, mean in zip(counts, each, strict=True)]
                for row, each in zip(tally.point.rows, means, strict=True)
            }
            place = logs.setdefault(plan, len(logs))
            points.append({"log": place, "auctions": list(counts), "cumulative": cumulative})
    return {"logs": list(map(_stored_log, logs)), "points": points} if points else None


def _stored_log(plan: Replay) -> dict[str, object]:
    reserves = plan.hindsight.corners(_MOST_CORNERS)
    return {
        "bids": len(plan.log.bids),
        "auctions": len(plan.log.sizes),
        "warmup": plan.warmup,
        "window": plan.window,
        "refit": plan.refit,
        "passes": plan.passes,
        "best_reserve": plan.hindsight.best_reserve,
        "reserves": reserves.tolist(),
        "revenues": plan.hindsight.revenue(reserves).tolist(),
    }
