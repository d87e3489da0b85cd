"""What a log's own terms add to the table: the next reserve, and what it cannot vouch for."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from auctions.posted.one_price import OnePrice
from auctions.rules.guarantees import Guarantee
from auctions.rules.proofs import Caveat, Standing
from auctions.rules.reserves import Learned, Monopoly
from environments.mechanisms.base import Mechanism
from environments.plans.replay import rows
from environments.plans.replay.batches import for_every_turnout
from environments.plans.replay.plan import Replay
from experiments.running.tally import Tally

_LOWER_BOUND = Caveat(
    Standing.LOWER_BOUND,
    "Its result depends on bids beyond the reserve in force, which the log never saw.",
)
_RECOVERED = Caveat(
    Standing.RECOVERED, "Its bidders' values are recovered from bids that are taken as competitive."
)
_AS_LOGGED = "What the log's own rule and reserve made of the logged bids."


def on_a_log(plan: Replay, mechanism: Mechanism) -> Guarantee:
    found = mechanism.guarantee
    if rows.is_as_logged(plan.lots, mechanism):
        return Guarantee(reason=_AS_LOGGED)
    if rows.is_lower_bound(plan.lots, mechanism):
        return found._replace(caveats=(*found.caveats, _LOWER_BOUND))
    if plan.book.reading.estimated and not mechanism.knows.hindsight:
        return found._replace(caveats=(*found.caveats, _RECOVERED))
    return found


def is_comparable(plan: Replay, mechanism: Mechanism) -> bool:
    """Whether its difference from the log's own result can be believed."""
    if rows.is_lower_bound(plan.lots, mechanism):
        return False
    if plan.book.fits or rows.is_as_logged(plan.lots, mechanism):
        return True
    # First-price bids say what a reserve does to them, even where they say little of values.
    is_same = rows.keeps_the_format(plan.lots, mechanism) or mechanism.knows.hindsight
    return is_same and plan.book.check is not None


def has_lift(comparable: Sequence[bool], row: int, baseline: int | None) -> bool:
    if baseline is None:
        return False
    return row == baseline or (comparable[row] and comparable[baseline])


def coming(plan: Replay, mechanism: Mechanism) -> list[float]:
    """For each segment, its learned reserve or price in the next auction, in the user's terms."""
    lots, calendar, found = plan.lots, plan.calendar, []
    learns_a_price = isinstance(mechanism.rule, OnePrice) and mechanism.rule.knows.distributions
    if not (learns_a_price or isinstance(mechanism.reserve, Learned | Monopoly)):
        return []
    if not is_comparable(plan, mechanism):
        return []
    for number, segment in enumerate(calendar.segments):
        last = segment.stop - 1
        step = calendar.step(number, np.empty(0, np.int64), segment.stop)
        history = plan.book.history(step)
        if not lots.log.sizes[step.first : step.stop].any():
            level = math.nan
        elif learns_a_price:
            rule = for_every_turnout(mechanism, history, lots).rule
            assert isinstance(rule, OnePrice)
            level = rule.price
        elif isinstance(mechanism.reserve, Learned):
            level = max(plan.book.learned.coming[number], lots.floor_range[0])
        else:
            [level] = history.monopoly_prices(lots.kept[[last]])
        found.append(float(lots.for_users(level, last)))
    return found


def with_log_columns(table: pd.DataFrame, tallies: Sequence[Tally]) -> pd.DataFrame:
    table, row, upcoming, fitting = table.copy(), 0, [], []
    lifts, columns = list(table.filter(like="_lift").columns), list(table.columns)
    for point in (tally.point for tally in tallies):
        plan = point.plan
        assert isinstance(plan, Replay)
        comparable = [is_comparable(plan, mechanism) for mechanism in point.rows]
        for place, mechanism in enumerate(point.rows):
            by_segment = coming(plan, mechanism)
            upcoming.append(by_segment[0] if len(by_segment) == 1 else math.nan)
            fitting.append(plan.book.fits or comparable[place])
            if rows.is_as_logged(plan.lots, mechanism):
                table.loc[row, "policy"] = str(plan.lots.sold_by)
                table.loc[row, "truthful"] = plan.lots.sold_by != "first-price"
            if mechanism.knows.hindsight and len(plan.best_reserves) > 1:
                table.loc[row, "reserve"] = "by segment"
            if not has_lift(comparable, place, point.baseline):
                table.loc[row, lifts] = math.nan
            for measure in ("welfare", "revenue"):
                best = point.yardstick(measure)
                if best is not None and not (comparable[place] and comparable[best]):
                    table.loc[row, list(table.filter(like=f"{measure}_ratio").columns)] = math.nan
            row += 1
    if not np.isnan(upcoming).all():
        columns.insert(columns.index("reserve") + 1, "next")
    if not all(fitting):
        columns.append("model_fits")
    return table.assign(next=upcoming, model_fits=pd.array(fitting, "boolean"))[columns]
