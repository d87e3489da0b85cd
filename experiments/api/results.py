"""The results of a run, and the folder that stores them."""

import importlib.metadata
import json
import math
import os
import platform
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from agents.support.errors import InputError, located
from experiments.files import folders
from experiments.files.version import VERSION
from experiments.reporting.spreadsheet import to_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from experiments.study.load import Study

FORMAT = 1
_LIBRARIES = ("numpy", "scipy", "numba", "simpy", "networkx")


class Results:
    """`table` has a row for each sweep point and mechanism. `notices` qualify it."""

    def __init__(
        self,
        title: str,
        table: pd.DataFrame,
        swept: list[str],
        notices: list[str],
        details: Callable[[], dict[str, Any]],
    ) -> None:
        self.title, self.table, self.swept, self.notices = title, table, swept, notices
        self._details = details

    @classmethod
    def of_study(cls, study: "Study", table: pd.DataFrame, notices: list[str]) -> "Results":
        return cls(study.title, table, list(study.points[0].swept), notices, _Details(study))

    @cached_property
    def record(self) -> dict[str, Any]:
        """What `run.json` holds. The table, plots and report can be rebuilt from it alone."""
        head = {"format": FORMAT, "title": self.title, "swept": self.swept, "notices": self.notices}
        return head | self._details() | {"table": frame_to_json(self.table)}

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write results.csv, run.json, the plots and report.html, and return the report's path."""
        from experiments.reporting.report import write_report

        folder = Path(folder)
        folders.require_unused(folder, overwrite=overwrite)
        record = json.dumps(self.record, ensure_ascii=False, allow_nan=False, indent=1)
        folders.write_atomically(folder / folders.RECORD, record.encode())
        folders.write_atomically(folder / folders.TABLE, to_csv(self.table))
        return write_report(self, folder, replacing=overwrite)

    def plot(self, measure: str = "revenue", ax: "Axes | None" = None) -> "Axes":
        """Plot "revenue", "welfare", "revenue_ratio", "welfare_ratio" or "tradeoff"."""
        from experiments.reporting.plots import plot

        return plot(self, measure, ax)

    def __repr__(self) -> str:
        from experiments.reporting.terminal import results_as_text

        return results_as_text(self)

    def _repr_html_(self) -> str:
        from experiments.reporting.report import notebook_html

        return notebook_html(self)


class _Details:
    """Worked out only when results are saved, since it draws curves and holds an auction."""

    def __init__(self, study: "Study") -> None:
        self._study = study

    def __call__(self) -> dict[str, Any]:
        from experiments.results.describing import portraits
        from experiments.results.tracing import example_auction

        study = self._study
        versions = {name: importlib.metadata.version(name) for name in _LIBRARIES}
        engines = {point.engine_for(m) for point in study.points for m in point.mechanisms}
        return {
            "study_file": Path(study.file).name,
            "study": study.resolved,
            "seed": study.keys[0].seed,
            "engines": sorted(engines) or ["batch"],
            "versions": {"prophet-auctions": VERSION, "python": platform.python_version()}
            | versions,
            "inputs": study.inputs.hashes,
            "fingerprint": study.fingerprint,
            "distributions": portraits(study),
            "example": frame_to_json(example_auction(study)),
        }


def load(folder: str | os.PathLike[str]) -> Results:
    """The results stored in a folder. None of the study's code or data is needed."""
    path = Path(folder) / folders.RECORD
    with located(str(path)):
        if not path.is_file():
            unfinished = (Path(folder) / folders.CHECKPOINT).exists()
            raise InputError(
                "the run is unfinished; finish it with --resume."
                if unfinished
                else "there is no such file. Give the folder that a run wrote."
            )
        try:
            record = json.loads(path.read_bytes())
            if record["format"] != FORMAT:
                raise InputError(
                    f"it has format {record['format']!r}, and this version reads {FORMAT}. "
                    "Upgrade prophet-auctions."
                )
            if missing := {"study", "versions", "distributions", "example"} - set(record):
                raise KeyError(missing.pop())
            table = frame_from_json(record["table"])
            return Results(record["title"], table, record["swept"], record["notices"], record.copy)
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(f"it is damaged ({type(error).__name__}: {error}).") from None


def frame_to_json(frame: pd.DataFrame) -> dict[str, Any]:
    """Column by column, with every bit of every number. Missing is null and infinite is "inf"."""

    def cell(value: Any) -> Any:
        return None if pd.isna(value) else "inf" if value == math.inf else value

    kinds = {"f": "float", "i": "int", "b": "flag"}
    return {
        str(name): {
            "type": kinds.get(column.dtype.kind, "text"),
            "cells": [*map(cell, column.tolist())],
        }
        for name, column in frame.items()
    }


def frame_from_json(columns: dict[str, Any]) -> pd.DataFrame:
    types: dict[str, Any] = {"float": "float64", "int": "int64", "flag": "boolean", "text": None}
    return pd.DataFrame(
        {
            name: pd.Series(each["cells"], dtype=types[each["type"]])
            for name, each in columns.items()
        }
    )
