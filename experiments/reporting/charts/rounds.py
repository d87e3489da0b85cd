"""What a repeated market adds: revenue and bids by round, and spending against budgets."""

import numpy as np

from agents.support.compiled import Floats
from experiments.reporting.charts.panels import Panels, Series
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.axis import Axis, spanning
from experiments.reporting.drawing.chart import Band, Chart, Key, Line, Readings, Segments
from experiments.reporting.drawing.looks import Look
from experiments.reporting.wording import short
from experiments.results.findings import Record

_BURN_IN = Look(looks.QUIET, dashes=looks.DOTTED, width=1.2)
_EVEN = Look(looks.BLACK, dashes=looks.DASHED, width=1.2)
_MOST_TOLD_APART, _MOST_CHARTS = 6, 6
_TITLES = {
    "revenue": ("Revenue by round", "Mean revenue"),
    "bids": ("Bids by round", "Mean bid"),
}


def round_charts(panels: Panels, market: Record, quoted: int) -> dict[str, list[Chart]]:
    """At every point of a short sweep. Otherwise at the one `quoted`, or failing that the first."""
    points = market["points"]
    shown = [quoted if quoted < len(points) else 0]
    if len(points) <= _MOST_CHARTS:
        shown = list(range(len(points)))
    charts: dict[str, list[Chart]] = {"revenue_by_round": [], "bids_by_round": [], "spend": []}
    for point in shown:
        stored = points[point]
        at = panels.place_of(point)
        held = [series for series in panels.series if series.name in stored["rows"]]
        for name in _TITLES:
            charts[f"{name}_by_round"].append(_by_round(name, held, stored, at))
        budgeted = [series for series in held if stored["rows"][series.name]["budgets"]]
        charts["spend"] += [_spend(series, stored, at) for series in budgeted]
    drawn = {name: [chart for chart in each if chart.readings] for name, each in charts.items()}
    return {name: each[:_MOST_CHARTS] for name, each in drawn.items() if each}


def _rounds(stored: Record) -> Axis:
    return spanning("round", stored["windows"], floor=0)._replace(whole=True)


def _by_round(name: str, held: list[Series], stored: Record, at: str) -> Chart:
    ends = np.array(stored["windows"])
    starts = np.r_[0, ends[:-1]]
    middles, (title, label) = (starts + ends - 1) / 2, _TITLES[name]
    caption = "Lines are means over the runs, and bands reach one standard deviation across them."
    chart = Chart(title, _rounds(stored), Axis(label, 0, 1), caption=caption, at=at)
    reached: list[Floats] = [np.zeros(1)]
    for series in held:
        row = stored["rows"][series.name]
        mean, spread = (np.array(row[key], float) for key in (name, f"{name}_spread"))
        if np.isnan(mean).all():
            continue
        low, high = np.maximum(mean - spread, np.minimum(mean, 0)), mean + spread
        if not series.is_benchmark and not np.isnan(spread).all():
            chart.layers.insert(0, Band(middles, low, high, series.look.colour, series.name))
            reached.append(high)
        reached.append(mean)
        texts = [
            f"{short(each)} in rounds {start:,} to {end - 1:,}"
            for each, start, end in zip(mean, starts, ends, strict=True)
        ]
        chart.layers.append(Line(middles, mean, series.look, series.name))
        chart.readings.append(Readings(middles, mean, series.label, texts, series.name))
        chart.legend.append(series.key)
    chart.y = spanning(label, *reached, floor=0)
    if start := stored["unmeasured"]:
        chart.layers.append(Segments([start], [chart.y.start], [start], [chart.y.end], _BURN_IN))
        chart.legend.append(Key("end of the burn-in", _BURN_IN))
    return chart


def _spend(series: Series, stored: Record, at: str) -> Chart:
    rounds, budgets = [0, *stored["windows"]], stored["rows"][series.name]["budgets"]
    chart = Chart(
        f"Spend against budget, {series.name}",
        _rounds(stored),
        spanning("Budget spent, %", [100], floor=0),
        caption="A line for each bidder: what it has paid so far, averaged over the runs.",
        at=at,
        owner=series.name,
    )
    if len(budgets) < (budgeted := stored["rows"][series.name]["budgeted"]):
        chart.caption += f" It shows {len(budgets)} of the {budgeted:,} who have budgets."
    told_apart = len(budgets) <= _MOST_TOLD_APART
    for index, each in enumerate(budgets):
        name, spent = f"bidder {each['bidder']}", [0, *each["spent"]]
        look = Look(looks.COLOURS[index]) if told_apart else Look(series.look.colour, width=0.7)
        shares = 100 * np.array(spent) / each["budget"]
        texts = [
            f"{short(paid)} of {short(each['budget'])} after {count:,} rounds"
            for paid, count in zip(spent, rounds, strict=True)
        ]
        chart.layers.append(Line(rounds, shares, look))
        chart.readings.append(Readings(rounds, shares, name, texts))
        if told_apart or index == 0:
            chart.legend.append(Key(name if told_apart else f"{len(budgets)} bidders", look))
    chart.layers.append(Line([0, rounds[-1]], [0, 100], _EVEN))
    chart.legend.append(Key("an even pace", _EVEN))
    return chart
