"""What a repeated market adds: its columns, its notices, and its course round by round."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit

from agents.support.compiled import Floats
from environments.mechanisms.base import Kind, Mechanism
from environments.plans.repeated.bidders import budgets_of
from environments.plans.repeated.books import Course, spenders
from experiments.results.rounding import stored_numbers
from experiments.running import moments
from experiments.running.market_tally import MarketTally
from experiments.running.tally import Tally

_MOST_POINTS, _MOST_NAMED = 60, 3
_FALSE_ALARMS = 0.01
"""The chance that a study whose markets have all settled is told otherwise."""
_ROUNDING, _NEARLY_ALL = 1e-9, 0.999


def market_cells(tally: Tally, row: int) -> dict[str, object]:
    if not isinstance(tally, MarketTally):
        return {}
    drift, error = _drift(tally.courses[row])
    calendar = tally.plan.calendar
    lengths = {"rounds": calendar.rounds, "measured_rounds": calendar.measured}
    return {**lengths, "drift": drift, "drift_se": error}


def with_budget_note(note: str, tally: Tally, row: int) -> str:
    budgeted = any(budgets_of(each).min() < math.inf for each in tally.point.mechanisms)
    if budgeted and tally.point.rows[row].kind is Kind.BENCHMARK:
        return f"{note} The bidders' budgets are ignored.".lstrip()
    return note


def truthful_over_rounds(mechanism: Mechanism) -> bool | None:
    """A low bid lowers one's own later samples. Lowering a rival's may or may not pay."""
    if not mechanism.learns_from_bids or mechanism.rule.truthful is False:
        return mechanism.rule.truthful
    return False if mechanism.conditions.samples_from == "own-bids" else None


def market_notices(tallies: Sequence[Tally]) -> Iterator[str]:
    markets = [tally for tally in tallies if isinstance(tally, MarketTally)]
    yield from _unsettled(markets)
    yield from itertools.islice(_run_out(markets), 1)


def _run_out(tallies: Sequence[MarketTally]) -> Iterator[str]:
    for tally in tallies:
        calendar = tally.plan.calendar
        for mechanism, course in zip(tally.point.rows, tally.courses, strict=True):
            budgets = budgets_of(mechanism)
            whole = budgets[spenders(budgets)] * calendar.rounds * tally.observations
            for window, place in np.argwhere(course.spent[:-1] >= _NEARLY_ALL * whole)[:1]:
                name = tally.point.name_of(mechanism)
                yield (
                    f"Budgets ran out early: under {name}, bidder {spenders(budgets)[place]} had "
                    f"next to nothing left after {calendar.windows[window]:,} of "
                    f"{calendar.rounds:,} rounds. The means include the rounds after that. "
                    "A pacer overspends while it learns, and less so at a higher `rate`."
                )


def _unsettled(tallies: Sequence[MarketTally]) -> Iterator[str]:
    """One notice, which names the rows that moved most. Only what has a memory can drift."""
    tested = [
        (tally, row)
        for tally in tallies
        for row, mechanism in enumerate(tally.point.mechanisms)
        if _remembers(mechanism)
    ]
    moved = []
    for tally, row in tested:
        drift, error = _drift(tally.courses[row])
        revenue, _ = moments.mean_and_error(tally.total[row], moments.REVENUE)
        needed = stdtrit(tally.observations - 1, 1 - _FALSE_ALARMS / 2 / len(tested)) * error
        if abs(drift) > needed + _ROUNDING * abs(revenue):
            name = tally.point.name_of(tally.point.rows[row])
            share = abs(drift / revenue) if revenue else math.inf
            way = "rose" if drift > 0 else "fell"
            moved.append((share, f"{way} by {abs(drift):.2g} ({100 * share:.3g}%) under {name}"))
    if not moved:
        return
    said = [text for _, text in sorted(moved, reverse=True)[:_MOST_NAMED]]
    if len(moved) > _MOST_NAMED:
        said.append(f"moved in {len(moved) - _MOST_NAMED} more rows")
    yield (
        "The market has not settled. Between the halves of the measured rounds, revenue "
        f"{'; '.join(said)}. The means are of these rounds, and more `rounds` may change them."
    )


def stored_markets(tallies: Sequence[Tally]) -> dict[str, object] | None:
    """`points` are the first sweep points. `learners` names each row's, over the whole sweep."""
    markets = [tally for tally in tallies if isinstance(tally, MarketTally)]
    if not markets:
        return None
    learners: dict[str, list[str]] = {}
    for mechanism in (each for tally in markets for each in tally.point.mechanisms):
        for team in mechanism.conditions.strategy.learners:
            if team.name not in learners.setdefault(mechanism.name, []):
                learners[mechanism.name].append(team.name)
    return {"learners": learners, "points": list(map(_stored_point, markets[:_MOST_POINTS]))}


def _remembers(mechanism: Mechanism) -> bool:
    return bool(mechanism.conditions.strategy.learners) or mechanism.learns_from_bids


def _drift(course: Course) -> tuple[float, float]:
    mean, spread = _mean_and_spread(course.drift)
    return float(mean), float(spread) / math.sqrt(course.drift[0] or 1)


def _mean_and_spread(sums: Floats) -> tuple[Floats, Floats]:
    """Across runs. With too few of them, each is NaN."""
    count, total, squares = sums.T
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = total / count
        return mean, np.sqrt(np.maximum(squares - total * mean, 0.0) / (count - 1))


def _stored_point(tally: MarketTally) -> dict[str, object]:
    calendar, rows = tally.plan.calendar, {}
    for mechanism, course in zip(tally.point.rows, tally.courses, strict=True):
        stored: dict[str, Any] = {}
        for name in ("revenue", "bids"):
            curves = _mean_and_spread(getattr(course, name))
            stored[name], stored[f"{name}_spread"] = map(stored_numbers, curves)
        budgets = budgets_of(mechanism)
        stored["budgets"] = [
            {
                "bidder": bidder,
                "budget": float(budgets[bidder] * calendar.rounds),
                "spent": stored_numbers(spent / tally.observations),
            }
            for bidder, spent in zip(spenders(budgets).tolist(), course.spent.T, strict=True)
        ]
        stored["budgeted"] = int(np.isfinite(budgets).sum())
        rows[mechanism.name] = stored
    return {"windows": calendar.windows, "unmeasured": calendar.unmeasured, "rows": rows}
