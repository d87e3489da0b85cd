"""Lay charts out in pixels, in one pass. Matplotlib's own layout took most of a short run."""

import math
from collections.abc import Sequence

import numpy as np

from experiments.reporting.drawing.axis import Tick
from experiments.reporting.drawing.chart import Chart, Key, Sheet
from experiments.reporting.drawing.frame import Frame
from experiments.reporting.drawing.looks import GREY, GRID, INK, QUIET, Look
from experiments.reporting.drawing.scene import (
    LEADING,
    Scene,
    Shape,
    Words,
    box,
    width_of,
    wrapped,
)

_GAP, _MARGIN, _SAMPLE, _MIDDLE = 7.0, 16.0, 26.0, 4.2
_BOLDER = 1.16


def lay_out(chart: Chart, width: float, *, legend: bool = True) -> Scene:
    """Without its title, which the page sets as text."""
    scene, height = Scene(width), chart.height or min(0.56 * width, 290.0)
    ticks = _thinned(chart.y.ticks(max(3, int(height / 36))), height / LEADING)
    room = 0.4 * width
    names = [wrapped(tick.text, width / _BOLDER if tick.heading else room) for tick in ticks]
    lines = [line for t, name in zip(ticks, names, strict=True) if not t.heading for line in name]
    left = max(map(width_of, lines), default=0) + _GAP + (20 if chart.y.label else 2)
    aside = max(width_of(tick.aside) for tick in (*ticks, Tick(0, "")))
    frame = Frame(chart.x, chart.y, left, 8.0, width - max(aside + _GAP, 14), 8.0 + height)

    for tick, name, y in zip(ticks, names, frame.ys([t.at for t in ticks]), strict=True):
        first = Words(left - _GAP, y + _MIDDLE, "", "end", QUIET, owner=tick.owner)
        if tick.heading:
            scene.write(name[:1], first._replace(x=0, anchor="start", colour=INK, bold=True))
            continue
        raised = first.y - (len(name) - 1) * LEADING / 2
        scene.write(name, first._replace(y=raised, colour=INK if chart.y.named else QUIET))
        if tick.aside:
            scene.write([tick.aside], first._replace(x=width - 1, colour=INK))
        if not chart.y.named:
            scene.items.append(Shape([np.array([(left, y), (frame.right, y)])], GRID))
    if chart.y.label:
        label = Words(12, 8 + height / 2, "", "middle", upright=True)
        scene.write(wrapped(chart.y.label, height + 16, most=1), label)
    scene.height = _bottom_axis(scene, frame)
    for layer in chart.layers:
        frame.draw(scene, layer)
    scene.readings = [
        each._replace(x=frame.xs(each.x), y=frame.ys(each.y)) for each in chart.readings
    ]
    if legend:
        _legend(scene, chart.legend, 2.0)
    return scene


def lay_out_sheet(sheet: Sheet) -> Scene:
    """Under the sheet's title, in up to two columns. Charts with one legend share it."""
    columns = min(len(sheet.charts), 2)
    width = sheet.panel_width if columns == 1 else min(sheet.panel_width, 480)
    scene = Scene(columns * (width + _MARGIN) + _MARGIN)
    heading = wrapped(sheet.title, scene.width - 2 * _MARGIN, most=3) if sheet.title else []
    scene.write(heading, Words(_MARGIN, 22, "", colour=QUIET))
    scene.height = 10 + LEADING * len(heading)
    shared = all(chart.legend == sheet.charts[0].legend for chart in sheet.charts)
    for start in range(0, len(sheet.charts), columns):
        row, top = sheet.charts[start : start + columns], scene.height
        titles = [wrapped(chart.full_title, width / _BOLDER, 14, most=3) for chart in row]
        for column, (chart, title) in enumerate(zip(row, titles, strict=True)):
            x = _MARGIN + column * (width + _MARGIN)
            scene.write(title, Words(x, top + 18, "", size=14, bold=True))
            below = top + 10 + 17.5 * max(map(len, titles))
            scene.paste(lay_out(chart, width, legend=not shared), x, below)
    if shared:
        _legend(scene, sheet.charts[0].legend, _MARGIN)
    scene.height = math.ceil(scene.height + 10)
    return scene


def sample(scene: Scene, key: Key, x: float, y: float) -> None:
    """What a legend shows before a label."""
    if key.sample == "box":
        patch = box(x + 4, y - 6, x + _SAMPLE - 2, y + 6)
        scene.items.append(Shape([patch], fill=key.look.colour, owner=key.owner))
        return
    if key.sample == "line":
        scene.stroke([np.array([(x, y), (x + _SAMPLE, y)])], key.look, key.owner)
    scene.mark(np.array([(x + _SAMPLE / 2, y)]), key.look, key.owner)


def _thinned(ticks: Sequence[Tick], most: float) -> Sequence[Tick]:
    return ticks[:: max(1, math.ceil(len(ticks) / most))]


def _bottom_axis(scene: Scene, frame: Frame) -> float:
    length = frame.right - frame.left
    ticks = frame.x.ticks(max(3, int(length / 55)))
    widest = min(max((width_of(tick.text) for tick in ticks), default=0), 90)
    room = length if frame.x.named else length + widest
    ticks = _thinned(ticks, room / (widest + _GAP))
    for tick, x in zip(ticks, frame.xs([tick.at for tick in ticks]), strict=True):
        [text] = wrapped(tick.text, 90, most=1)
        inside = min(x, scene.width - width_of(text) / 2)
        scene.write([text], Words(inside, frame.bottom + 17, "", "middle", QUIET))
        if not frame.x.named:
            scene.items.append(Shape([np.array([(x, frame.top), (x, frame.bottom)])], GRID))
    base = np.array([(frame.left, frame.bottom), (frame.right, frame.bottom)])
    scene.stroke([base], Look(GREY, width=1))
    label = wrapped(frame.x.label, length + 20)
    scene.write(label, Words(frame.left + length / 2, frame.bottom + 35, "", "middle"))
    return frame.bottom + 26 + LEADING * len(label)


def _legend(scene: Scene, keys: Sequence[Key], left: float) -> None:
    """In as many columns as fit."""
    if not keys:
        return
    room, indent = scene.width - 2 * left, _SAMPLE + 5
    labels = [wrapped(key.label, room - indent, most=3) for key in keys]
    widths = [max(map(width_of, label)) + indent + 9 for label in labels]
    columns = next(
        count
        for count in range(min(len(keys), 6), 0, -1)
        if count == 1 or sum(max(widths[column::count]) for column in range(count)) <= room + 10
    )
    scene.height += 4
    for start in range(0, len(keys), columns):
        x, y = left, scene.height + 9
        for index in range(start, min(start + columns, len(keys))):
            sample(scene, keys[index], x, y)
            scene.write(labels[index], Words(x + indent, y + _MIDDLE, "", owner=keys[index].owner))
            x += max(widths[index - start :: columns])
        scene.height += 3 + LEADING * max(map(len, labels[start : start + columns]))
