"""How a table splits into charts and series.

The first numeric swept key runs along the x axis. Each combination of the others is a panel.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from agents.support.errors import InputError, match_name
from environments.mechanisms.base import Kind
from environments.mechanisms.benchmarks import BENCHMARKS
from experiments.reporting import wording
from experiments.reporting.answer.contest import are_numbers, grouped, rows_of, varied
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.chart import Key
from experiments.reporting.drawing.looks import Look
from experiments.reporting.wording import Row
from experiments.results.findings import Findings

Where = Mapping[str, object]
_BENCHMARK_LOOKS = {
    "welfare": Look(looks.BLACK, dashes=looks.DASHED, width=1.4),
    "revenue": Look(looks.GREY, dashes=looks.DASH_DOT, width=1.6),
}


class Series(NamedTuple):
    name: str
    label: str
    look: Look
    rows: list[Row]

    @property
    def is_benchmark(self) -> bool:
        return bool(self.rows[0]["kind"] == Kind.BENCHMARK)

    @property
    def key(self) -> Key:
        return Key(self.label, self.look, self.name)

    def column(self, name: str) -> list[float]:
        return [row[name] for row in self.rows]


class Panel(NamedTuple):
    """`key` varies within it, along an axis if it is `numeric`. `at` says what is held."""

    series: list[Series]
    key: str | None
    numeric: bool
    at: str

    @property
    def key_name(self) -> str:
        return wording.key_name(self.key, self.series[0].rows[0]) if self.key else ""


class Panels:
    def __init__(self, results: Findings) -> None:
        if not isinstance(results, Findings):
            raise InputError(f"plots take what `run` returns, not a {type(results).__name__}.")
        self.rows, self.swept = rows_of(results), results.swept
        self.baseline: str | None = results.extras.get("baseline")
        keys = varied(self.rows, results.swept)
        numeric = [key for key in keys if are_numbers(row[key] for row in self.rows)]
        self.key, self.numeric = next(iter(numeric + keys), None), bool(numeric)
        self.others = [key for key in keys if key != self.key]
        by_name = grouped(self.rows, "mechanism")
        by_name.sort(key=lambda own: own[0]["kind"] == Kind.BENCHMARK)
        self.series = [_series(index, own) for index, own in enumerate(by_name)]

    def place_of(self, point: int) -> str:
        return wording.place(next(row for row in self.rows if row["point"] == point), self.swept)

    def combinations(self) -> list[Where]:
        groups = grouped(self.rows, *self.others)
        return [{key: rows[0][key] for key in self.others} for rows in groups]

    def at(self, where: Where | None) -> Panel:
        """Keys that `where` leaves out are held at their first value."""
        held = {key: self.rows[0][key] for key in self.others}
        held |= {match_name(key, self.swept, "swept key"): v for key, v in (where or {}).items()}
        at, kept = wording.place(dict([*self.rows[0].items(), *held.items()]), list(held)), []
        for series in self.series:
            if rows := self._sorted([r for r in series.rows if all(r[k] == held[k] for k in held)]):
                kept.append(series._replace(rows=rows))
        if not kept:
            raise InputError(f"no sweep point has {at}.")
        return Panel(kept, self.key, self.numeric, at)

    def _sorted(self, rows: Sequence[Row]) -> list[Row]:
        return sorted(rows, key=lambda row: row[self.key if self.numeric else "index"])


def _series(index: int, own: list[Row]) -> Series:
    name = own[0]["mechanism"]
    benchmark = own[0]["kind"] == Kind.BENCHMARK
    look = _BENCHMARK_LOOKS[BENCHMARKS[name].measure] if benchmark else looks.nth_look(index)
    # The longest label carries any warning that holds at some sweep points only.
    return Series(name, max(map(wording.label, own), key=len), look, own)
