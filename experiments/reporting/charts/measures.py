"""A column of the table, as curves with bands, or as bars if nothing numeric is swept."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats
from auctions.rules.proofs import Standing
from environments.mechanisms.benchmarks import BENCHMARKS
from experiments.reporting import wording
from experiments.reporting.answer.contest import grouped
from experiments.reporting.charts.panels import Panel, Series
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.axis import Axis, Tick, spanning
from experiments.reporting.drawing.chart import (
    Band,
    Boxes,
    Chart,
    Dots,
    Key,
    Line,
    Readings,
    Segments,
)
from experiments.reporting.drawing.looks import Look
from experiments.reporting.wording import Row

_BOUND_MARKERS = {
    Standing.UNPROVED: "X",
    Standing.FITTED: "D",
    Standing.ESTIMATED: "s",
    Standing.ARGUED: "^",
    Standing.DECLARED: "v",
}
_MEANINGS = {
    "revenue": "What the winners pay",
    "welfare": "The total value of the winners",
    "cost": "What the buyer pays, counting lots that are not awarded",
}
_WHISKER = Look(looks.BLACK, width=1.2)


class Measure(NamedTuple):
    """`figure` puts a row's value into words, and `bound` names the column of its bounds."""

    column: str
    title: str
    label: str
    caption: str
    figure: Callable[[Row], str]
    bound: str = ""
    percent: bool = False


def mean(name: str) -> Measure:
    caption = f"{_MEANINGS[name]}, per auction, with 95% intervals."
    title = f"Mean {name}"
    return Measure(name, title, title, caption, lambda row: wording.mean_of(row, name))


def ratio(name: str, panel: Panel) -> Measure:
    ran = [BENCHMARKS[each.name] for each in panel.series if each.is_benchmark]
    yardstick = next(each for each in (*ran, *BENCHMARKS.values()) if each.measure == name)

    def figure(row: Row) -> str:
        bound = wording.bound_of(row, name)
        return wording.ratio_of(row, name) + (f", bound {bound}" if bound else "")

    caption = f"How many times more {name} the benchmark has. 1 is best; a bound is the worst case."
    title, label = f"{name.capitalize()} ratio", wording.ratio_title(yardstick)
    return Measure(f"{name}_ratio", title, label, caption, figure, f"{name}_guarantee")


def lift(name: str, baseline: str | None) -> Measure:
    over = BENCHMARKS[baseline].title if baseline in BENCHMARKS else baseline or "the baseline"
    return Measure(
        f"{name}_lift",
        f"{name.capitalize()} lift over {over}",
        f"{name.capitalize()} lift",
        f"How much more {name} than the baseline, on the same draws, with 95% intervals.",
        lambda row: wording.lift_of(row, name),
        percent=True,
    )


def measure_chart(panel: Panel, measure: Measure, most_bars: float = math.inf) -> Chart:
    if measure.bound:
        mechanisms = [each for each in panel.series if not each.is_benchmark]
        panel = panel._replace(series=mechanisms or panel.series)
    rows = [row for each in panel.series for row in each.rows]
    scale = _scale(rows, measure)
    if panel.key is not None and panel.numeric:
        chart = _curves(panel, panel.key, measure, scale)
    else:
        chart = _bars(panel, measure, scale, most_bars)
    chart.at, chart.caption = panel.at, measure.caption + chart.caption
    standings = {row["standing"] for row in rows if row.get(measure.bound, 0) > 0}
    for standing in sorted(standings):
        look = _bound_look(standing, looks.BLACK, curve=panel.numeric)
        label = wording.BOUNDS[standing].legend
        chart.legend.append(Key(label, look, sample="line" if panel.numeric else "mark"))
    return chart


def _swept_axis(label: str, values: list[float]) -> Axis:
    places = np.unique(values)
    gaps = np.diff(places)
    log = (
        len(places) > 2
        and places[0] > 0
        and places[-1] >= 16 * places[0]
        and gaps[-1] > 4 * gaps[0]
    )
    return spanning(label, places, log=log)._replace(whole=places.dtype.kind == "i")


