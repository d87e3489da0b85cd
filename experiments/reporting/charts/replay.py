"""What a replayed log adds: revenue as it built up, and revenue against every reserve."""

import numpy as np

from agents.support.errors import counted
from experiments.reporting import wording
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
    at = wording.place(next(row for row in panels.rows if row["point"] == point), panels.swept)
    reserves = _reserves(replay["logs"][stored["log"]])
    reserves.at = at * (len(replay["logs"]) > 1)
    return {"cumulative": _cumulative(panels, stored, at), "reserves": reserves}


def _cumulative(panels: Panels, stored: Record, at: str) -> Chart:
    counts, totals = [0, *stored["auctions"]], stored["cumulative"]
    chart = Chart(
        "Cumulative revenue by auction",
        spanning("auctions replayed", counts, floor=0)._replace(whole=True),
        spanning("Total revenue", *totals.values(), floor=0),
        caption="What each would have taken in by then, averaged over its samples and coins.",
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
    reserves, revenues, best = log["reserves"], log["revenues"], log["best_reserve"]
    peak = float(np.interp(best, reserves, revenues))
    texts = [
        f"reserve {short(reserve)}: {short(revenue)} per auction"
        for reserve, revenue in zip(reserves, revenues, strict=True)
    ]
    return Chart(
        "Revenue against every possible reserve",
        spanning("reserve", reserves, floor=0),
        spanning("Mean revenue", revenues, floor=0, pad=0.12),
        [
            Line(reserves, revenues, _CURVE),
            Dots([best], [peak], _BEST),
            Note(best, peak, f"{short(peak)} at {short(best)}"),
        ],
        [Key("second price", _CURVE), Key("best in hindsight", _BEST, sample="mark")],
        [Readings(reserves, revenues, "second price", texts)],
        "Each point is exact for this log. The peak is hindsight: expect less in future.",
    )
