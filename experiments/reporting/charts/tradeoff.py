"""Revenue against welfare."""

import numpy as np

from experiments.reporting import wording
from experiments.reporting.charts.measures import intervals
from experiments.reporting.charts.panels import Panel
from experiments.reporting.drawing.axis import spanning
from experiments.reporting.drawing.chart import Chart, Dots, Key, Line, Note, Readings, Segments
from experiments.reporting.drawing.looks import BLACK, Look

_HOLLOW_CROSS = Look(BLACK, "X", hollow=True, size=4)


def tradeoff_chart(panel: Panel) -> Chart:
    every = [row for each in panel.series for row in each.rows]
    keys = [panel.key] if panel.key else []
    x_axis, y_axis = (
        spanning(f"Mean {name}", intervals(every, name), pad=0.08)
        for name in ("welfare", "revenue")
    )
    caption = "Up and to the right is better. Whiskers are 95% intervals."
    chart = Chart("Revenue against welfare", x_axis, y_axis, caption=caption, at=panel.at)
    notes: list[Note] = []
    for series in panel.series:
        name, label, look, rows = series
        (x, left, right), (y, low, high) = intervals(rows, "welfare"), intervals(rows, "revenue")
        joined = panel.numeric and bool(np.ptp(x) or np.ptp(y))
        if not joined:
            if series.is_benchmark:  # shapes that no mechanism among the first ten has
                look = look._replace(marker="P") if look.dashes[2:] else _HOLLOW_CROSS
            look = look._replace(size=look.size + 1.5)
        whisker = look._replace(dashes=(), width=1)
        chart.layers += [
            (Line if joined else Dots)(x, y, look, name),
            Segments(np.r_[left, x], np.r_[y, low], np.r_[right, x], np.r_[y, high], whisker, name),
        ]
        places = [wording.place(row, keys) for row in rows]
        texts = [
            f"{place}{': ' if place else ''}revenue {wording.mean_of(row, 'revenue')}, "
            f"welfare {wording.mean_of(row, 'welfare')}"
            for place, row in zip(places, rows, strict=True)
        ]
        chart.readings.append(Readings(x, y, label, texts, name, "curve" if joined else "point"))
        chart.legend.append(Key(label, look, name, "line" if joined else "mark"))
        if keys and series is panel.series[0] and (joined or len(rows) <= 3):
            named = (0, -1) if joined else range(len(rows))
            notes = [Note(x[i], y[i], places[i], name) for i in named]
    chart.layers += notes
    return chart