def intervals(rows: list[Row], column: str) -> Floats:
    """The middles, lows and highs, with gaps where they are infinite."""
    numbers = np.array([wording.interval(row, column) for row in rows], float).T
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _scale(rows: list[Row], measure: Measure) -> Axis:
    numbers = intervals(rows, measure.column)
    if not measure.bound:
        axis = spanning(measure.label, numbers, [0], floor=None if measure.percent else 0)
        return axis._replace(percent=measure.percent)
    ratios = numbers[0][np.isfinite(numbers[0])]
    bounds = [row[measure.bound] for row in rows if row[measure.bound] > 0]
    log = len(ratios) > 0 and max([*bounds, *ratios]) > 4 * np.median(ratios)
    # One wild interval must not flatten every curve.
    numbers = np.minimum(numbers, 2 * ratios.max(initial=1))
    return spanning(measure.label, numbers, bounds, [1], floor=1, log=bool(log), pad=0.06)


def _bound_look(standing: Standing, colour: str, *, curve: bool) -> Look:
    marker = _BOUND_MARKERS.get(standing, "_" if curve else "|")
    return Look(colour, marker, looks.DOTTED, hollow=True, size=3.2 if curve else 4.5, width=1.4)


def _bounds(rows: list[Row], measure: Measure) -> Iterator[tuple[Standing, list[float]]]:
    """For each standing, its bounds, with gaps at the other rows."""
    for standing in dict.fromkeys(r["standing"] for r in rows if r.get(measure.bound, 0) > 0):
        yield standing, [r[measure.bound] if r["standing"] == standing else math.nan for r in rows]


def _curves(panel: Panel, key: str, measure: Measure, scale: Axis) -> Chart:
    across = _swept_axis(panel.key_name, [x for each in panel.series for x in each.column(key)])
    joint = ", by" if measure.percent else " against"
    chart = Chart(f"{measure.title}{joint} {panel.key_name}", across, scale)
    for series in panel.series:
        name, label, look, rows = series
        x, (middle, low, high) = series.column(key), intervals(rows, measure.column)
        if np.isfinite(middle).sum() == 1:
            look = look._replace(marker=look.marker or "o")
            chart.layers.append(Segments(x, low, x, high, look._replace(dashes=()), name))
        chart.layers += [Band(x, low, high, look.colour, name), Line(x, middle, look, name)]
        for standing, bounds in _bounds(rows, measure):
            chart.layers.append(
                Line(x, bounds, _bound_look(standing, look.colour, curve=True), name)
            )
        texts = [f"{wording.place(row, [key])}: {measure.figure(row)}" for row in rows]
        chart.readings.append(Readings(x, middle, label, texts, name))
        chart.legend.append(series.key._replace(look=look))
    return chart


def _bars(panel: Panel, measure: Measure, scale: Axis, most: float) -> Chart:
    """A bar for each series, in a group for each value of the panel's key."""
    series, keys = {each.name: each for each in panel.series}, [panel.key] if panel.key else []
    rows = sorted((row for each in panel.series for row in each.rows), key=lambda r: r["index"])
    title = f"{measure.title}, by {panel.key_name}" if keys else measure.title
    chart, ticks = Chart(title, scale, scale), list[Tick]()
    for group in grouped(rows, *keys):
        if len(ticks) > most:
            chart.caption = " The table has the rows that are left out here."
            break
        if keys:
            ticks.append(Tick(len(ticks), wording.place(group[0], keys), heading=True))
        for row in group:
            ticks.append(_bar(chart, series[row["mechanism"]], row, len(ticks), measure))
    chart.y = Axis("", len(ticks) - 0.4, -0.6, named=ticks)
    two_lines = max(len(each.label) for each in panel.series) > 24
    chart.height = (33 if two_lines else 26) * len(ticks) + 6
    return chart


def _bar(chart: Chart, series: Series, row: Row, y: int, measure: Measure) -> Tick:
    name, label, look, _ = series
    middle, low, high = intervals([row], measure.column)
    start = chart.x.start if measure.bound else 0
    colour = looks.PALE if series.is_benchmark else look.colour
    chart.layers.append(Boxes([start], [y - 0.34], middle, [y + 0.34], [colour], name))
    chart.layers.append(Segments(low, [y], high, [y], _WHISKER, name))
    for standing, bounds in _bounds([row], measure):
        chart.layers.append(
            Dots(bounds, [y], _bound_look(standing, looks.BLACK, curve=False), name)
        )
    chart.readings.append(Readings(middle, [y], label, [measure.figure(row)], name, "row"))
    value = row[measure.column]
    return Tick(
        y, label, name, wording.percent(value, "+") if measure.percent else wording.number(value, 4)
    )
