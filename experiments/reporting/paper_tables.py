"""The paper's tables as measured, for the terminal and as a figure."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from rich.console import Console

from experiments.reporting import style
from experiments.reporting.drawing import looks
from experiments.reporting.terminal import add_row, new_table, say
from experiments.reporting.wording import Row, short, with_interval

_HEADERS = [
    "setting",
    "",
    "earlier\nbound",
    "paper's\nbound",
    "measured",
    "earlier\npolicy",
    "its\nbound",
]


def print_paper(console: Console, measured: pd.DataFrame) -> None:
    for title, rows in measured.groupby("table", sort=False):
        say(console, str(title)[0].upper() + str(title)[1:], "bold")
        table, previous = new_table(_HEADERS, left=2), None
        for measured_column in table.columns[4:6]:
            measured_column.no_wrap = False  # an interval's two ends can go under its estimate
        for row in rows.to_dict("records"):
            bound = short(row["paper_bound"]) + ("" if row["proved"] else "*")
            cells = [row["setting"] if row["setting"] != previous else "", row["measure"]]
            cells += [short(row["earlier_bound"]), bound, _marked(row, "ratio", "paper_violated")]
            cells += [_marked(row, "earlier_ratio", "earlier_violated")]
            cells += [short(row["earlier_policy_bound"])]
            add_row(table, cells, "red" if row["violated"] else None)
            previous = row["setting"]
        console.print(table)
        console.print()
    say(
        console,
        "Measured: the worst of several instances under the almighty order, and 95% interval. The "
        "earlier policy is degree-d for bipartite matching, and otherwise secretary-partition. "
        "* Stated in the paper, but its proof needs a truthful policy, which this one is not. "
        "Bounds with reserves are the paper's, and unproved against this adversary, who sees them.",
        "dim",
    )


def _marked(row: Row, column: str, flag: str) -> str:
    return with_interval(row, column) + (" !" if row[flag] else "")


@style.house_style()
def paper_figure(measured: pd.DataFrame) -> Figure:
    groups = measured.groupby(["table", "measure"], sort=False)
    extras = measured["table"].isin(["unit demand", "tight example"])
    panels = [(f"{key[0]}: {key[1]}", rows) for key, rows in groups if not extras[rows.index[0]]]
    named = measured[extras].assign(
        setting=lambda rows: np.where(
            rows["table"] == "unit demand", "unit demand, " + rows["measure"], rows["setting"]
        )
    )
    panels.insert(1, ("unit demand, and the tight example", named))
    figure = style.new_figure(11, 9.5)
    axes = list(figure.subplots(3, 2).ravel())
    for ax, (title, rows) in zip(axes, panels, strict=True):
        places = np.arange(len(rows))
        errors = [rows["ratio"] - rows["ratio_low"], rows["ratio_high"] - rows["ratio"]]
        ax.hlines(places, rows["ratio"], rows["paper_bound"], color="#c9dceb", linewidth=4)
        ax.errorbar(rows["ratio"], places, xerr=errors, fmt="none", color=looks.BLUE)
        ax.scatter(rows["ratio"], places, 36, looks.BLUE, label="measured", zorder=3)
        ax.scatter(
            rows["paper_bound"],
            places,
            130,
            looks.BLACK,
            marker="|",
            label="paper's bound",
            zorder=4,
        )
        ax.scatter(
            rows["earlier_ratio"],
            places,
            30,
            looks.VERMILION,
            marker="s",
            label="earlier policy, measured",
            zorder=2.5,
        )
        ax.scatter(
            rows["earlier_bound"],
            places,
            36,
            looks.GREY,
            marker="x",
            label="earlier bound",
            zorder=3,
        )
        ax.set(xscale="log", xlim=(1, None), xlabel="ratio (1 is best)")
        style.plain_log_ticks(ax.xaxis, math.log10(ax.get_xlim()[1]))
        ax.set_yticks(places, rows["setting"])
        ax.set_title(title[0].upper() + title[1:], size=11, loc="left")
        ax.invert_yaxis()
        style.tidy(ax, "x")
        ax.legend()
    style.legend_below(figure, axes)
    return figure
