"""What a replay adds to the record: what the log was, its segments, and the curves of its plots."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from agents.inference.recovery.rivals import members_of
from agents.support.compiled import Floats
from environments.plans.replay.hindsight import Hindsight
from environments.plans.replay.lots import SoldBy
from environments.plans.replay.plan import Replay
from experiments.results.logged import coming, has_lift, is_comparable
from experiments.results.rounding import stored_numbers
from experiments.running.tally import Tally

_MOST_POINTS, _MOST_CORNERS, _MOST_GROUPS, _QUANTILES = 60, 1500, 6, 99


def stored_replays(tallies: Sequence[Tally]) -> dict[str, object] | None:
    """`points` are the first sweep points, and each names one of `logs` by its place.

    `of_points` does that for every point.
    """
    plans = [tally.point.plan for tally in tallies]
    logs = {
        plan: place for place, plan in enumerate(dict.fromkeys(plans)) if isinstance(plan, Replay)
    }
    if not logs:
        return None
    points = []
    for tally in tallies[:_MOST_POINTS]:
        plan = tally.point.plan
        assert isinstance(plan, Replay)
        counts, *means = zip(*tally.path, strict=True)
        cumulative = {
            row.name: stored_numbers(np.multiply(counts, each), 10)
            for row, each in zip(tally.point.rows, means, strict=True)
        }
        points.append({"log": logs[plan], "auctions": list(counts), "cumulative": cumulative})
        if plan.lots.segment_names:
            points[-1]["segments"] = list(_segments(plan, tally))
    stored = [
        _terms(plan) | (_curves(plan) if place < _MOST_POINTS else {})
        for plan, place in logs.items()
    ]
    return {
        "logs": stored,
        "points": points,
        "of_points": [logs[p] for p in plans if isinstance(p, Replay)],
    }


def _terms(plan: Replay) -> dict[str, object]:
    lots, calendar, book = plan.lots, plan.calendar, plan.book
    origins = lots.origins[lots.log.sizes > 0]
    return {
        "bids": len(lots.log.bids),
        "auctions": len(lots.log.sizes),
        "warmup": calendar.warmup,
        "window": calendar.window,
        "refit": max(calendar.refits),
        "passes": plan.passes,
        "sold_by": lots.sold_by and str(lots.sold_by),
        "lowest_wins": lots.lowest_wins,
        "has_floor": lots.reserve is not None and bool(lots.reserve.any()),
        "floor_varies": lots.floor_range[0] < lots.floor_range[1],
        "last_unsold": float(lots.origins[-1]) if np.ptp(origins) > 1e-9 * origins.max() else None,
        "segmented": bool(lots.segment_names),
        "shows_values": lots.shows_values,
        "recovered": book.reading.estimated,
        "common_share": book.reading.common_share,
        "fits": book.fits,
        "check": book.check and book.check._asdict(),
        **lots.about,
    }


def _curves(plan: Replay) -> dict[str, object]:
    lots, replayed = plan.lots, plan.calendar.replayed
    if not lots.shows_values or lots.all_awarded:
        return {"bid_curves": list(_bid_curves(plan))}
    is_replayed = np.zeros(len(lots.log.sizes), np.bool_)
    is_replayed[replayed] = True
    wins = plan.book.wins.only(is_replayed[plan.book.wins.auction])
    hindsight = plan.book.hindsights[0] if len(plan.book.hindsights) == 1 else Hindsight(wins)
    reserves = hindsight.corners(_MOST_CORNERS)
    best = max(hindsight.best_reserve, lots.floor_range[0])
    if not lots.are_plain and len(wins.winning):
        highest = max(float(np.quantile(wins.winning, 0.98)), best)
        reserves = np.unique(np.clip(reserves, lots.floor_range[0], highest))
    # Each unit is either one of the wins, or stays with the seller whatever the reserve.
    kept = np.sum(lots.kept[replayed] * lots.scales[replayed]) * max(lots.goods.layers)
    earned = kept + np.sum(wins.weight * (wins.losing + wins.extra - wins.kept))
    revenues = (earned + hindsight.gain(reserves)) / len(replayed)
    last = len(lots.log.sizes) - 1
    return {
        "best_reserve": float(lots.for_users(best, last)),
        "reserves": lots.for_users(reserves, last)[:: lots.sign].tolist(),
        "revenues": revenues[:: lots.sign].tolist(),
        "outlay": float(lots.outlays[replayed].mean()),
        "bid_curves": list(_bid_curves(plan)),
    }


def _bid_curves(plan: Replay) -> Iterator[dict[str, object]]:
    """Quantiles of bids and of values in the largest groups, less any factor of the lot."""
    lots, reading, everyone = plan.lots, plan.book.reading, plan.book.everyone
    if lots.sold_by is not SoldBy.FIRST_PRICE or not reading.estimated:
        return
    groups = members_of(reading.groups.of_auction)
    largest = sorted(np.argsort([-len(each) for each in groups], kind="stable")[:_MOST_GROUPS])
    for auctions in (groups[number] for number in largest):
        places, sizes = lots.bidding.places(auctions), lots.log.sizes[auctions]
        factors = np.repeat(everyone.factor[auctions], sizes)
        first, *others = set(lots.segments[auctions].tolist())
        yield {
            "segment": lots.segment_names[first] if lots.segment_names and not others else "",
            "turnout": [int(sizes.min()), int(sizes.max())],
            "bids": _quantiles(lots.bidding.bids[places] / factors),
            "values": _quantiles(everyone.values[places] / factors),
        }


def _quantiles(numbers: Floats) -> list[float | None]:
    return stored_numbers(np.quantile(np.abs(numbers), np.linspace(0.01, 0.99, _QUANTILES)))


def _segments(plan: Replay, tally: Tally) -> Iterator[dict[str, object]]:
    point, lots = tally.point, plan.lots
    totals = {int(count): count * np.array(means) for count, *means in tally.path}
    upcoming = [coming(plan, row) for row in point.rows]
    comparable = [is_comparable(plan, row) for row in point.rows]
    before, reached = np.zeros(len(point.rows)), 0
    for number, segment in enumerate(plan.calendar.segments):
        if not segment:
            continue
        reached += len(segment)
        means, before = (totals[reached] - before) / len(segment), totals[reached]
        if lots.lowest_wins:
            means = lots.outlays[segment.start : segment.stop].mean() - means
        base = math.nan if point.baseline is None else means[point.baseline] or math.nan
        for place, row in enumerate(point.rows):
            lift = means[place] / base - 1
            yield {
                "segment": lots.segment_names[number],
                "mechanism": row.name,
                "auctions": len(segment),
                "cost" if lots.lowest_wins else "revenue": float(means[place]),
                "lift": _finite(lift) if has_lift(comparable, place, point.baseline) else None,
                "next": _finite(upcoming[place][number]) if upcoming[place] else None,
            }


def _finite(number: float) -> float | None:
    """JSON has no NaN."""
    return float(number) if math.isfinite(number) else None
