"""Four views of a distribution: density, hazard rate, revenue curve and virtual values."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from agents.distributions.coerce import as_distribution
from experiments.reporting import style
from experiments.results.curves import curves


def plot_distribution(distribution: Any, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """Draw any distribution on four axes, and return them."""
    made = as_distribution(distribution)
    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(2, 2, layout="constrained")[1]
    flat = list(np.ravel(np.array(axes, dtype=object)))
    _draw(curves(made) | {"monopoly_price": made.monopoly_price}, flat)
    return flat


@style.house_style()
def portrait_figure(portrait: Mapping[str, Any]) -> Figure:
    figure = style.new_figure(5.8, 5.0)
    figure.suptitle(style.literal(portrait["distribution"], 60), size=11)
    _draw(portrait, list(figure.subplots(2, 2).ravel()))
    return figure


def _draw(portrait: Mapping[str, Any], axes: Sequence[Axes]) -> None:
    data = {k: np.array(v, dtype=float) for k, v in portrait.items() if isinstance(v, list)}
    density, hazard, revenue, virtual = axes
    smooth = data["density"].any()
    for ax, curve, stems, titles in (
        (density, "density", "atom_mass", ("Density", "Probability")),
        (hazard, "hazard", "atom_hazard", ("Hazard rate", "Hazard rate")),
    ):
        if smooth:
            ax.plot(data["values"], data[curve], color=style.BLUE)
        if len(data["atoms"]):
            stem_ax = ax.twinx() if smooth else ax
            colour = style.VERMILION if smooth else style.BLUE
            stem_ax.vlines(data["atoms"], 0, data[stems], color=colour, linewidth=1.2)
            stem_ax.set_ylim(0, None)
            if smooth:
                stem_ax.set_ylabel("atoms", color=colour)
        ax.set(title=titles[not smooth], xlabel="value")
        # A hazard rate that ends in a pole would flatten the rest of the curve.
        peak, usual = np.nanmax(data[curve]), np.nanpercentile(data[curve], 90)
        ax.set_ylim(
            0,
            1.15 * (min(peak, 3 * usual) if curve == "hazard" and usual else peak)
            if smooth
            else None,
        )

    revenue.plot(data["sale_chance"], data["revenue"], color=style.BLUE, label="revenue")
    revenue.plot(data["sale_chance"], data["hull"], "--", color=style.VERMILION, label="hull")
    revenue.set(title="Revenue curve", xlabel="chance of a sale", ylim=(0, None))
    revenue.legend(frameon=False, fontsize=8, loc="lower center")

    virtual.plot(data["virtual_at"], data["virtual"], "-" if smooth else ".", color=style.BLUE)
    virtual.axhline(0, color=style.GREY, linewidth=0.8)
    virtual.axvline(
        portrait["monopoly_price"], linestyle=":", color=style.BLACK, label="monopoly price"
    )
    highest = np.nanmax(np.r_[data["virtual"], 0.0])
    if 0 < highest < -np.nanmin(np.r_[data["virtual"], 0.0]) / 1.5:
        virtual.set_ylim(-1.5 * highest, 1.1 * highest)
    virtual.set(title="Ironed virtual value", xlabel="value")
    virtual.legend(frameon=False, fontsize=8, loc="lower right")
    for ax in axes:
        ax.title.set_size(10)  # type: ignore[attr-defined]
        style.tidy(ax)
