"""Hold one auction in SimPy, and record what happened to every bidder."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from auctions.draws import Draws
from auctions.mechanism import Mechanism
from auctions.sealed.benchmarks import run_benchmark
from auctions.visits import Outcome
from environments.auction import Auction
from environments.conditions import Conditions
from experiments.study.labels import place
from experiments.study.load import Study, load_study
from experiments.study.point import SweepPoint
from experiments.study.source import StudySource

COLUMNS = [
    "mechanism", "bidder", "time", "value", "price", "reserve", "outcome", "won", "payment",
    "buyer", "bid", "waited", "left",
]  # fmt: skip
_ENOUGH_TO_SEE, _MOST_IN_EXAMPLE = 6, 40


def trace(study: StudySource | Study = None, **keys: Any) -> pd.DataFrame:
    """One auction at the first sweep point: a row for each mechanism or benchmark and bidder.

    A mechanism's rows are in order of arrival. `price` is empty where there was no offer.
    """
    loaded = load_study(study, keys)
    point = loaded.points[0]
    with loaded.at(point):
        draws = point.single_trial(point.draw.trial)
        rows = [
            row
            for mechanism in point.mechanisms
            for row in _market_rows(mechanism, point.fixed_conditions, draws)
        ]
        rows += [row for name in point.benchmarks for row in _benchmark_rows(name, point, draws)]
    return pd.DataFrame(rows, columns=COLUMNS)


def example_auction(study: Study) -> pd.DataFrame:
    """For the report: an early trial of the first mechanism, with a sale if one has any."""
    point = max(study.points, key=lambda each: min(each.constraint.bidders, _ENOUGH_TO_SEE))
    rows: list[dict[str, Any]] = []
    for trial in range(min(point.trials, max(1, 200 // point.constraint.bidders))):
        draws = point.draws(*point.chunks.place(trial))
        for mechanism in point.mechanisms[:1]:
            rows = [
                row | {"trial": trial} for row in _market_rows(mechanism, point.conditions, draws)
            ]
        if any(row["won"] for row in rows):
            break
    if len(rows) > _MOST_IN_EXAMPLE:
        first_sale = next((index for index, row in enumerate(rows) if row["won"]), 0)
        start = max(0, min(first_sale - _MOST_IN_EXAMPLE // 2, len(rows) - _MOST_IN_EXAMPLE))
        rows = [row | {"of": len(rows)} for row in rows[start : start + _MOST_IN_EXAMPLE]]
    return pd.DataFrame(rows).assign(point=place(point.swept, list(point.swept)))


def _market_rows(
    mechanism: Mechanism, conditions: Conditions, draws: Draws
) -> Iterator[dict[str, Any]]:
    auction = Auction(mechanism, conditions, draws)
    opening = auction.seller(0).pricer
    for stay in auction.hold(0)[0]:
        for visit in stay.visits:
            sold_out = visit.outcome is Outcome.NO_OFFER and opening.quote(visit.bidder) < math.inf
            yield {
                "mechanism": mechanism.name,
                "bidder": visit.bidder,
                "time": stay.arrived,
                "value": float(draws.values[0, visit.bidder]),
                "price": visit.price if visit.price < math.inf else math.nan,
                "reserve": visit.reserve if mechanism.reserve.name != "none" else math.nan,
                "outcome": "sold out" if sold_out else str(visit.outcome),
                "won": visit.won,
                "payment": visit.payment,
                "buyer": stay.buyer,
                "bid": visit.bid,
                "waited": stay.waited,
                "left": float(stay.left),
            }


def _benchmark_rows(name: str, point: SweepPoint, draws: Draws) -> Iterator[dict[str, Any]]:
    constraint = point.constraint
    bids = draws.numbers("bids") if "bids" in draws.fixed else draws.values
    payments = run_benchmark(name, constraint, draws, bids).of_trial(0)
    buyer_of = {b: buyer for buyer in range(constraint.buyers) for b in constraint.menu(buyer)}
    for bidder in range(constraint.bidders):
        yield {
            "mechanism": name,
            "bidder": bidder,
            "value": float(draws.values[0, bidder]),
            "price": payments.get(bidder, math.nan),
            "outcome": "won" if bidder in payments else "lost",
            "won": bidder in payments,
            "payment": payments.get(bidder, 0.0),
            "buyer": buyer_of[bidder],
            "bid": float(bids[0, bidder]),
        }
