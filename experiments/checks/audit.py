"""Audit mechanisms for truthfulness, feasibility and payments, and shrink what is found."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from agents.strategies import Strategy
from agents.support.errors import InputError, counted
from auctions.draws import Draws
from auctions.mechanism import Mechanism
from environments.auction import Auction
from experiments.checks.lies import (
    INFEASIBLE,
    LIE,
    OVERCHARGE,
    Violation,
    benchmark_violations,
    mechanism_violations,
)
from experiments.study.instance_file import instance_study
from experiments.study.load import Study, load_study
from experiments.study.point import SweepPoint
from experiments.study.source import StudySource

_MOST_SHRUNK_BIDDERS = 60
_NUMBERS = ("values", "samples", "reserves")


class _Finding(NamedTuple):
    """A violation, and the study whose `[draw]` shows it."""

    violation: Violation
    table: dict[str, Any]


def audit(
    study: StudySource | Study = None, *, trials: float | None = None, **keys: Any
) -> pd.DataFrame:
    """A row for each sweep point and mechanism or benchmark. A pass is evidence, not proof.

    It runs `trials` auctions, by default a few hundred at most, with truthful rivals and no time.
    For a violation, `study` holds a small study that `trace` replays with the offending bid.
    """
    loaded = load_study(study, keys | {"trials": trials})
    rows = []
    for index, point in enumerate(loaded.points):
        usual = min(500, 4000 // point.constraint.bidders)
        usual = 1 if _is_one_trial(point) else max(10, usual // len(loaded.points))
        count = point.trials if trials is not None else min(usual, point.trials)
        with loaded.at(point):
            for row in point.rows:
                rows.append(point.swept | _audit_row(loaded, index, row, count))
    return pd.DataFrame(rows)


def _is_one_trial(point: SweepPoint) -> bool:
    draw = point.draw
    return draw.values is not None and draw.samples is not None and draw.order is not None


def _audit_row(study: Study, index: int, row: Mechanism | str, trials: int) -> dict[str, Any]:
    point, name = study.points[index], row if isinstance(row, str) else row.name
    findings: dict[str, _Finding] = {}
    for ran in range(1, trials + 1):
        trial = point.draw.trial + ran - 1
        draws = _honest_draws(point, trial)
        order = _order(point, row, draws, shuffled=ran % 2 == 0)
        for violation in _violations(point, row, draws, order):
            if violation.kind not in findings:
                draw = _draw_keys(row, draws, order) | {"trial": trial}
                everyone = range(point.constraint.bidders)
                table = instance_study(
                    study, index, name, everyone, draw, values=_needs_values(row)
                )
                findings[violation.kind] = _Finding(violation, table)
        if LIE in findings:
            break
    result = {
        "mechanism": name,
        "truthful": LIE not in findings,
        "feasible": INFEASIBLE not in findings,
        "within_bid": OVERCHARGE not in findings,
        "trials": ran,
        "verdict": ", ".join(findings) or f"no violation in {counted(ran, 'trial')}",
    }
    if not findings:
        return (
            result | dict.fromkeys(("bidder", "value", "bid", "gain"), math.nan) | {"study": None}
        )
    violation, table = _shrink(findings.get(LIE) or next(iter(findings.values())))
    values = table["draw"]["values"]
    if violation.bids:
        table["draw"]["bids"] = [violation.bids.get(b, value) for b, value in enumerate(values)]
    bidder = violation.bidder
    bid = violation.bids.get(bidder, values[bidder])
    return result | {
        "bidder": bidder,
        "value": values[bidder],
        "bid": bid,
        "gain": violation.gain,
        "study": table,
    }


def _honest_draws(point: SweepPoint, trial: int) -> Draws:
    draws = point.single_trial(trial)
    draws.fixed = {key: numbers for key, numbers in draws.fixed.items() if key != "bids"}
    return draws


def _auction(point: SweepPoint, mechanism: Mechanism, draws: Draws) -> Auction:
    honest = dataclasses.replace(point.fixed_conditions, timing=None, strategy=Strategy())
    return Auction(mechanism, honest, draws)


def _order(point: SweepPoint, row: Mechanism | str, draws: Draws, *, shuffled: bool) -> list[int]:
    """The study's order and random ones by turns, since truthfulness must hold in every order."""
    if isinstance(row, str):
        return []
    if shuffled and point.draw.order is None:
        return list(
            draws.trial_stream("audit order", 0).permutation(point.constraint.buyers).tolist()
        )
    return [stay.buyer for stay in _auction(point, row, draws).hold(0)[0]]


def _violations(
    point: SweepPoint, row: Mechanism | str, draws: Draws, order: list[int]
) -> Iterator[Violation]:
    if isinstance(row, str):
        return benchmark_violations(row, point.constraint, draws)
    return mechanism_violations(_auction(point, row, draws), order)


def _needs_values(row: Mechanism | str) -> bool:
    if isinstance(row, str):
        return row == "myerson"
    return row.policy.needs_distributions or row.reserve.name == "monopoly"


def _draw_keys(row: Mechanism | str, draws: Draws, order: list[int]) -> dict[str, Any]:
    """Only the numbers that the trial used."""
    drawn = {key: getattr(draws, key)[0].tolist() for key in _NUMBERS if key in vars(draws)}
    return drawn | ({} if isinstance(row, str) else {"order": order})


def _shrink(finding: _Finding) -> _Finding:
    """Drop bidders, and then round the numbers, for as long as the violation remains."""
    if len(finding.table["draw"]["values"]) > _MOST_SHRUNK_BIDDERS:
        return finding
    for bidder in reversed(range(len(finding.table["draw"]["values"]))):
        finding = _retry(finding, _without(finding.table, bidder)) or finding
    retried = (_retry(finding, table) for table in _simpler_numbers(finding.table))
    return next(filter(None, retried), finding)


def _retry(finding: _Finding, table: dict[str, Any] | None) -> _Finding | None:
    if table is None:
        return None
    try:
        [point] = load_study(table).points
        [row] = point.rows
        draws = _honest_draws(point, point.draw.trial)
        found = _violations(point, row, draws, list(point.draw.order or ()))
        kind = finding.violation.kind
        return next((_Finding(each, table) for each in found if each.kind == kind), None)
    except InputError:  # the user's code need not cope with a smaller auction
        return None


def _without(table: dict[str, Any], bidder: int) -> dict[str, Any] | None:
    constraint = load_study(table).points[0].constraint
    if "values" in table or "python" in table["constraint"] or constraint.has_menus:
        return None
    kept = [other for other in range(constraint.bidders) if other != bidder]
    draw = dict(table["draw"])
    draw |= {key: [draw[key][other] for other in kept] for key in _NUMBERS if key in draw}
    if "order" in draw:
        draw["order"] = [other - (other > bidder) for other in draw["order"] if other != bidder]
    return table | {"constraint": {"kind": constraint.kind} | constraint.spec(kept), "draw": draw}


def _simpler_numbers(table: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The same ranking in small even numbers, and then fewer and fewer digits dropped."""
    keys = [key for key in _NUMBERS if key in table["draw"]]
    numbers = np.array([table["draw"][key] for key in keys])
    ranks = 2.0 + 2 * np.unique(numbers, return_inverse=True)[1].reshape(numbers.shape)
    rounded = (
        [[float(f"{x:.{digits}g}") for x in row] for row in numbers] for digits in (1, 2, 3, 5)
    )
    for simpler in (ranks.tolist(), *rounded):
        yield table | {"draw": table["draw"] | dict(zip(keys, simpler, strict=True))}
