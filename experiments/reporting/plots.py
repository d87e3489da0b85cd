"""Curves of revenue, welfare and their ratios. Each function takes and returns axes.

The first numeric swept key runs along the x axis. Other swept keys are held at their first value,
or at those given in `where`. Without a numeric key the chart is bars.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from agents.support.errors import InputError, match_name
from auctions.proofs import Standing
from environments.mechanisms.base import Kind
from environments.mechanisms.benchmarks import BENCHMARKS
from experiments.reporting import style
from experiments.reporting.style import literal
from experiments.reporting.wording import short
from experiments.results.findings import Findings
from experiments.running.moments import Z_95
from experiments.study.labels import key_name, place

Where = Mapping[str, Any] | None

RATIO_TITLES = {"revenue": "Myerson revenue / revenue", "welfare": "VCG welfare / welfare"}
_BENCHMARK_LOOKS = {
    "welfare": {"color": style.BLACK, "linestyle": "--", "marker": "x"},
    "revenue": {"color": style.GREY, "linestyle": "-.", "marker": "+"},
}


def plot_revenue(results: Findings, ax: Axes | None = None, *, where: Where = None) -> Axes:
    """Mean revenue with 95% bands, beside Myerson's and VCG's."""
    return _draw(results, "revenue", "Mean revenue", ax, where)


def plot_welfare(results: Findings, ax: Axes | None = None, *, where: Where = None) -> Axes:
    """Mean welfare with 95% bands, beside Myerson's and VCG's."""
    return _draw(results, "welfare", "Mean welfare", ax, where)


def plot_ratio(
    results: Findings, ax: Axes | None = None, *, measure: str = "revenue", where: Where = None
) -> Axes:
    """The "revenue" or "welfare" ratio of each mechanism, with its proved bound."""
    measure = match_name(measure, RATIO_TITLES, "measure")
    return _draw(results, f"{measure}_ratio", RATIO_TITLES[measure], ax, where)


def plot_tradeoff(results: Findings, ax: Axes | None = None, *, where: Where = None) -> Axes:
    """Revenue against welfare, with a mark for each sweep point."""
    ax, key, handles = style.axes_or_new(ax), x_key(results), {}
    joined = key is not None and _is_numeric(results.table[key])
    for index, series in enumerate(_series(results, _selected(results, ax, where))):
        rows = series.rows.sort_values(key) if key and joined else series.rows
        look = dict(series.look)
        look["xerr"], look["yerr"] = Z_95 * rows["welfare_se"], Z_95 * rows["revenue_se"]
        if not joined:
            look |= {"linestyle": "none", "markersize": 8}
        handles[series.label] = ax.errorbar(rows["welfare"], rows["revenue"], **look)[0]
        if key is not None and index == 0 and (joined or len(rows) <= 3):
            for _, row in (rows.iloc[[0, -1]] if joined else rows).iterrows():
                text, at = literal(place(dict(row), [key]), 30), (row["welfare"], row["revenue"])
                leader = {"arrowstyle": "-", "color": style.GREY, "linewidth": 0.6, "shrinkB": 4}
                ax.annotate(
                    text,
                    at,
                    (0, 30),
                    textcoords="offset points",
                    size=8,
                    ha="center",
                    arrowprops=leader,
                )
    ax.set(xlabel="Mean welfare", ylabel="Mean revenue")
    ax.update_datalim([(0, 0)])
    ax.margins(0.08)
    ax.set(xlim=(0, None), ylim=(0, None))
    style.tidy(ax)
    ax.legend(handles.values(), handles.keys(), frameon=False)
    return ax


def plot(results: Findings, measure: str, ax: Axes | None = None, where: Where = None) -> Axes:
    simple = {"revenue": plot_revenue, "welfare": plot_welfare, "tradeoff": plot_tradeoff}
    measure = match_name(measure, [*simple, "revenue_ratio", "welfare_ratio"], "measure")
    if measure in simple:
        return simple[measure](results, ax, where=where)
    return plot_ratio(results, ax, measure=measure.removesuffix("_ratio"), where=where)


def x_key(results: Findings) -> str | None:
    if not hasattr(results, "swept"):
        raise InputError(f"plots take what `run` returns, not a {type(results).__name__}.")
    varied = [key for key in results.swept if results.table[key].nunique() > 1]
    numeric = [key for key in varied if _is_numeric(results.table[key])]
    return next(iter(numeric + varied), None)


def panels(results: Findings) -> list[dict[str, Any]]:
    """Each combination of the swept keys that are not on the x axis."""
    others = [k for k in results.swept if k != x_key(results) and results.table[k].nunique() > 1]
    rows = results.table[others].drop_duplicates().to_dict("records") if others else [{}]
    return [{str(key): value for key, value in row.items()} for row in rows]


def has_curves(results: Findings) -> bool:
    key = x_key(results)
    return key is not None and _is_numeric(results.table[key])


class _Series(NamedTuple):
    label: str
    rows: pd.DataFrame
    look: dict[str, Any]


def _is_numeric(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind in "if"


def _selected(results: Findings, ax: Axes, where: Where) -> pd.DataFrame:
    given = {match_name(key, results.swept, "swept key"): v for key, v in (where or {}).items()}
    held, rows = panels(results)[0] | given, results.table
    for key, value in held.items():
        rows = rows[rows[key] == value]
    if rows.empty:
        raise InputError(f"no sweep point has {place(held, list(held))}.")
    if held:
        ax.set_title(literal(place(held, list(held))), size=10, loc="left")
    return rows


def _series(results: Findings, rows: pd.DataFrame) -> Iterator[_Series]:
    table = results.table
    names = list(table.loc[table["kind"] != Kind.BENCHMARK, "mechanism"].unique())
    for name in [*names, *table.loc[table["kind"] == Kind.BENCHMARK, "mechanism"].unique()]:
        own = rows[rows["mechanism"] == name]
        if own.empty:
            continue
        look: dict[str, Any]
        if name in names:
            index = names.index(name)
            look = {"color": style.COLOURS[index % 6], "marker": style.MARKERS[index % 7]}
            if index % 2:  # hollow and larger, so that a curve beneath it still shows
                look |= {"markerfacecolor": "none", "markersize": 8, "linewidth": 1.1}
            label = name + " (not truthful)" * bool(own["truthful"].eq(False).any())
        else:
            look = _BENCHMARK_LOOKS[BENCHMARKS[name].measure]
            bound = own["standing"].eq(Standing.UPPER_BOUND).any()
            label = BENCHMARKS[name].title + " (upper bound)" * bool(bound)
        yield _Series(
            literal(label),
            own,
            {"markersize": 5} | look | ({"markersize": 0} if len(own) > 30 else {}),
        )


def _interval(rows: pd.DataFrame, column: str) -> tuple[Any, Any, Any]:
    middle = rows[column].replace(math.inf, math.nan).to_numpy(float)
    if f"{column}_low" in rows:
        return middle, rows[f"{column}_low"].to_numpy(float), rows[f"{column}_high"].to_numpy(float)
    spread = Z_95 * rows[f"{column}_se"].to_numpy(float)
    return middle, middle - spread, middle + spread


def _draw(results: Findings, column: str, title: str, ax: Axes | None, where: Where) -> Axes:
    ax, key = style.axes_or_new(ax), x_key(results)
    rows = _selected(results, ax, where)
    series = list(_series(results, rows))
    bound = column.replace("_ratio", "_guarantee") if column.endswith("_ratio") else None
    if bound is not None:
        series = [each for each in series if each.rows["policy"].iloc[0]] or series
        rows = pd.concat([each.rows for each in series]).sort_index()
    if key is not None and has_curves(results):
        handles, axis = _curves(ax, series, key, column, bound), ax.yaxis
    else:
        handles, axis = _bars(ax, series, key, column, bound), ax.xaxis  # type: ignore[assignment]
    axis.set_label_text(title)
    vertical = axis is ax.yaxis
    top = rows[bound].max() if bound else math.nan
    set_limits = ax.set_ylim if vertical else ax.set_xlim
    finite = rows[column][np.isfinite(rows[column])]
    if top > 3 * finite.median():
        (ax.set_yscale if vertical else ax.set_xscale)("log")
        style.plain_log_ticks(axis, math.log10(top))
        set_limits(min(1.0, finite.min()), 1.2 * max(top, finite.max()))
    else:
        ax.update_datalim([(ax.dataLim.x0, 0) if vertical else (0, ax.dataLim.y0)])
        ax.autoscale_view()
        set_limits(min(1.0, finite.min()) if bound and vertical else 0, None)
    if top > 0:
        line, marker = (":", "none") if vertical else ("none", "|")
        handles["proved bound"] = Line2D(
            [], [], c=style.BLACK, ls=line, marker=marker, mew=2, ms=10
        )
    if handles:
        ax.legend(handles.values(), handles.keys(), frameon=False)
    return ax


def _curves(
    ax: Axes, series: list[_Series], key: str, column: str, bound: str | None
) -> dict[str, Any]:
    handles = {}
    for label, unsorted, look in series:
        rows = unsorted.sort_values(key)
        middle, low, high = _interval(rows, column)
        [handles[label]] = ax.plot(rows[key], middle, label=label, **look)
        ax.fill_between(rows[key], low, high, color=look["color"], alpha=0.2, linewidth=0)
        if bound is not None and rows[bound].notna().any():
            ax.plot(rows[key], rows[bound], ":", color=look["color"], marker="_")
    places = np.unique(np.concatenate([each.rows[key] for each in series]))
    gaps = np.diff(places)
    if places[0] > 0 and places[-1] >= 16 * places[0] and len(gaps) > 1 and gaps[-1] > 4 * gaps[0]:
        ax.set_xscale("log")
        style.plain_log_ticks(ax.xaxis, math.log10(places[-1] / places[0]))
    elif places.dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set_xlabel(literal(key_name(key)))
    style.tidy(ax)
    return handles


def _bars(
    ax: Axes, series: list[_Series], key: str | None, column: str, bound: str | None
) -> dict[str, Any]:
    """A bar for each series, in a group for each value of `key`."""
    groups = list(pd.concat([s.rows for s in series]).sort_index()[key].unique()) if key else [None]
    present = {g: [s.label for s in series if key is None or g in set(s.rows[key])] for g in groups}
    starts = dict(zip(groups, np.cumsum([0, *(len(present[g]) + 1 for g in groups)]), strict=False))
    handles = {}
    for label, rows, look in series:
        own = list(rows[key]) if key else [None] * len(rows)
        places = [starts[group] + present[group].index(label) for group in own]
        middle, low, high = _interval(rows, column)
        errors = np.nan_to_num(np.abs([middle - low, high - middle]))
        handles[label] = ax.barh(places, middle, 0.8, xerr=errors, color=look["color"])
        if len(groups) * len(series) <= 45:  # in the margin, clear of the marks for bounds
            for height, value in zip(places, rows[column], strict=True):
                ax.text(1.02, height, short(value), transform=ax.get_yaxis_transform(), va="center")
        if bound is not None:
            ax.vlines(
                rows[bound], np.add(places, -0.4), np.add(places, 0.4), color=style.BLACK, lw=2
            )
    if key is None:
        ax.set_yticks(
            range(len(series)), [literal(s.label.replace(r"\$", "$"), 22) for s in series]
        )
    else:
        centres = [starts[group] + (len(present[group]) - 1) / 2 for group in groups]
        ax.set_yticks(centres, [literal(group, 22) for group in groups])
        ax.set_ylabel(literal(key_name(key)))
    ax.yaxis.set_inverted(True)
    ax.margins(x=0.04, y=0.03)
    ax.tick_params(axis="y", length=0)
    style.tidy(ax, "x")
    return handles if key else {}
