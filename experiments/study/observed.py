"""Observed numbers in `[values]`, with what the study says of them: censoring, closing, a fit."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import AfterValidator

from agents.distributions.base import Distribution
from agents.distributions.points import LARGEST_VALUE, as_numbers, checked_weights
from agents.inference.estimate import estimate
from agents.inference.fit import proper_name
from agents.inference.observations import Observations
from agents.support.compiled import Flags, Floats
from agents.support.errors import InputError, counted, fold, located
from auctions.constraints.base import MOST_BIDDERS
from experiments.files.bids.values import BidKeys, read_bids
from experiments.files.schema import Model
from experiments.files.tables.keys import Column
from experiments.files.tables.numbers import is_missing, whole_readings
from experiments.files.tables.reading import Files
from experiments.files.tables.table import cells_of
from experiments.study.inputs import Inputs

_TRUE = {"true", "t", "yes", "y", "1", "1.0", "1,0", "x", "wahr", "vrai", "verdadero", "ja"}
_FALSE = {"false", "f", "no", "n", "0", "0.0", "0,0", "", "falsch", "faux", "falso", "nein"}

Method = Annotated[str, AfterValidator(proper_name)]


class FileFitKeys(BidKeys):
    fit: Method | None = None
    censored: Column | None = None
    auction: Column | None = None
    closing: Column | None = None


class ListedFitKeys(Model):
    """Beside `points`, a list stands for each column."""

    weights: Any = None
    fit: Method | None = None
    censored: Any = None
    auction: Any = None
    closing: Any = None


FIT_KEYS = ("fit", "censored", "auction", "closing")


class Observed(NamedTuple):
    name: str
    data: Observations
    method: str | None

    def distribution(self) -> Distribution:
        return estimate(self.data, self.method, self.name)


class _Rows(NamedTuple):
    """`places` are the rows' numbers in messages, and `cells` the further columns by key."""

    numbers: Floats
    weights: Floats
    places: Sequence[int]
    cells: Mapping[str, Sequence[object]]


def file_label(keys: BidKeys, rows: int) -> str:
    column = keys.column if isinstance(keys.column, str) else "bids"
    return ", ".join([column, *map(str, keys.where.values())]) + f" ({rows:,} rows)"


def observed_in_file(file: object, given: Mapping[str, object], inputs: Inputs) -> Observed:
    keys = FileFitKeys.read(given)
    also = _columns(keys)

    def read(files: Files, keys: FileFitKeys, notices: list[str]) -> tuple[Observations, int]:
        bids, weights, table = read_bids(files, keys, notices, also)
        inputs.account(file, table.ledger)
        cells = {key: cells_of(table.columns[key]) for key in also}
        rows = _Rows(bids, weights, table.rows.tolist(), cells)
        return _observations(rows, keys, notices), len(bids)

    data, count = inputs.read(file, read, keys)
    return Observed(file_label(keys, count), data, keys.fit)


def observed_in_list(points: ArrayLike, given: Mapping[str, object], inputs: Inputs) -> Observed:
    keys = ListedFitKeys.read(given)
    values = as_numbers(points, "points", missing_allowed=True)
    weights = np.ones(len(values)) if keys.weights is None else as_numbers(keys.weights, "weights")
    checked_weights(weights, len(values))
    kept = np.flatnonzero(~np.isnan(values))
    cells = {}
    for key, column in _columns(keys).items():
        listed = np.array(column, dtype=object)
        if listed.shape != values.shape:
            raise InputError(f"`{key}` must be a list with one entry for each of the points.")
        cells[key] = np.where(pd.isna(listed), "", listed)[kept].tolist()
    name, notices = counted(len(kept), "observation"), []
    if len(kept) < len(values):
        notices.append(f"skipped {counted(len(values) - len(kept), 'missing observation')}.")
    data = _observations(_Rows(values[kept], weights[kept], kept.tolist(), cells), keys, notices)
    inputs.notices += [f"{name}: {notice}" for notice in notices]
    return Observed(name, data, keys.fit)


