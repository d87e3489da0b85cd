"""The table of results."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from experiments.running import moments
from experiments.running.tally import Tally

COPIES_NOTE = "An upper bound: Myerson's mechanism with each (buyer, item) pair as a bidder."
ESTIMATED_NOTE = "Based on an estimate of the distribution from a sampler's draws."


def make_table(tallies: Sequence[Tally]) -> pd.DataFrame:
    timed = any(tally.point.conditions.timing is not None for tally in tallies)
    table = pd.DataFrame([row for tally in tallies for row in _rows(tally, timed)])
    return table.astype({"truthful": "boolean"})


def _rows(tally: Tally, timed: bool) -> Iterator[dict[str, Any]]:
    point, conditions = tally.point, tally.point.conditions
    mechanisms = [*point.mechanisms, *[None] * len(point.benchmarks)]
    names = [*(mechanism.name for mechanism in point.mechanisms), *point.benchmarks]
    for index, (name, mechanism, total) in enumerate(
        zip(names, mechanisms, tally.total, strict=True)
    ):
        row: dict[str, Any] = point.swept | {
            "mechanism": name,
            "policy": mechanism.policy.name if mechanism else "",
            "reserve": mechanism.reserve.name if mechanism else "",
            "order": conditions.order_name if mechanism else "",
            "trials": tally.trials,
        }
        measures = {"welfare": moments.WELFARE, "revenue": moments.REVENUE}
        for column, measure in measures.items():
            row[column], row[f"{column}_se"] = moments.mean_and_error(total, measure)
        row["winners"] = total[moments.WINNERS]
        for column, measure in measures.items():
            keys = (f"{column}_ratio", f"{column}_ratio_low", f"{column}_ratio_high")
            row.update(zip(keys, tally.ratio(index, measure), strict=True))
        welfare, revenue, note = (
            point.guarantee(mechanism) if mechanism else (None, None, _benchmark_note(tally, name))
        )
        row["welfare_guarantee"], row["revenue_guarantee"] = (
            welfare or math.nan,
            revenue or math.nan,
        )
        searched = mechanism is not None and conditions.almighty
        row["exact_order_share"] = total[moments.EXACT] if searched else math.nan
        if timed:
            queued = mechanism is not None and conditions.timing is not None
            for column, at in _QUEUEING.items():
                row[column] = total[at] if queued else math.nan
            row["mean_wait"] /= 1 - total[moments.LATE] or math.nan  # the late never wait
        yield row | {"truthful": mechanism.policy.truthful if mechanism else True, "note": note}


_QUEUEING = {
    "unserved_share": moments.UNSERVED,
    "late_share": moments.LATE,
    "mean_wait": moments.WAIT,
}


def _benchmark_note(tally: Tally, name: str) -> str:
    population = tally.point.population
    if name != "myerson" or population is None:
        return ""
    estimated = population.estimated
    return " ".join([COPIES_NOTE] * tally.point.constraint.has_menus + [ESTIMATED_NOTE] * estimated)
