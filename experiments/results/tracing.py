"""Hold one auction in SimPy, and record what happened to every bidder."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from auctions.batch.draws import Draws
from environments.mechanisms.base import Mechanism
from environments.plans.repeated.plan import Repeated
from environments.plans.replay.lots import Lots
from environments.plans.replay.plan import Replay
from experiments.study.labels import place
from experiments.study.load import load_study
from experiments.study.point import SweepPoint
from experiments.study.reading import StudySource
from experiments.study.study import Study

_ENOUGH_TO_SEE, _MOST_IN_EXAMPLE = 6, 40


def trace(study: StudySource | Study = None, **keys: object) -> pd.DataFrame:
    """Hold one auction at the first sweep point, and say what happened to every bidder.

    Parameters
    ----------
    study : path or dict, optional
        A study. Its `[draw]` picks the trial, and can fix its numbers and order. In a repeated
        market it also picks the round, by default the last.
    **keys
        Keys of the study, which override those of `study`.

    Returns
    -------
    pandas.DataFrame
        A row for each mechanism or benchmark and bidder, in order of arrival. `price` is empty
        where there was no offer. `share` is added if a winner gets more or less than 1.

    Examples
    --------
    >>> from experiments import trace
    >>> item, draw = {"kind": "single-item", "bidders": 2}, {"values": [5, 3]}
    >>> rows = trace(constraint=item, mechanisms=[], draw=draw)
    >>> rows.outcome.tolist(), rows.payment.tolist()
    (['won', 'lost'], [3.0, 0.0])
    """
    loaded = load_study(study, keys)
    point = loaded.points[0]
    with loaded.at(point):
        rows = list(_held(point, point.draw.trial, point.rows, drawn=True))
    table = pd.DataFrame(rows)
    return table if (table["share"] != table["won"]).any() else table.drop(columns="share")


def example_auction(study: Study) -> pd.DataFrame:
    """For the report: an early trial of the first mechanism, with a sale if one has any."""
    point = max(study.points, key=lambda each: min(each.constraint.bidders, _ENOUGH_TO_SEE))
    rows: list[dict[str, object]] = []
    for trial in range(min(point.plan.observations, max(1, 200 // point.constraint.bidders))):
        held = _held(point, trial, point.mechanisms[:1], drawn=False)
        rows = [row | {"trial": trial} for row in held]
        if any(row["won"] for row in rows):
            break
    if len(rows) > _MOST_IN_EXAMPLE:
        first_sale = next((index for index, row in enumerate(rows) if row["won"]), 0)
        start = max(0, min(first_sale - _MOST_IN_EXAMPLE // 2, len(rows) - _MOST_IN_EXAMPLE))
        rows = [row | {"of": len(rows)} for row in rows[start : start + _MOST_IN_EXAMPLE]]
    example = pd.DataFrame(rows).assign(point=place(point.swept, list(point.swept)))
    return (
        example.assign(auction=point.plan.label(trial))
        if isinstance(point.plan, Replay)
        else example
    )


def _held(
    point: SweepPoint, trial: int, mechanisms: Sequence[Mechanism], *, drawn: bool
) -> Iterator[dict[str, Any]]:
    """With `drawn`, what `[draw]` fixes takes its place."""
    if not isinstance(plan := point.plan, Replay):
        draws, ready = (
            point.single_trial(trial, mechanisms) if drawn else plan.trial(trial, mechanisms, {})
        )
        for as_run, mechanism in zip(mechanisms, ready, strict=True):
            if isinstance(plan, Repeated):  # each row has bids and samples of its own
                round = plan.round_called(point.draw.round) if drawn else 0
                draws = plan.round_of(as_run, trial, round, point.fixed if drawn else {})
            yield from _rows(mechanism, draws)
        return
    if drawn and point.draw.order is not None:
        mechanisms = [each.in_order(point.draw.order) for each in mechanisms]
    playings = plan.as_run(trial, mechanisms, point.fixed if drawn else {})
    for mechanism, playing in zip(mechanisms, playings, strict=True):
        for row in _rows(*playing):
            if mechanism.reserve.name == "none":
                row["reserve"] = math.nan
            yield _in_money(row, plan.lots, plan.auction(trial))


def _in_money(row: dict[str, Any], lots: Lots, auction: int) -> dict[str, Any]:
    scale = float(lots.scales[auction])
    for key in ("value", "price", "reserve", "bid"):
        row[key] = float(lots.for_users(row[key], auction)) * scale
    unawarded = row["share"] * lots.origins[auction]
    row["payment"] = float(unawarded + lots.sign * row["payment"]) * scale + 0.0
    if lots.lowest_wins:
        row |= {"outcome": row["outcome"].replace("below", "above"), "lowest_wins": True}
        row["unsold"] = float(lots.origins[auction]) * scale
    return row


def _rows(mechanism: Mechanism, draws: Draws) -> Iterator[dict[str, Any]]:
    auction = mechanism.auction(draws)
    [held] = auction.hold(range(1))
    deals = held.deals
    for stay in held.stays:
        for visit in stay.visits:
            yield {
                "mechanism": mechanism.name,
                "bidder": visit.bidder,
                "time": stay.arrived,
                "value": float(draws.values[0, visit.bidder]),
                "price": visit.price if visit.price < math.inf else math.nan,
                "reserve": visit.reserve if mechanism.reserve.name != "none" else math.nan,
                "outcome": "sold out" if auction.sold_out(visit) else str(visit.outcome),
                "won": visit.won,
                "payment": visit.payment,
                "buyer": stay.buyer,
                "bid": visit.bid,
                "waited": stay.waited,
                "left": float(stay.left),
                "kind": str(mechanism.kind),
                "share": deals[visit.bidder].share if visit.bidder in deals else 0.0,
            }
