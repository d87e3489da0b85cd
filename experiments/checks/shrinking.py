"""Make a counterexample small enough to read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from agents.support.errors import InputError
from experiments.checks.lies import NUMBERS, honest_auction, violations
from experiments.checks.probing import Violation
from experiments.study.instance_file import StudyTable, constraint_keys
from experiments.study.load import load_study

_MOST_SHRUNK_BIDDERS = 60


class Finding(NamedTuple):
    """A violation, and the study whose `[draw]` shows it."""

    violation: Violation
    table: StudyTable


def shrink(finding: Finding) -> Finding:
    """Drop bidders, and then round the numbers, for as long as the violation remains."""
    if len(finding.table["draw"]["values"]) > _MOST_SHRUNK_BIDDERS:
        return finding
    for bidder in reversed(range(len(finding.table["draw"]["values"]))):
        finding = _retry(finding, _without(finding.table, bidder)) or finding
    retried = (_retry(finding, table) for table in _simpler_numbers(finding.table))
    return next(filter(None, retried), finding)


def _retry(finding: Finding, table: StudyTable | None) -> Finding | None:
    if table is None:
        return None
    try:
        [point] = load_study(table).points
        [row] = point.rows
        auction = honest_auction(point, row, point.draw.trial)
        found = violations(auction, point.draw.order or ())
        kind = finding.violation.kind
        return next((Finding(each, table) for each in found if each.kind == kind), None)
    except InputError:  # the user's code need not cope with a smaller auction
        return None


def _without(table: StudyTable, bidder: int) -> StudyTable | None:
    constraint = load_study(table).points[0].constraint
    if "values" in table or "python" in table["constraint"] or constraint.has_menus:
        return None
    kept = [other for other in range(constraint.bidders) if other != bidder]
    draw = dict(table["draw"])
    draw |= {key: [draw[key][other] for other in kept] for key in NUMBERS if key in draw}
    if "order" in draw:
        draw["order"] = [other - (other > bidder) for other in draw["order"] if other != bidder]
    return table | {"constraint": constraint_keys(constraint, kept), "draw": draw}


def _simpler_numbers(table: StudyTable) -> Iterator[StudyTable]:
    """The same ranking in small even numbers, and then fewer and fewer digits dropped."""
    keys = [key for key in NUMBERS if key in table["draw"]]
    numbers = np.array([table["draw"][key] for key in keys])
    ranks = 2.0 + 2 * np.unique(numbers, return_inverse=True)[1].reshape(numbers.shape)
    rounded = (
        [[float(f"{x:.{digits}g}") for x in row] for row in numbers] for digits in (1, 2, 3, 5)
    )
    for simpler in (ranks.tolist(), *rounded):
        yield table | {"draw": table["draw"] | dict(zip(keys, simpler, strict=True))}
