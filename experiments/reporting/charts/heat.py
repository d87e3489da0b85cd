"""A heat map for a mechanism that two swept keys both act on."""

from collections.abc import Iterator

import numpy as np

from environments.mechanisms.base import Kind
from experiments.reporting import wording
from experiments.reporting.answer.contest import are_numbers, felt, grouped
from experiments.reporting.charts.panels import Panels
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.axis import Axis, Tick
from experiments.reporting.drawing.chart import Boxes, Chart, Key, Line, Note, Readings
from experiments.reporting.drawing.looks import Look
from experiments.reporting.wording import Row

_MOST_LETTERS, _MOST_LINES = 56, 14
_BEST = Look(looks.ORANGE, width=2.5)


def heat_maps(panels: Panels, measure: str) -> Iterator[Chart]:
    swept = [key for key in panels.swept if key == panels.key or key in panels.others]
    settings = [key for key in swept if key.startswith("mechanisms.")]
    mechanisms = [row for row in panels.rows if row["kind"] != Kind.BENCHMARK]
    for own in grouped(mechanisms, "mechanism") if len(settings) > 1 else ():
        keys = [key for key in felt(own, swept) if key in settings]
        keys.sort(key=lambda key: not are_numbers(row[key] for row in own))
        if len(keys) > 1:
            held = [key for key in felt(own, swept) if key not in keys[:2]]
            for rows in grouped(own, *held):
                cells = [alike[0] for alike in grouped(rows, *keys[:2])]
                yield _heat_map(cells, keys[0], keys[1], measure, wording.place(rows[0], held))


def _places(rows: list[Row], key: str) -> tuple[Axis, list[int]]:
    values = list(dict.fromkeys(row[key] for row in rows))
    order = {v: i for i, v in enumerate(sorted(values) if are_numbers(values) else values)}
    ticks = [Tick(index, wording.cell(value)) for value, index in order.items()]
    axis = Axis(wording.key_name(key, rows[0]), -0.5, len(ticks) - 0.5, named=ticks)
    return axis, [order[row[key]] for row in rows]


def _heat_map(rows: list[Row], across: str, up: str, measure: str, held: str) -> Chart:
    (x_axis, x), (y_axis, y) = _places(rows, across), _places(rows, up)
    name, means = rows[0]["mechanism"], np.array([row[measure] for row in rows])
    low, span, best = means.min(), np.ptp(means) or 1.0, int(means.argmax())
    shares = (means - low) / span
    chart = Chart(
        f"Mean {measure} by {x_axis.label} and {y_axis.label}",
        x_axis,
        y_axis,
        caption="Darker is more.",
        at=", ".join(filter(None, [wording.label(rows[0]), held])),
        owner=name,
    )
    left, right, bottom, top = (np.add(at, side) for at in (x, y) for side in (-0.5, 0.5))
    chart.layers.append(Boxes(left, bottom, right, top, list(map(looks.shade, shares)), name))
    figures = [f"{mean:.3g}" if mean < 999 else f"{mean:,.0f}" for mean in means]
    letters = len(x_axis.named) * max(map(len, figures))
    if letters <= _MOST_LETTERS and len(y_axis.named) <= _MOST_LINES:
        for index, figure in enumerate(figures):
            ink = looks.WHITE if shares[index] > 0.6 else looks.INK
            chart.layers.append(Note(x[index], y[index], figure, name, centred=True, colour=ink))
    around = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2 + (x[best], y[best])
    chart.layers.append(Line(around[:, 0], around[:, 1], _BEST, name))
    chart.legend = [
        Key(
            wording.short(float(f"{low + share * span:.3g}")), Look(looks.shade(share)), name, "box"
        )
        for share in (0, 1 / 3, 2 / 3, 1)
    ]
    chart.legend.append(Key("most", _BEST, name))
    texts = [f"{wording.place(row, [across, up])}: {wording.mean_of(row, measure)}" for row in rows]
    chart.readings.append(Readings(x, y, wording.label(rows[0]), texts, name, "cell"))
    return chart
