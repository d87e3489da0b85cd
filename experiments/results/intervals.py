"""Where the table's large-sample intervals would not cover: widen them, or say so."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from experiments.results.pairing import Interval, Pairing
from experiments.running import moments
from experiments.running.tally import Tally
from experiments.study.point import SweepPoint

Row = Mapping[Hashable, Any]
_ENDS = ("", "_low", "_high")
_ENOUGH_SALES = 1000


def with_honest_intervals(
    table: pd.DataFrame, tallies: Sequence[Tally], pairing: Pairing
) -> pd.DataFrame:
    """For a log, values from data, and bids from a solver. More trials narrow none of these.

    A ratio of simulated values stays as it is: like its bound, it is of the distribution as given.
    """
    replayed = "auctions" in table
    from_data = replayed or pairing.resamples
    if not (from_data or any(map(pairing.is_solved, range(len(table))))):
        return table
    cells, changed = table.to_dict("records"), list[dict[str, float]]()
    for row, first, point in _places(tallies):
        changed.append(new := {})
        for measure in pairing.measures:
            _, new[f"{measure}_low"], new[f"{measure}_high"] = pairing.mean(row, measure)
            if point.baseline is not None:
                usual = interval_in(cells[row], f"{measure}_lift")
                lift, base = usual, first + point.baseline
                if from_data or pairing.is_solved(row) or pairing.is_solved(base):
                    lift = pairing.lift(row, base, measure, None if measure == "cost" else usual)
                new |= {f"{measure}_lift_low": lift.low, f"{measure}_lift_high": lift.high}
                new[f"{measure}_lift"] = lift.middle if measure == "cost" else usual.middle
            if measure == "cost":
                continue
            usual, yardstick = interval_in(cells[row], f"{measure}_ratio"), point.yardstick(measure)
            widened = replayed or pairing.is_solved(row)
            if widened and yardstick is not None and not math.isnan(usual.middle):
                usual = pairing.ratio(first + yardstick, row, measure, usual)
            new |= {f"{measure}_ratio_low": usual.low, f"{measure}_ratio_high": usual.high}
    columns = list(table.columns)
    for measure in pairing.measures:
        after = columns.index(f"{measure}_se") + 1
        columns[after:after] = [f"{measure}_low", f"{measure}_high"]
    new_columns = pd.DataFrame(changed)
    return table.assign(**{str(name): each for name, each in new_columns.items()})[columns]


def too_few_trials(table: pd.DataFrame, tallies: Sequence[Tally], pairing: Pairing) -> list[str]:
    """A notice, if a simulated row's intervals leave no room for what has not come up."""
    if "auctions" in table:
        return []
    cells = table.to_dict("records")
    for row, first, point in _places(tallies):
        if row - first < len(point.mechanisms) and _too_narrow(
            cells[row], row, first, point, pairing
        ):
            return [
                f"With {cells[row]['trials']:,} trials, a rare sale or loss may not have come up, "
                f"so the table's intervals for {cells[row]['mechanism']} may be too narrow. "
                "The answer allows for that. Raise `trials`."
            ]
    return []


def interval_in(cells: Row, column: str) -> Interval:
    return Interval(*(cells.get(column + end, math.nan) for end in _ENDS))


def _places(tallies: Sequence[Tally]) -> Iterator[tuple[int, int, SweepPoint]]:
    """Each row of the table, the first row of its sweep point, and that point."""
    first = 0
    for tally in tallies:
        for row in range(first, first + len(tally.point.rows)):
            yield row, first, tally.point
        first += len(tally.point.rows)


def _too_narrow(cells: Row, row: int, first: int, point: SweepPoint, pairing: Pairing) -> bool:
    for measure in moments.MEASURES:
        mean, sale = cells[measure], pairing.one_sale(row, measure)
        if not sale * _ENOUGH_SALES > mean:
            continue
        arms = [moments.Z_95 * cells[f"{measure}_se"] / mean]
        for column, other in (("lift", point.baseline), ("ratio", point.yardstick(measure))):
            if other is not None and not pairing.twins(row, first + other, measure):
                middle, low, high = interval_in(cells, f"{measure}_{column}")
                arms.append((high - low) / 2 / (middle + 1 if column == "lift" else middle))
        # Room for a sale of this share of an arm would widen that arm by a quarter.
        if any(sale / mean > 0.155 * arm for arm in arms):
            return True
    return False
