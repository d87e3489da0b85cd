"""Hold one auction in SimPy, and record what happened to every bidder."""

import math
from collections.abc import Iterator

import pandas as pd

from auctions.batch.draws import Draws
from environments.mechanisms.base import Mechanism
from environments.plans.replay.plan import Replay
from experiments.study.labels import place
from experiments.study.load import load_study
from experiments.study.reading import StudySource
from experiments.study.study import Study

COLUMNS = [
    "mechanism", "bidder", "time", "value", "price", "reserve", "outcome", "won", "payment",
    "buyer", "bid", "waited", "left", "kind",
]  # fmt: skip
_ENOUGH_TO_SEE, _MOST_IN_EXAMPLE = 6, 40


def trace(study: StudySource | Study = None, **keys: object) -> pd.DataFrame:
    """Hold one auction at the first sweep point, and say what happened to every bidder.

    Parameters
    ----------
    study : path or dict, optional
        A study. Its `[draw]` picks the trial, and can fix its numbers and order.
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
        draws, mechanisms = point.single_trial(point.draw.trial, point.rows)
        rows = [row for mechanism in mechanisms for row in _rows(mechanism, draws)]
    table = pd.DataFrame(rows, columns=[*COLUMNS, "share"])
    return table if (table["share"] != table["won"]).any() else table[COLUMNS]


def example_auction(study: Study) -> pd.DataFrame:
    """For the report: an early trial of the first mechanism, with a sale if one has any."""
    point = max(study.points, key=lambda each: min(each.constraint.bidders, _ENOUGH_TO_SEE))
    rows: list[dict[str, object]] = []
    for trial in range(min(point.plan.observations, max(1, 200 // point.constraint.bidders))):
        draws, mechanisms = point.plan.trial(trial, point.mechanisms[:1], {})
        rows = [row | {"trial": trial} for each in mechanisms for row in _rows(each, draws)]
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


def _rows(mechanism: Mechanism, draws: Draws) -> Iterator[dict[str, object]]:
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
