"""The table of results."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from agents.sources.base import mean_turnout
from agents.support.compiled import Floats
from environments.mechanisms.analysis import Play
from environments.mechanisms.base import Kind, Mechanism
from environments.plans.replay.plan import Replay
from experiments.results.bounds import shown_guarantee
from experiments.results.repeating import market_cells, truthful_over_rounds, with_budget_note
from experiments.running import moments
from experiments.running.tally import Tally

Cells = dict[str, object]
_QUEUEING = ("unserved_share", "late_share", "mean_wait")
_SOLVER_ERRORS = [f"{measure}_solver_error" for measure in moments.MEASURES]


def make_table(tallies: Sequence[Tally]) -> pd.DataFrame:
    table = pd.DataFrame([row for tally in tallies for row in _rows(tally)])
    unused = [] if any(t.point.conditions.timing for t in tallies) else list(_QUEUEING)
    if all(tally.point.baseline is None for tally in tallies):
        unused += [f"{m}_lift{end}" for m in moments.MEASURES for end in ("", "_low", "_high")]
    if table["regret"].isna().all():
        unused.append("regret")
    if (table["bidding"] == Play.TRUTHFUL).all():
        unused.append("bidding")
    if not table[_SOLVER_ERRORS].to_numpy().any():
        unused += _SOLVER_ERRORS
    table["truthful"] = table["truthful"].astype("boolean")
    return table.drop(columns=unused)


def _rows(tally: Tally) -> Iterator[Cells]:
    for index, (mechanism, total) in enumerate(zip(tally.point.rows, tally.total, strict=True)):
        row = tally.point.swept | _what_ran(mechanism) | {"trials": tally.trials}
        if isinstance(tally.point.plan, Replay):
            row["auctions"] = tally.observations
        for name, measure in moments.MEASURES.items():
            row[name], row[f"{name}_se"] = moments.mean_and_error(total, measure)
        row["winners"] = total[moments.WINNERS]
        row |= market_cells(tally, index)
        for name in moments.MEASURES:
            row |= _with_interval(f"{name}_ratio", tally.ratio(index, name))
        for name in moments.MEASURES:
            row |= _with_interval(f"{name}_lift", tally.lift(index, name))
        guarantee, assessment = shown_guarantee(tally, index), mechanism.assessment
        searched = mechanism.order_matters and mechanism.conditions.almighty
        yield row | {
            "welfare_guarantee": float(guarantee.welfare or math.nan),
            "revenue_guarantee": float(guarantee.revenue or math.nan),
            "exact_order_share": total[moments.EXACT] if searched else math.nan,
            **dict(zip(_QUEUEING, _queueing(mechanism, total), strict=True)),
            "bidding": str(assessment.play),
            "regret": assessment.regret,
            **{
                column: share * abs(moments.mean_and_error(total, measure)[0])
                for column, share, measure in zip(
                    _SOLVER_ERRORS, assessment.errors, moments.MEASURES.values(), strict=True
                )
            },
            "truthful": truthful_over_rounds(mechanism),
            "note": with_budget_note(f"{guarantee.note} {assessment.note}".strip(), tally, index),
            "kind": str(mechanism.kind),
            "knows": _knows(mechanism, tally),
            "standing": str(guarantee.standing or ""),
        }


def _knows(mechanism: Mechanism, tally: Tally) -> str:
    """In a replay, the log's own past stands in for the distributions."""
    learns = mechanism.knows.distributions and isinstance(tally.point.plan, Replay)
    return "earlier bids" if learns else str(mechanism.knows)


def _what_ran(mechanism: Mechanism) -> Cells:
    chosen = mechanism.kind is not Kind.BENCHMARK
    return {
        "mechanism": mechanism.name,
        "policy": mechanism.rule.name if chosen else "",
        "reserve": mechanism.reserve.cell if chosen or mechanism.knows.hindsight else "",
        "order": mechanism.conditions.order_name if mechanism.order_matters else "",
    }


def _with_interval(column: str, ratio: moments.Ratio) -> Cells:
    return dict(zip((column, f"{column}_low", f"{column}_high"), ratio, strict=True))


def _queueing(mechanism: Mechanism, total: Floats) -> list[float]:
    """Over the buyers who take part. Those who come late never wait."""
    if mechanism.conditions.timing is None:
        return [math.nan] * len(_QUEUEING)
    came = mean_turnout(mechanism.source) or math.nan
    unserved, late, wait = total[moments.UNSERVED : moments.WAIT + 1] / came
    return [unserved, late, wait / (1 - late or math.nan)]
