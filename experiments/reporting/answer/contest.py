"""Who leads in each market, and who cannot be told apart from the leader.

A swept key of a mechanism, such as its reserve, is the seller's to tune, so each mechanism enters
at its best. Any other swept key makes another market, with a contest of its own.
"""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property

from agents.support.parameters import is_number
from environments.mechanisms.base import Kind
from environments.mechanisms.benchmarks import BENCHMARKS
from environments.plans.replay.rows import AS_LOGGED
from experiments.reporting.answer.doubts import doubt_about
from experiments.reporting.wording import Row, is_set_aside, is_unsettled, place, remarked, warning
from experiments.results.findings import Findings
from experiments.results.intervals import interval_in
from experiments.results.pairing import Difference, Interval

_TUNABLE = re.compile(r"mechanisms(?!\.(\d+\.)?(samples|bidding)\b)")


def rows_of(results: Findings) -> list[Row]:
    """Each row knows its `index` in the table, its sweep `point`, and its `entry` there."""
    rows: list[Row] = []
    points: dict[tuple[object, ...], int] = {}
    for index, row in enumerate(results.table.to_dict("records")):
        point = points.setdefault(tuple(row[key] for key in results.swept), len(points))
        entry = rows[-1]["entry"] + 1 if rows and rows[-1]["point"] == point else 0
        rows.append(row | {"index": index, "point": point, "entry": entry})
    return rows


def grouped(rows: Iterable[Row], *keys: str) -> list[list[Row]]:
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return list(groups.values())


def varied(rows: Sequence[Row], keys: Iterable[str]) -> list[str]:
    return [key for key in keys if len({row[key] for row in rows}) > 1]


def felt(own: Sequence[Row], keys: Sequence[str]) -> list[str]:
    """Those of `keys` that make a difference to the mechanism whose rows these are."""

    def matters(key: str) -> bool:
        if entry := re.match(r"mechanisms\.(\d+)\.", key):
            return int(entry[1]) == int(own[0]["entry"])
        alike = grouped(own, "trials", *(other for other in keys if other != key))
        compared = [rows for rows in alike if len(rows) > 1]
        return not compared or any(varied(rows, ["revenue", "welfare"]) for rows in compared)

    return [key for key in varied(own, keys) if matters(key)]


