"""The four views of a distribution, on Matplotlib axes or as a sheet to save."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from agents.distributions.coerce import as_distribution
from agents.support.errors import InputError
from experiments.reporting.charts.distribution import distribution_charts
from experiments.reporting.drawing.chart import Sheet
from experiments.results.curves import curves
from experiments.results.findings import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_distribution(
    distribution: object, axes: "Sequence[Axes] | None" = None
) -> "Sequence[Axes]":
    """Draw a distribution's density, hazard rate, revenue curve and ironed virtual values.

    Parameters
    ----------
    distribution : Distribution, SciPy distribution, array or sampler
        Anything that `agents.as_distribution` takes.
    axes : four matplotlib.axes.Axes, optional
        Where to draw, as a list or a grid; by default in a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes
    """
    from experiments.reporting.drawing.on_axes import draw

    made = as_distribution(distribution)
    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(2, 2, layout="constrained")[1]
    flat = list(np.ravel(np.array(axes, dtype=object)))
    charts = distribution_charts(curves(made) | {"monopoly_price": made.monopoly_price})
    if len(flat) != len(charts):
        raise InputError(f"plot_distribution draws on four axes, not {len(flat)}.")
    return list(map(draw, charts, flat))


def portrait_figure(portrait: Record) -> Sheet:
    return Sheet(portrait["distribution"], distribution_charts(portrait), panel_width=320)
