"""The data beside the fits: their histogram, their CDF and their revenue curve."""

import numpy as np
from matplotlib.figure import Figure

from agents.inference.observations import Observations
from agents.support.compiled import Floats
from experiments.reporting import style
from experiments.reporting.drawing import looks
from experiments.results.fitting import Candidate, Comparison

_BEST_SHOWN = 3
_DASHES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)))
_DATA_FILL = "#d9d9d9"


@style.house_style()
def fit_figure(comparison: Comparison) -> Figure:
    """The first two panels are of the rows as observed, and the last is of one bidder's value."""
    name, data = comparison.observed.name, comparison.observed.data
    figure = style.new_figure(10.0, 3.7)
    figure.suptitle(style.literal(f"Fits to {name}", 90), size=11)
    histogram, cdf, revenue = panels = figure.subplots(1, 3)
    shown = _shown(comparison.candidates)
    low, high = _range(data)
    bins = int(np.clip(np.sqrt(data.weights.sum()), 5, 40))
    edges, grid = np.linspace(low, high, bins + 1), np.linspace(low, high, 400)
    peaks = [each.distribution.monopoly_price for each in shown if each.distribution]
    prices = np.linspace(0, max(high, min(1.1 * max(peaks, default=0), 2 * high)), 400)

    # The first bin holds its left edge, unless that is the atom at 0.
    heights = -np.diff(_observed_above(data, np.r_[np.nextafter(low, 0), edges[1:]]))
    heights /= np.diff(edges)
    histogram.stairs(heights, edges, fill=True, color=_DATA_FILL)
    label = "data (Kaplan–Meier)" if data.censored.any() or data.reserves is not None else "data"
    as_data = {"color": looks.GREY, "linewidth": 3, "alpha": 0.55, "drawstyle": "steps-post"}
    cdf.plot(grid, 1 - _observed_above(data, grid), label=label, **as_data)
    seen = prices[prices <= data.numbers[-1]]
    if not data.lowest_reserve:  # or the data cannot say what share of bidders would buy
        revenue.plot(seen, seen * data.value_survival(_observed_above(data, seen)), **as_data)

    for (fit, made, chosen), colour, dashes in zip(shown, looks.COLOURS, _DASHES, strict=False):
        line = {"color": colour, "linestyle": dashes, "linewidth": 1.4}
        above = data.row_survival(fit.seen_above(grid))
        histogram.plot((grid[1:] + grid[:-1]) / 2, -np.diff(above) / np.diff(grid), **line)
        cdf.plot(grid, 1 - above, label=f"{fit.family} (chosen)" if chosen else fit.family, **line)
        revenue.plot(prices, prices * fit.above(prices), **line)
        if made is not None and made.monopoly_price <= prices[-1]:
            price = np.array([np.nextafter(made.monopoly_price, 0)])
            revenue.plot(price, price * fit.above(price), "o", color=colour, markersize=5)

    observed = "value" if data.bidders is None else "closing price"
    if data.lowest_reserve:
        observed = f"value, of those that meet {data.lowest_reserve:g}"
    histogram.set(title="Density", xlabel=observed, ylim=(0, 1.35 * heights.max() or None))
    cdf.set(title="CDF", xlabel=observed, ylim=(0, 1.02))
    revenue.set(title="Revenue from one bidder", xlabel="price (dots: monopoly prices)")
    revenue.set_ylim(0, None)
    for ax in panels:
        ax.title.set_size(10)
        style.tidy(ax)
    cdf.legend()
    style.legend_below(figure, panels)
    return figure


def _shown(candidates: list[Candidate]) -> list[Candidate]:
    """The study's choice, the best few by AIC, and the shape."""
    shown = [
        each
        for rank, each in enumerate(candidates)
        if each.chosen or rank < _BEST_SHOWN or each.fit.family == "mhr"
    ]
    return sorted(shown, key=lambda each: not each.chosen)


def _range(data: Observations) -> tuple[float, float]:
    """From the lowest number to the highest, unless a few lie far beyond the rest."""
    share = np.cumsum(data.positive.weights) / data.positive.weights.sum()
    usual = data.positive.numbers[np.searchsorted(share, 0.95)]
    low = float(data.numbers[0])
    return low, float(min(data.numbers[-1], low + 2 * (usual - low) if usual > low else np.inf))


def _observed_above(data: Observations, values: Floats) -> Floats:
    numbers, above, _ = data.empirical
    steps: Floats = np.r_[1.0, above]
    return steps[np.searchsorted(numbers, values, side="right")]