class Contest:
    """The rows of one market."""

    def __init__(self, results: Findings, rows: list[Row], tunable: list[str]) -> None:
        self._pairing, self.rows, self.tunable = results.pairing, rows, tunable
        entered = [row for row in rows if row["kind"] != Kind.BENCHMARK]
        self.mechanisms = [row for row in entered if not is_set_aside(row)]
        self.money = "cost" if "cost" in rows[0] else "revenue"
        self._baseline: str | None = results.extras.get("baseline")

    @cached_property
    def tried(self) -> int:
        """How many mechanisms and settings compete. Every test allows for picking among them."""
        changes = (own for name, own in self._by_name.items() if name != AS_LOGGED)
        return sum(len(grouped(own, *self.tuned(own[0]))) for own in changes)

    @cached_property
    def baseline(self) -> Row | None:
        """The one row that all lifts in the answer are against: the baseline at its best."""
        named = [row for row in self.rows if row["mechanism"] == self._baseline]
        named = [row for row in named if not is_unsettled(row)]
        return max(named, key=lambda row: row["revenue"], default=None)

    def setting(self, row: Row) -> str:
        """Its swept keys. On a log, the best of them is known only afterwards."""
        said = place(row, self.tuned(row))
        return f"{said}, in hindsight" if said and "auctions" in row else said

    def name(self, row: Row) -> str:
        doubt = "bids in doubt" if doubt_about([row]) else ""
        return remarked(row["mechanism"], self.setting(row), warning(row), doubt)

    def set_aside(self) -> list[Row]:
        """The mechanisms that cannot compete at any setting, each at its first."""
        others = (row for row in self.rows if row["mechanism"] not in self._by_name)
        return [own[0] for own in grouped(others, "mechanism") if own[0]["kind"] != Kind.BENCHMARK]

    def judged(self, row: Row, base: Row | None = None) -> Row:
        """The row with the lifts and intervals that the answer quotes, which agree with `gap`."""
        base = None if is_set_aside(row) else base or self.baseline
        pairing, index, cells = self._pairing, row["index"], dict(row)
        for measure in pairing.measures:
            _, cells[f"{measure}_low"], cells[f"{measure}_high"] = pairing.mean(index, measure)
            usual = interval_in(row, f"{measure}_ratio")
            if (best := self.yardstick(row, measure)) and math.isfinite(usual.middle):
                cells |= _cells(
                    f"{measure}_ratio", pairing.ratio(best["index"], index, measure, usual)
                )
            if base:
                own = None if self.tuned(base) else interval_in(row, f"{measure}_lift")
                if own and not math.isclose((own.middle + 1) * base[measure], row[measure]):
                    own = None
                lift = pairing.lift(index, base["index"], measure, own, self.tried)
                cells |= _cells(f"{measure}_lift", lift)
        return cells

    def yardstick(self, row: Row, measure: str) -> Row | None:
        """The benchmark that ran beside this row."""
        beside = (each for each in self.rows if each["point"] == row["point"])
        benchmarks = (each for each in beside if each["kind"] == Kind.BENCHMARK)
        return next((b for b in benchmarks if BENCHMARKS[b["mechanism"]].measure == measure), None)

    def own(self, row: Row) -> list[Row]:
        return self._by_name[row["mechanism"]]

    def tuned(self, row: Row) -> list[str]:
        return self._tuned.get(row["mechanism"], [])

    def ranked(self, measure: str) -> list[Row]:
        """Each mechanism at its best setting, the best first. The least cost is the most saved."""
        measure = "revenue" if measure == "cost" else measure
        best = [max(own, key=lambda row: row[measure]) for own in self._by_name.values()]
        return sorted(best, key=lambda row: -row[measure])

    def benchmarks(self) -> list[Row]:
        """Those that ran beside the mechanism that earned most."""
        point = (self.ranked("revenue") or self.rows)[0]["point"]
        return [row for row in self.rows if row["point"] == point and row["kind"] == Kind.BENCHMARK]

    def gap(self, one: Row, other: Row, measure: str) -> Difference:
        """By how much the first is better."""
        measure = "revenue" if measure == "cost" else measure
        return self._pairing.difference(one["index"], other["index"], measure, self.tried)

    def as_good(self, best: Row, rows: Iterable[Row], measure: str) -> list[Row]:
        return [row for row in rows if not self.gap(best, row, measure).is_clear]

    def leaders(self, measure: str) -> list[Row]:
        """The best, and all that cannot be told apart from it."""
        ranked = self.ranked(measure)
        return self.as_good(ranked[0], ranked, measure) if ranked else []

    @cached_property
    def _tuned(self) -> dict[str, list[str]]:
        return {name: felt(own, self.tunable) for name, own in self._by_name.items()}

    @cached_property
    def _by_name(self) -> dict[str, list[Row]]:
        return {own[0]["mechanism"]: own for own in grouped(self.mechanisms, "mechanism")}


def _cells(column: str, interval: Interval) -> Row:
    return {column: interval.middle, f"{column}_low": interval.low, f"{column}_high": interval.high}


class Contests:
    """`keys` tell the markets apart. Figures are quoted for `featured`, the last market."""

    def __init__(self, results: Findings) -> None:
        self.rows = rows_of(results)
        swept = varied(self.rows, results.swept)
        tunable = [key for key in swept if _TUNABLE.match(key)]
        self.keys = [key for key in swept if key not in tunable]
        self.all = [Contest(results, rows, tunable) for rows in grouped(self.rows, *self.keys)]
        self.featured = next((c for c in reversed(self.all) if c.mechanisms), self.all[-1])


def are_numbers(values: Iterable[object]) -> bool:
    return all(is_number(value) and math.isfinite(value) for value in values)