def _of_winners(keys: FileFitKeys | ListedFitKeys) -> bool:
    return isinstance(keys.censored, str) and fold(keys.censored) == "winners"


def _columns(keys: FileFitKeys | ListedFitKeys) -> dict[str, Any]:
    """The keys that give a cell for each row."""
    if _of_winners(keys) and keys.closing is not None:
        raise InputError(
            'give only one of `closing` and censored = "winners": a closing price is no winner\'s.'
        )
    if _of_winners(keys) and keys.auction is None:
        raise InputError('censored = "winners" needs `auction`, to say which auction a bid is in.')
    if keys.auction is not None and not _of_winners(keys):
        raise InputError('`auction` applies only with censored = "winners".')
    columns = {
        "auction": keys.auction,
        "censored": None if _of_winners(keys) else keys.censored,
        "closing": None if isinstance(keys.closing, numbers.Real) else keys.closing,
    }
    return {key: column for key, column in columns.items() if column is not None}


def _observations(
    rows: _Rows, keys: FileFitKeys | ListedFitKeys, notices: list[str]
) -> Observations:
    values, weights = rows.numbers, as_numbers(rows.weights, "weights").copy()
    checked_weights(weights, len(values))
    if values.max() > LARGEST_VALUE:
        raise InputError(f"numbers must be at most {LARGEST_VALUE:g}; use a larger unit.")
    if (values < 0).any():
        notices.append(f"counted {counted(int((values < 0).sum()), 'negative number')} as 0.")
    censored, bidders = np.zeros(len(values), dtype=np.bool_), None
    if "auction" in rows.cells:
        censored = _winners(rows)
    elif "censored" in rows.cells:
        with located("censored"):
            censored = np.array(list(map(_flag, rows.cells["censored"], rows.places)))
    if keys.closing is not None:
        with located("closing"):
            bidders = np.array(_bidders(rows, keys.closing))
        if (bidders < 2).all():
            raise InputError("`closing`: a closing price needs at least 2 bidders.")
        if lone := int((bidders < 2).sum()):
            notices.append(
                f"skipped {counted(lone, 'row')} with fewer than 2 bidders, "
                "where no second-highest value is known."
            )
        weights[bidders < 2] = 0
    if not weights[~censored].any():
        raise InputError("every row is censored or has no weight, so no value is known.")
    return Observations.of(np.maximum(values, 0.0), weights, censored, bidders)


def _winners(rows: _Rows) -> Flags:
    """One row of each auction: the first with its highest bid."""
    labels = [str(cell).strip() for cell in rows.cells["auction"]]
    if "" in labels:
        raise InputError(f"auction: row {rows.places[labels.index('')]} names no auction.")
    order = np.lexsort([-rows.numbers, rows.weights == 0])
    firsts = np.unique(np.array(labels, dtype=object)[order], return_index=True)[1]
    winners = np.zeros(len(labels), dtype=np.bool_)
    winners[order[firsts]] = True
    return winners


def _flag(cell: object, place: int) -> bool:
    text = str(cell).strip().casefold()
    if text not in _TRUE and text not in _FALSE:
        raise InputError(f"row {place} has {cell!r}. Write true or false, yes or no, or 1 or 0.")
    return text in _TRUE


def _bidders(rows: _Rows, closing: object) -> list[int]:
    if "closing" not in rows.cells:
        return [_count(closing, "it is")] * len(rows.numbers)
    cells = zip(rows.cells["closing"], rows.places, strict=True)
    return [_count(cell, f"row {place} has") for cell, place in cells]


def _count(cell: object, place: str) -> int:
    """A missing count is 0, so that its row is skipped."""
    text = str(cell).strip()
    if is_missing(text):
        return 0
    readings = whole_readings(text)
    if len(readings) != 1 or not 0 <= min(readings) <= MOST_BIDDERS:
        raise InputError(f"{place} {cell!r}, and a whole number of bidders is needed.")
    return min(readings)
