"""The report's plots on Matplotlib axes. Each function takes and returns axes."""

from matplotlib.axes import Axes

from agents.support.errors import InputError, match_name
from experiments.reporting.answer.contest import Contests
from experiments.reporting.charts.gallery import OF_A_PANEL, Gallery, panel_chart
from experiments.reporting.charts.panels import Panels, Where
from experiments.reporting.drawing.on_axes import draw
from experiments.reporting.wording import MEASURES
from experiments.results.findings import Findings

_NEEDS = {
    **{f"{measure}_lift": "a `baseline`" for measure in MEASURES},
    **{f"{measure}_map": "a sweep over two keys of one mechanism" for measure in MEASURES},
    "cost": "a [log] with `lowest_wins`",
    "cost_lift": "a [log] with `lowest_wins`, and a `baseline`",
    "bids": "a mechanism whose bidders play an equilibrium",
    "recovered": "a [log] of first-price bids",
    "cumulative": "a [log]",
    "reserves": "a [log]",
    "revenue_by_round": "a [market]",
    "bids_by_round": "a [market]",
    "spend": "a [market] with budgets",
}


def plot_revenue(results: Findings, ax: Axes | None = None, *, where: Where | None = None) -> Axes:
    """Draw mean revenue with 95% intervals: curves, or bars if nothing numeric is swept.

    Parameters
    ----------
    results : Results
        What `run` or `load` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    where : dict, optional
        The values at which to hold swept keys, such as ``{"constraint.rank": 2}``. The first
        numeric key runs along the x axis, and by default the others are at their first value.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from experiments import plot_revenue, run
    >>> item, sweep = {"kind": "single-item", "bidders": 2}, {"constraint.bidders": [2, 4]}
    >>> results = run(constraint=item, values="uniform", sweep=sweep, trials=100)
    >>> plot_revenue(results, Figure().subplots()).get_xlabel()
    'bidders'
    """
    return plot(results, "revenue", ax, where)


def plot_welfare(results: Findings, ax: Axes | None = None, *, where: Where | None = None) -> Axes:
    """Draw mean welfare with 95% intervals: curves, or bars if nothing numeric is swept.

    Parameters
    ----------
    results : Results
        What `run` or `load` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    where : dict, optional
        The values at which to hold swept keys, such as ``{"constraint.rank": 2}``. The first
        numeric key runs along the x axis, and by default the others are at their first value.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return plot(results, "welfare", ax, where)


def plot_ratio(
    results: Findings,
    ax: Axes | None = None,
    *,
    measure: str = "revenue",
    where: Where | None = None,
) -> Axes:
    """Draw the benchmark's mean over each mechanism's, with any bound and how firm it is.

    Parameters
    ----------
    results : Results
        What `run` or `load` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    measure : str
        "revenue" or "welfare".
    where : dict, optional
        The values at which to hold swept keys, such as ``{"constraint.rank": 2}``. The first
        numeric key runs along the x axis, and by default the others are at their first value.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return plot(results, f"{match_name(measure, MEASURES, 'measure')}_ratio", ax, where)


def plot_tradeoff(results: Findings, ax: Axes | None = None, *, where: Where | None = None) -> Axes:
    """Draw revenue against welfare, with a mark for each sweep point.

    Parameters
    ----------
    results : Results
        What `run` or `load` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    where : dict, optional
        The values at which to hold swept keys, such as ``{"constraint.rank": 2}``. The first
        numeric key runs along the x axis, and by default the others are at their first value.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return plot(results, "tradeoff", ax, where)


def plot(results: Findings, name: str, ax: Axes | None = None, where: Where | None = None) -> Axes:
    """`name` is that of a plot's file."""
    name = match_name(name, dict.fromkeys([*OF_A_PANEL, *_NEEDS]), "measure")
    panels = Panels(results)
    if name not in _NEEDS or name in results.table:
        return draw(panel_chart(panels.at(where), name, panels.baseline), ax)
    if charts := Gallery(results, Contests(results)).overall.get(name):
        return draw(charts[0], ax)
    raise InputError(f"to plot {name}, the study needs {_NEEDS[name]}.")
