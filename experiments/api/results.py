"""The results of a run as users hold them: to show, plot, save and load."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.files import folders
from experiments.reporting.spreadsheet import to_csv
from experiments.results.findings import EXTRAS, Findings
from experiments.results.record import read_record

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Results(Findings):
    """What `run` and `load` return. It shows as a summary at a prompt and in a notebook.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each sweep point and mechanism, with means, ratios, intervals and guarantees.
    title : str
    swept : list of str
        The swept keys, which are the table's first columns.
    notices : list of str
        What a reader should know before trusting the table.
    record : dict
        The contents of `run.json`.
    """

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write results.csv, run.json, the plots and report.html, and return the report's path.

        Parameters
        ----------
        folder : path
            It is made if it is missing.
        overwrite : bool
            Whether earlier results there may be replaced.
        """
        from experiments.reporting.report import write_report

        folder = Path(folder)
        folders.require_unused(folder, overwrite=overwrite)
        record = json.dumps(self.record, ensure_ascii=False, allow_nan=False, indent=1)
        folders.write_atomically(folder / folders.RECORD, record.encode())
        folders.write_atomically(folder / folders.TABLE, to_csv(self.table))
        return write_report(self, folder, replacing=overwrite)

    def plot(self, measure: str = "revenue", ax: "Axes | None" = None) -> "Axes":
        """Draw one of the report's plots, and return its axes.

        Parameters
        ----------
        measure : str
            "revenue", "welfare", "revenue_ratio", "welfare_ratio" or "tradeoff". With a baseline,
            "revenue_lift" or "welfare_lift"; with two swept keys of a mechanism, "revenue_map" or
            "welfare_map"; with an equilibrium, "bids"; for a log, "cumulative", "reserves" or
            "recovered", and for a buyer's "cost" or "cost_lift"; and for a repeated market,
            "revenue_by_round", "bids_by_round" or "spend".
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        """
        from experiments.reporting.plots import plot

        return plot(self, measure, ax)

    def __repr__(self) -> str:
        from experiments.reporting.terminal import results_as_text

        return results_as_text(self)

    def _repr_html_(self) -> str:
        from experiments.reporting.report import notebook_html

        return notebook_html(self)


def load(folder: str | os.PathLike[str]) -> Results:
    """Open the results that a run stored. None of the study's code or data is needed.

    Parameters
    ----------
    folder : path
        A folder that `run`, `Results.save` or `auctions run` wrote, in any release.

    Returns
    -------
    Results
    """
    record, table = read_record(Path(folder))
    extras = {key: record[key] for key in EXTRAS if key in record}
    return Results(record["title"], table, record["swept"], record["notices"], record.copy, extras)
