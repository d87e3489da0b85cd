"""A row of the table in docs/performance.md: our time beside a reference and a target."""

import math
from typing import NamedTuple

from benchmarks.measure import show_seconds


class Row(NamedTuple):
    work: str
    reference: str
    ours: str
    theirs: str
    result: str
    target: str
    met: bool | None


def faster(work: str, reference: str, ours: float, theirs: float, target: float) -> Row:
    shown = (show_seconds(ours), show_seconds(theirs), f"{theirs / ours:.3g}× its rate")
    return Row(work, reference, *shown, f"≥ {target:g}×", theirs / ours >= target)


def within(work: str, reference: str, ours: float, theirs: float, target: float) -> Row:
    shown = (show_seconds(ours), show_seconds(theirs), f"{ours / theirs:.3g}× its time")
    return Row(work, reference, *shown, f"≤ {target:g}×", ours / theirs <= target)


def beside(work: str, reference: str, ours: float, theirs: float) -> Row:
    """A row that has no target."""
    return within(work, reference, ours, theirs, math.inf)._replace(target="", met=None)


def under_gigabytes(work: str, megabytes: float, most: int = 1) -> Row:
    shown = (f"{megabytes:.0f} MB", "", "")
    return Row(f"Peak memory, {work}", "", *shown, f"≤ {most} GB", megabytes <= 1000 * most)
