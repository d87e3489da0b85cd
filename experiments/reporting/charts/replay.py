"""What a replayed log adds: revenue as it built up, and revenue against every reserve."""

import numpy as np

from agents.support.errors import counted
from experiments.reporting.charts.bids import add_bid_curves
from experiments.reporting.charts.panels import Panels
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.axis import spanning
from experiments.reporting.drawing.chart import Chart, Dots, Key, Line, Note, Readings
from experiments.reporting.drawing.looks import Look
from experiments.reporting.wording import short
from experiments.results.findings import Record

_CURVE, _BEST = Look(looks.INK, width=1.5), Look(looks.ORANGE, "*", size=6)


def replay_charts(panels: Panels, replay: Record, point: int) -> dict[str, Chart]:
    """At the sweep point `point`, or at the first if that one is not on record."""
    point = point if point < len(replay["points"]) else 0
    stored = replay["points"][point]
    at = panels.place_of(point)
    log = replay["logs"][stored["log"]]
    charts = {"cumulative": _cumulative(panels, stored, log, at)}
    if "reserves" in log:
        charts["reserves"] = _reserves(log)
    if log.get("bid_curves"):
        charts["recovered"] = _recovered(log)
    for name in set(charts) - {"cumulative"}:
        charts[name].at = at if len(replay["logs"]) > 1 else ""
    return charts


def _cumulative(panels: Panels, stored: Record, log: Record, at: str) -> Chart:
    counts, totals = [0, *stored["auctions"]], stored["cumulative"]
    measure, verb = ("saving", "saved") if log.get("lowest_wins") else ("revenue", "taken in")
    order = " Segments come one after another." if "segments" in stored else ""
    chart = Chart(
        f"Cumulative {measure} by auction",
        spanning("auctions replayed", counts, floor=0)._replace(whole=True),
        spanning(f"Total {measure}", *totals.values(), floor=0),
        caption=f"What each would have {verb} by then, averaged over its samples and coins.{order}",
        at=at,
    )
    for series in panels.series:
        if series.name in totals:
            sums = [0, *totals[series.name]]
            texts = [
                f"{short(total)} after {counted(count, 'auction')}"
                for count, total in zip(counts, sums, strict=True)
            ]
            chart.layers.append(Line(counts, sums, series.look, series.name))
            chart.readings.append(Readings(counts, sums, series.label, texts, series.name))
            chart.legend.append(series.key)
    return chart


def _reserves(log: Record) -> Chart:
    reserves, means, best = log["reserves"], np.array(log["revenues"]), log["best_reserve"]
    measure, what = "revenue", "reserve"
    if log.get("lowest_wins"):
        measure, what, means = "cost", "ceiling", log["outlay"] - means
    label = _in_units(f"new {what}" if log.get("has_floor") else what, log)
    if log.get("last_unsold") is not None:
        label += f", where going without costs {short(log['last_unsold'])}"
    peak = float(np.interp(best, reserves, means))
    texts = [
        f"{what} {short(reserve)}: {short(mean)} per auction"
        for reserve, mean in zip(reserves, means, strict=True)
    ]
    basis = "an estimate from recovered values" if log.get("recovered") else "exact for this log"
    caption = f"Each point is {basis}. The best is hindsight: expect less of it in future."
    if log.get("segmented"):
        caption += f" All segments share the one {what} here."
    if not log.get("fits", True):
        caption += " The model does not fit this log, so this is a rough guide at best."
    return Chart(
        f"{measure.capitalize()} against every possible {what}",
        spanning(label, reserves, floor=0),
        spanning(f"Mean {measure}", means, floor=0 if measure == "revenue" else None, pad=0.12),
        [
            Line(reserves, means, _CURVE, "second price"),
            Dots([best], [peak], _BEST),
            Note(best, peak, f"{short(peak)} at {short(best)}"),
        ],
        [Key("second price", _CURVE), Key("best in hindsight", _BEST, sample="mark")],
        [Readings(reserves, means, "second price", texts)],
        caption,
    )


def _recovered(log: Record) -> Chart:
    curves, value = log["bid_curves"], "cost" if log["lowest_wins"] else "value"
    caption = "From the 1st to the 99th percentile, in the largest groups of auctions."
    if log["common_share"]:
        caption += " What is common to a lot is taken out."
    chart = Chart(
        f"Bid against recovered {value}",
        spanning(_in_units(value, log), *(each["values"] for each in curves), floor=0),
        spanning(_in_units("bid", log), *(each["bids"] for each in curves), floor=0),
        caption=caption,
    )
    ends = [max(chart.x.start, chart.y.start), min(chart.x.end, chart.y.end)]
    add_bid_curves(chart, curves, list(map(_group_of, curves)), ends, value)
    return chart


def _group_of(curve: Record) -> str:
    fewest, most = curve["turnout"]
    turnout = counted(most, "bidder") if fewest == most else f"{fewest} to {most} bidders"
    return f"{curve['segment']}, {turnout}" if curve["segment"] else turnout


def _in_units(amount: str, log: Record) -> str:
    return f"{amount}, in multiples of {log['scale']}" if "scale" in log else amount
