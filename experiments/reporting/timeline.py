"""One auction as a timeline, on Matplotlib axes or as a sheet to save."""

from typing import TYPE_CHECKING

import pandas as pd

from agents.support.errors import InputError, match_name
from experiments.reporting.answer.contest import grouped
from experiments.reporting.charts.auction import auction_chart
from experiments.reporting.drawing.chart import Sheet
from experiments.reporting.wording import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PANELS = 8


def plot_timeline(
    trace: pd.DataFrame, ax: "Axes | None" = None, *, mechanism: str | None = None
) -> "Axes":
    """Draw each bidder's value at its arrival, against its price and reserve.

    Parameters
    ----------
    trace : pandas.DataFrame
        The table that `trace` returns.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    mechanism : str, optional
        Whose auction to draw; by default the first mechanism's.

    Returns
    -------
    matplotlib.axes.Axes
    """
    from experiments.reporting.drawing.on_axes import draw

    if not isinstance(trace, pd.DataFrame) or "outcome" not in trace:
        raise InputError("plot_timeline takes the table that `trace` returns.")
    auctions = {rows[0]["mechanism"]: rows for rows in _auctions(trace)}
    if not auctions:
        raise InputError("there is no timeline to draw: only mechanisms have arrivals.")
    name = (
        next(iter(auctions)) if mechanism is None else match_name(mechanism, auctions, "mechanism")
    )
    return draw(auction_chart(auctions[name]), ax)


def timeline_figure(trace: pd.DataFrame) -> Sheet:
    """A panel for each mechanism, up to eight."""
    return Sheet("", list(map(auction_chart, _auctions(trace)[:_MOST_PANELS])))


def _auctions(trace: pd.DataFrame) -> list[list[Row]]:
    return grouped(trace[trace["time"].notna()].to_dict("records"), "mechanism")
