"""The table of fits, on a terminal and as CSV."""

import pandas as pd
from rich.console import Console

from experiments.reporting.spreadsheet import to_csv
from experiments.reporting.terminal import add_row, new_table, print_notices, say
from experiments.reporting.wording import number

_HEADERS = (
    *("family", "parameters", "log\nlik.", "AIC", "distance"),
    *("mean", "monopoly\nprice", "shape"),
)


def print_fits(console: Console, fits: pd.DataFrame) -> None:
    for data, rows in fits.groupby("data", sort=False):
        say(console, f"Fits to {data}", "bold")
        table = new_table(_HEADERS, left=2)
        table.columns[1].no_wrap = True
        for row in rows.to_dict("records"):
            first, *others = [f"{k}={v:.5g}" for k, v in row["parameters"].items()] or [""]
            cells = [
                row["family"] + ("*" if row["chosen"] else ""),
                first,
                *(_score(row[key]) for key in ("log_likelihood", "aic")),
                f"{row['distance']:.3f}" + ("!" if row["poor"] else " "),
                *(number(row[key], 4) for key in ("mean", "monopoly_price")),
                "MHR" if row["mhr"] else "reg." if row["regular"] else "",
            ]
            style = "bold" if row["chosen"] else None
            add_row(table, cells, style)
            for parameter in others:
                add_row(table, ["", parameter], style)
        console.print(table)
        console.print()
    key = "A lower AIC is better. The distance is the largest gap to the data's CDF."
    if fits["poor"].any():
        key += " ! marks a poor fit."
    if fits["chosen"].any():
        key += " * marks the study's `fit`."
    say(console, f"{key} reg. is regular, but not MHR.", "dim")
    print_notices(console, fits.attrs["notices"])


def fits_as_csv(fits: pd.DataFrame) -> bytes:
    written = [", ".join(f"{k}={v!r}" for k, v in each.items()) for each in fits["parameters"]]
    return to_csv(fits.assign(parameters=written))


def _score(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.{int(abs(value) < 1e5)}f}"
