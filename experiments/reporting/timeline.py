"""One auction as a timeline."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from agents.support.errors import InputError, match_name
from experiments.reporting import style

_MARKS = {
    "won": ("won", "*", style.GREEN, 170),
    "below price": ("below price", "o", style.BLUE, 36),
    "below reserve": ("below reserve", "s", style.VERMILION, 36),
    "below lazy reserve": ("below reserve", "s", style.VERMILION, 36),
    "lost": ("outbid", "o", style.BLUE, 36),
    "refused": ("refused", "X", style.PURPLE, 50),
    "chose another": ("chose another", "D", style.SKY, 30),
    "no offer": ("no offer", "o", "#b5b5b5", 36),
    "sold out": ("no offer", "o", "#b5b5b5", 36),
    "left": ("left unserved", "v", style.ORANGE, 44),
    "too late": ("too late", ">", style.GREY, 36),
}
_MOST_LABELS = 40


def plot_timeline(
    trace: pd.DataFrame, ax: Axes | None = None, *, mechanism: str | None = None
) -> Axes:
    """Each bidder's value at its arrival, against its price and reserve, from `trace`'s table."""
    if not isinstance(trace, pd.DataFrame) or "outcome" not in trace:
        raise InputError("plot_timeline takes the table that `trace` returns.")
    arrivals = trace[trace["time"].notna()]
    if arrivals.empty:
        raise InputError("there is no timeline to draw: only mechanisms have arrivals.")
    names = list(arrivals["mechanism"].unique())
    name = names[0] if mechanism is None else match_name(mechanism, names, "mechanism")
    rows, ax = arrivals[arrivals["mechanism"] == name], style.axes_or_new(ax)
    waiting = rows[rows["waited"] > 0]
    if len(waiting):
        ends = waiting["time"] + waiting["waited"]
        ax.hlines(waiting["value"], waiting["time"], ends, color=style.GREY, lw=1, label="waiting")
    quoted = rows["time"] + rows["waited"]
    offered = rows["price"].notna()
    for column, colour in (("price", style.BLACK), ("reserve", style.VERMILION)):
        if rows.loc[offered, column].notna().any():
            marker = "_" if column == "price" else "+"
            ax.scatter(
                quoted[offered],
                rows.loc[offered, column],
                130 if marker == "_" else 45,
                colour,
                marker=marker,
                label=column,
            )
    for outcome, (label, marker, colour, size) in _MARKS.items():
        if (chosen := rows["outcome"] == outcome).any():
            ax.scatter(
                quoted[chosen],
                rows.loc[chosen, "value"],
                size,
                colour,
                marker=marker,
                label=label,
                zorder=3,
            )
    for bidder, time, value in zip(rows["bidder"], quoted, rows["value"], strict=True):
        if len(rows) <= _MOST_LABELS:
            ax.annotate(str(bidder), (time, value), (6, 4), textcoords="offset points", size=8)
    if (quoted % 1 == 0).all():
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="time (marks carry the bidder's number)", ylabel="value")
    ax.set_title(style.literal(name), size=10, loc="left")
    ax.margins(0.07)
    ax.set_ylim(0, None)
    style.tidy(ax)
    ax.legend(frameon=False)
    return ax


@style.house_style()
def timeline_figure(trace: pd.DataFrame) -> Figure:
    """A panel for each mechanism, up to eight."""
    names = list(trace.loc[trace["time"].notna(), "mechanism"].unique())[:8]
    figure = style.new_figure(5.8, 0.6 + 2.9 * len(names))
    axes = list(figure.subplots(len(names), squeeze=False).ravel())
    for ax, name in zip(axes, names, strict=True):
        plot_timeline(trace, ax, mechanism=name)
    style.legend_below(figure, axes)
    return figure
