"""Audit mechanisms for truthfulness, feasibility and payments."""

import math

import pandas as pd

from agents.support.errors import counted
from environments.mechanisms.auction import Auction
from environments.mechanisms.base import Kind
from experiments.checks.lies import NUMBERS, honest_auction, violations
from experiments.checks.probing import INFEASIBLE, LIE, OVERCHARGE
from experiments.checks.shrinking import Finding, shrink
from experiments.study.instance_file import instance_study
from experiments.study.load import load_study
from experiments.study.point import SweepPoint
from experiments.study.reading import StudySource
from experiments.study.study import Study


def audit(
    study: StudySource | Study = None, *, trials: float | None = None, **keys: object
) -> pd.DataFrame:
    """Look for a profitable lie, infeasible winners, or a payment above the bid.

    Rivals bid their values, and there is no time. A pass is evidence, not proof.

    Parameters
    ----------
    study : path or dict, optional
    trials : int, optional
        How many auctions to try; by default a few hundred at most.
    **keys
        Keys of the study, which override those of `study`.

    Returns
    -------
    pandas.DataFrame
        A row for each sweep point and mechanism or benchmark. For a violation, `study` holds a
        small study that `trace` replays with the offending bid.

    Examples
    --------
    >>> from experiments import audit
    >>> item = {"kind": "single-item", "bidders": 2}
    >>> audit(constraint=item, values="uniform", benchmarks=[], trials=20).verdict[0]
    'no violation in 20 trials'
    """
    loaded = load_study(study, keys | {"trials": trials})
    rows = []
    for index, point in enumerate(loaded.points):
        usual = min(500, 4000 // point.constraint.bidders)
        usual = 1 if _is_one_trial(point) else max(10, usual // len(loaded.points))
        count = min(usual if trials is None else loaded.keys[index].trials, point.plan.observations)
        with loaded.at(point):
            rows += [
                point.swept | _audit_row(loaded, index, row, count)
                for row in range(len(point.rows))
            ]
    return pd.DataFrame(rows)


def _is_one_trial(point: SweepPoint) -> bool:
    draw = point.draw
    return draw.values is not None and draw.samples is not None and draw.order is not None


def _audit_row(study: Study, index: int, row: int, trials: int) -> dict[str, object]:
    point = study.points[index]
    mechanism, findings = point.rows[row], dict[str, Finding]()
    for ran in range(1, trials + 1):
        trial = point.draw.trial + ran - 1
        auction = honest_auction(point, mechanism, trial)
        sequential = mechanism.kind is Kind.POSTED
        order = (
            _order(auction, shuffled=ran % 2 == 0 and not point.draw.order) if sequential else []
        )
        for violation in violations(auction, order):
            if violation.kind not in findings:
                draw = _numbers_used(auction) | ({"order": order} if order else {})
                table = instance_study(study, index, row, auction.draws, draw | {"trial": trial})
                findings[violation.kind] = Finding(violation, table)
        if LIE in findings:
            break
    result = {
        "mechanism": mechanism.name,
        "truthful": LIE not in findings,
        "feasible": INFEASIBLE not in findings,
        "within_bid": OVERCHARGE not in findings,
        "trials": ran,
        "verdict": ", ".join(findings) or f"no violation in {counted(ran, 'trial')}",
    }
    if findings:
        return result | _counterexample(findings.get(LIE) or next(iter(findings.values())))
    return result | dict.fromkeys(("bidder", "value", "bid", "gain"), math.nan) | {"study": None}


def _counterexample(finding: Finding) -> dict[str, object]:
    violation, table = shrink(finding)
    values, bidder = table["draw"]["values"], violation.bidder
    if violation.bids:
        table["draw"]["bids"] = [violation.bids.get(b, value) for b, value in enumerate(values)]
    return {
        "bidder": bidder,
        "value": values[bidder],
        "bid": violation.bids.get(bidder, values[bidder]),
        "gain": violation.gain,
        "study": table,
    }


def _order(auction: Auction, *, shuffled: bool) -> list[int]:
    """The study's order and random ones by turns, since truthfulness must hold in every order."""
    if shuffled:
        rng = auction.draws.trial_stream("audit order", 0)
        return list(rng.permutation(auction.constraint.buyers).tolist())
    [held] = auction.hold(range(1))
    return [stay.buyer for stay in held.stays]


def _numbers_used(auction: Auction) -> dict[str, object]:
    drawn = vars(auction.draws)
    return {key: drawn[key][0].tolist() for key in NUMBERS if key in drawn}
