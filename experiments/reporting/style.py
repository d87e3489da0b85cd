"""One look for every Matplotlib figure, with users' text drawn as text."""

import contextlib
import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from agents.support.errors import InputError
from experiments.files.folders import write_atomically
from experiments.reporting.drawing.chart import Sheet
from experiments.reporting.drawing.looks import GRID
from experiments.reporting.drawing.saving import save_sheet
from experiments.reporting.wording import printable


def literal(text: object, width: int = 48) -> str:
    """Text that Matplotlib will not read as mathematics, wrapped and cut to a sane length."""
    lines = textwrap.wrap(printable(text), width, max_lines=3, placeholder="…")
    return "\n".join(lines).replace("$", r"\$")


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Set the user's matplotlibrc aside, for a figure that we save. Also a decorator."""
    # Text stays text in the SVG, so a browser can draw scripts that the bundled font lacks.
    ours = {"svg.fonttype": "none", "svg.hashsalt": "prophet-auctions"}
    with matplotlib.style.context(["default", ours]):
        yield


def new_figure(width: float, height: float) -> Figure:
    """A figure that pyplot does not know of, so it needs no display and leaves no state."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None) -> Axes:
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise InputError(f"`ax` must be Matplotlib axes, not {ax!r}. To save: ax.figure.savefig.")
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def tidy(ax: Axes, grid: Literal["both", "x"] = "both") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=GRID, linewidth=0.8)
    ax.set_axisbelow(True)


def plain_log_ticks(axis: Axis, decades: float) -> None:
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 3 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))
    axis.set_minor_formatter(NullFormatter())


def legend_below(figure: Figure, panels: Sequence[Axes]) -> None:
    """Replace the panels' legends by one under the figure, where it hides nothing."""
    entries: dict[str, Any] = {}
    for ax in panels:
        if legend := ax.get_legend():
            labels = [text.get_text() for text in legend.get_texts()]
            entries |= dict(zip(labels, legend.legend_handles, strict=True))
            legend.remove()
    if entries:
        longest = max(len(line) for label in entries for line in label.splitlines())
        columns = max(1, min(len(entries), int(figure.get_figwidth() / (0.075 * longest + 0.6))))
        figure.set_figheight(figure.get_figheight() + 0.22 * (len(entries) // columns))
        below: Any = "outside lower center"
        figure.legend(entries.values(), entries.keys(), loc=below, ncols=columns, frameon=False)


@house_style()
def save_figure(figure: Figure | Sheet, stem: Path) -> None:
    """Write a PNG and an SVG."""
    if isinstance(figure, Sheet):
        save_sheet(figure, stem)
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        for kind, metadata in (("png", None), ("svg", {"Date": None})):
            buffer = io.BytesIO()
            figure.savefig(buffer, format=kind, dpi=150, metadata=metadata)
            figure.set_layout_engine("none")  # one layout serves both
            write_atomically(stem.with_name(f"{stem.name}.{kind}"), buffer.getvalue())
