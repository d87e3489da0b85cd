"""A chart on Matplotlib axes, for the user to restyle and combine."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from experiments.reporting import style
from experiments.reporting.drawing.axis import Axis
from experiments.reporting.drawing.chart import (
    Band,
    Boxes,
    Chart,
    Dots,
    Key,
    Layer,
    Line,
    Note,
    Segments,
)
from experiments.reporting.drawing.frame import BAND_OPACITY, marker_step
from experiments.reporting.drawing.looks import Look
from experiments.reporting.style import literal

_MOST_KEYS_INSIDE = 8


def draw(chart: Chart, ax: Axes | None) -> Axes:
    ax = style.axes_or_new(ax)
    earlier = (ax.get_xlim(), ax.get_ylim()) if ax.has_data() else ((), ())
    labels = {key.look: literal(key.label) for key in chart.legend}
    for layer in chart.layers:
        _layer(ax, layer, labels)
    ax.set(**_range("x", chart.x, earlier[0]), **_range("y", chart.y, earlier[1]))
    _ticks(ax.xaxis, chart.x)
    _ticks(ax.yaxis, chart.y)
    for tick in chart.y.named:
        if tick.aside:
            ax.text(1.02, tick.at, tick.aside, transform=ax.get_yaxis_transform(), va="center")
    ax.set_title(literal(chart.full_title, 60), size=10, loc="left")
    style.tidy(ax, "x" if chart.y.named else "both")
    if chart.legend:
        texts = [literal(key.label) for key in chart.legend]
        crowded = chart.x.named or len(texts) > _MOST_KEYS_INSIDE
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if crowded else {}
        ax.legend(list(map(_handle, chart.legend)), texts, frameon=False, fontsize="small", **place)
    return ax


def _range(name: str, axis: Axis, earlier: tuple[float, ...]) -> dict[str, object]:
    """It widens to keep what the axes already hold."""
    ends = sorted([axis.start, axis.end, *(end for end in earlier if end > 0 or not axis.log)])
    limits = (ends[0], ends[-1]) if axis.start < axis.end else (ends[-1], ends[0])
    scale = {f"{name}scale": "log"} if axis.log else {}
    return {**scale, f"{name}lim": limits, f"{name}label": literal(axis.label)}


def _ticks(ruler: Ruler, axis: Axis) -> None:
    if axis.named:
        ruler.set_ticks([t.at for t in axis.named], [literal(t.text, 26) for t in axis.named])
        ruler.set_tick_params(length=0)
        for tick, label in zip(axis.named, ruler.get_ticklabels(), strict=True):
            label.set_fontweight("bold" if tick.heading else "normal")
    elif axis.log:
        style.plain_log_ticks(ruler, math.log10(axis.end / axis.start))
    elif axis.percent:
        ruler.set_major_formatter(PercentFormatter(1))
    elif axis.whole:
        ruler.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _pen(look: Look, *, joined: bool = True) -> dict[str, Any]:
    return {
        "color": look.colour,
        "linestyle": "none" if not joined else (0, look.dashes) if look.dashes else "-",
        "linewidth": 0.85 * look.width,
        "marker": look.marker or "none",
        "markersize": look.size * {"_": 3.0, "|": 3.0, "*": 2.4}.get(look.marker, 1.7),
        "markerfacecolor": "none" if look.hollow else look.colour,
    }


def _handle(key: Key) -> Line2D | Patch:
    if key.sample == "box":
        return Patch(color=key.look.colour)
    return Line2D([], [], **_pen(key.look, joined=key.sample == "line"))


def _layer(ax: Axes, layer: Layer, labels: dict[Look, str]) -> None:
    match layer:
        case Line(x, y, look):
            ax.plot(x, y, markevery=marker_step(len(x)), label=labels.get(look), **_pen(look))
        case Dots(x, y, look):
            ax.plot(x, y, label=labels.get(look), **_pen(look, joined=False))
        case Band(x, low, high, colour):
            ax.fill_between(x, low, high, color=colour, alpha=BAND_OPACITY, linewidth=0)
        case Segments(x0, y0, x1, y1, look):
            ends, pen = np.column_stack([x0, y0, x1, y1]).reshape(-1, 2, 2), _pen(look)
            stroke = {key: pen[key] for key in ("color", "linestyle", "linewidth")}
            ax.add_collection(LineCollection(list(ends), **stroke))
        case Boxes(x0, y0, x1, y1, colours):
            ax.barh(y0, np.subtract(x1, x0), np.subtract(y1, y0), x0, align="edge", color=colours)
        case Note(x, y, text, _, centred, colour):
            offset, align = ((0, -3), "center") if centred else ((5, 5), "left")
            font: dict[str, Any] = {"size": 8, "ha": align, "color": colour}
            ax.annotate(literal(text, 30), (x, y), offset, textcoords="offset points", **font)
