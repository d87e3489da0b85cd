"""Observed numbers in `[values]`, with what the study says of them: censoring, closing, a fit."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator

from agents.distributions.base import Distribution
from agents.distributions.points import as_numbers, checked_weights
from agents.inference.estimate import Again, estimate
from agents.inference.fit import proper_name
from agents.inference.observations import Observations
from agents.support.compiled import Flags, Floats
from agents.support.errors import InputError, counted, fold, located
from agents.support.parameters import LARGEST_AMOUNT
from auctions.constraints.base import MOST_BIDDERS
from experiments.files.bids.logs import Columns, parts_of, spread
from experiments.files.bids.selection import MERGED, Keep, note_case, one_bid_each, require_bidder
from experiments.files.bids.values import BidKeys, complete_bids, read_bid_table
from experiments.files.schema import Model, Real
from experiments.files.tables.cells import gaps, read_amounts, read_labels
from experiments.files.tables.keys import Column
from experiments.files.tables.ledger import Ledger
from experiments.files.tables.numbers import is_missing, whole_readings
from experiments.files.tables.reading import Files
from experiments.files.tables.table import Table, cells_of
from experiments.study.inputs import Inputs
from experiments.study.logs.clues import codes_of

_TRUE = {"true", "t", "yes", "y", "1", "1.0", "1,0", "x", "wahr", "vrai", "verdadero", "ja"}
_FALSE = {"false", "f", "no", "n", "0", "0.0", "0,0", "", "falsch", "faux", "falso", "nein"}
_LONE = "fewer than 2 bidders"

Method = Annotated[str, AfterValidator(proper_name)]


class FileFitKeys(BidKeys):
    fit: Method | None = None
    censored: Column | None = None
    auction: Columns | None = None
    closing: Column | None = None
    bound: str | Real | None = None
    reserve: str | Real | None = None
    bidder: Column | None = None
    keep: Keep | None = None


class ListedFitKeys(Model):
    """Beside `points`, a list stands for each column."""

    weights: Any = None
    fit: Method | None = None
    censored: Any = None
    auction: Any = None
    closing: Any = None
    bound: Any = None
    reserve: Any = None
    bidder: Any = None
    keep: Keep | None = None


FIT_KEYS = ("fit", "censored", "auction", "closing", "bound", "reserve", "bidder", "keep")
_AMOUNTS, _LABELS = ("bound", "reserve"), ("auction", "bidder")


class Observed(NamedTuple):
    name: str
    data: Observations
    method: str | None
    again: Again | None = None

    def distribution(self) -> Distribution:
        return estimate(self.data, self.method, self.name, self.again)


class _Rows(NamedTuple):
    """`places` are the rows' numbers in messages, and `columns` the further columns by key.

    Amounts are floats, labels are codes with −1 for none, and the others are cells.
    """

    numbers: Floats
    weights: Floats
    places: NDArray[Any]
    columns: Mapping[str, NDArray[Any]]

    def only(self, kept: NDArray[Any]) -> "_Rows":
        columns = {key: column[kept] for key, column in self.columns.items()}
        return _Rows(self.numbers[kept], self.weights[kept], self.places[kept], columns)


def file_label(keys: BidKeys, rows: int) -> str:
    column = keys.column if isinstance(keys.column, str) else "bids"
    filters = [
        f"{name} " + " and ".join(f"{test} {bound}" for test, bound in wanted.items())
        if isinstance(wanted, Mapping)
        else str(wanted)
        for name, wanted in keys.where.items()
    ]
    return ", ".join([column, *filters]) + f" ({rows:,} rows)"


def observed_in_file(file: object, given: Mapping[str, object], inputs: Inputs) -> Observed:
    keys, ledger = FileFitKeys.read(given), Ledger()
    also = _columns(keys)

    def read(files: Files, keys: FileFitKeys, notices: list[str]) -> Observations:
        with ledger.naming_files(notices):
            table = read_bid_table(files, keys, notices, spread(also), ledger)
            if "censored" in also:
                table = _bounded_table(table, keys, notices)
            bids, weights, table = complete_bids(table, keys, notices)
            columns = {key: _read_column(table, key, notices) for key in also}
            return _observations(_Rows(bids, weights, table.rows, columns), keys, notices, ledger)

    data = inputs.read(file, read, keys)
    inputs.account(file, ledger)
    return Observed(file_label(keys, ledger.used + ledger.skipped.get(_LONE, 0)), data, keys.fit)


def _read_column(table: Table, key: str, notices: list[str]) -> NDArray[Any]:
    with located(key):
        if key in _AMOUNTS:
            return read_amounts(table, key)
        if key in _LABELS:
            labels = read_labels(table, parts_of(table, key), none_is_a_name=key == "auction")
            note_case(labels, table.rows, key, notices)
            return labels.codes
    return np.array(cells_of(table.columns[key]), dtype=object)


def _bounded_table(table: Table, keys: FileFitKeys, notices: list[str]) -> Table:
    """Censored rows get their bounds first, or those with no number would be skipped."""
    censored = table.distinct("censored").where(_is_true)
    if keys.bound is None:
        is_blank = (
            table.view(censored).distinct("column").where(lambda cell: whole_readings(cell) == {0})
        )
        _require_no_bound(is_blank | gaps(table, "column")[censored], notices)
        return table
    bounds = _read_column(table, "bound", notices) if "bound" in table.names else keys.bound
    bounds = np.where(censored, bounds, np.nan)
    own = np.isnan(bounds)
    bounds[own] = read_amounts(table.view(own), "column")
    place = table.columns.column_names.index("column")
    return replace(table, columns=table.columns.set_column(place, "column", [bounds]))


def _require_no_bound(blank: Flags, notices: list[str]) -> None:
    """`blank` says of each censored row whether its number is missing or 0."""
    advice = "Set `bound` to what such a row's value is known to exceed, such as the bid that lost."
    if len(blank) and blank.all():
        raise InputError(
            f"no censored row has a number above 0, so they would all be lost. {advice}"
        )
    if blank.any():
        notices.append(
            f"{counted(int(blank.sum()), 'censored row')} had no number above 0. {advice}"
        )


def observed_in_list(points: ArrayLike, given: Mapping[str, object], inputs: Inputs) -> Observed:
    keys = ListedFitKeys.read(given)
    values = as_numbers(points, "points", missing_allowed=True)
    weights = np.ones(len(values)) if keys.weights is None else as_numbers(keys.weights, "weights")
    checked_weights(weights, len(values))
    columns = {key: _listed_column(key, each, len(values)) for key, each in _columns(keys).items()}
    notices: list[str] = []
    if "censored" in columns:
        censored = np.array(list(map(_is_true, columns["censored"])))
        if keys.bound is None:
            _require_no_bound(np.nan_to_num(values[censored]) == 0, notices)
        else:
            bounds = columns.get("bound", keys.bound)
            values = np.where(censored & ~np.isnan(bounds), bounds, values)
    rows = _Rows(values, weights, np.arange(len(values)), columns).only(~np.isnan(values))
    name = counted(len(rows.numbers), "observation")
    if gone := len(values) - len(rows.numbers):
        notices.append(f"skipped {counted(gone, 'missing observation')}.")
    data = _observations(rows, keys, notices, Ledger())
    inputs.notices += [f"{name}: {notice}" for notice in notices]
    return Observed(name, data, keys.fit)


def _listed_column(key: str, column: Any, length: int) -> NDArray[Any]:
    listed = np.array(column, dtype=object)
    if listed.shape != (length,):
        raise InputError(f"`{key}` must be a list with one entry for each of the points.")
    if key in _AMOUNTS:
        return as_numbers(column, key, missing_allowed=True)
    cells = np.where(pd.isna(listed), "", listed)
    if key not in _LABELS:
        return cells
    return codes_of([str(cell).strip() for cell in cells])


def _of_winners(keys: FileFitKeys | ListedFitKeys) -> bool:
    return isinstance(keys.censored, str) and fold(keys.censored) == "winners"


def _columns(keys: FileFitKeys | ListedFitKeys) -> dict[str, Any]:
    """The keys that give a cell for each row."""
    _require_compatible(keys)
    columns = {"auction": keys.auction, "bidder": keys.bidder}
    columns["censored"] = None if _of_winners(keys) else keys.censored
    for key in ("closing", *_AMOUNTS):
        if not isinstance(getattr(keys, key), numbers.Real):
            columns[key] = getattr(keys, key)
    return {key: column for key, column in columns.items() if column is not None}


def _require_compatible(keys: FileFitKeys | ListedFitKeys) -> None:
    if _of_winners(keys) and keys.closing is not None:
        raise InputError(
            'give only one of `closing` and censored = "winners": a closing price is no winner\'s.'
        )
    if _of_winners(keys) and keys.auction is None:
        raise InputError('censored = "winners" needs `auction`, to say which auction a bid is in.')
    if keys.auction is not None and not _of_winners(keys) and keys.bidder is None:
        raise InputError('`auction` applies only with censored = "winners", or with `bidder`.')
    if keys.bidder is not None and keys.auction is None:
        raise InputError("`bidder` needs `auction`, since a bidder's rows merge only within one.")
    require_bidder(keys.keep, keys.bidder)
    if keys.bound is not None and (keys.censored is None or _of_winners(keys)):
        raise InputError("`bound` needs a `censored` column, to say which rows it bounds.")
    if keys.reserve is not None and keys.closing is not None:
        raise InputError(
            "`reserve` cannot be fitted together with `closing`. Give every bid, or leave out "
            "`reserve` to fit the values of the bidders who met it."
        )


def _observations(
    rows: _Rows, keys: FileFitKeys | ListedFitKeys, notices: list[str], ledger: Ledger
) -> Observations:
    if "auction" in rows.columns and (unnamed := rows.columns["auction"] < 0).any():
        raise InputError(f"auction: row {rows.places[unnamed][0]} names no auction.")
    if "bidder" in rows.columns:
        auction, bidder = rows.columns["auction"], rows.columns["bidder"]
        kept = one_bid_each(auction, bidder, rows.numbers, keys.keep, "highest", notices)
        ledger.skip(MERGED, len(rows.numbers) - len(kept))
        rows = rows.only(kept)
    values, weights = rows.numbers, as_numbers(rows.weights, "weights").copy()
    checked_weights(weights, len(values))
    if values.max() > LARGEST_AMOUNT:
        raise InputError(f"numbers must be at most {LARGEST_AMOUNT:g}; use a larger unit.")
    if (values < 0).any():
        notices.append(f"counted {counted(int((values < 0).sum()), 'negative number')} as 0.")
    values = np.maximum(values, 0.0)
    censored, bidders, reserves = np.zeros(len(values), dtype=np.bool_), None, None
    if _of_winners(keys):
        censored = _winners(rows)
    elif "censored" in rows.columns:
        with located("censored"):
            censored = np.array(list(map(_flag, rows.columns["censored"], rows.places)))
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
        ledger.skip(_LONE, lone)
        weights[bidders < 2] = 0
    if keys.reserve is not None:
        with located("reserve"):
            reserves = _reserves(rows, values, keys.reserve, notices)
    if not weights[~censored].any():
        raise InputError("every row is censored or has no weight, so no value is known.")
    return Observations.of(values, weights, censored, bidders, reserves)


def _reserves(rows: _Rows, values: Floats, given: Any, notices: list[str]) -> Floats:
    reserves = np.broadcast_to(rows.columns.get("reserve", given), len(values)).astype(np.float64)
    if empty := int(np.isnan(reserves).sum()):
        notices.append(f"{counted(empty, 'row')} with nothing under `reserve` had none.")
    reserves = np.fmax(reserves, 0.0)
    if (short := values < reserves).any():
        raise InputError(
            f"row {rows.places[short][0]} has {values[short][0]:g}, which is below its reserve of "
            f"{reserves[short][0]:g}. If such bids were seen too, leave out `reserve`."
        )
    return reserves


def _winners(rows: _Rows) -> Flags:
    """One row of each auction: the first with its highest bid."""
    order = np.lexsort([-rows.numbers, rows.weights == 0])
    firsts = np.unique(rows.columns["auction"][order], return_index=True)[1]
    winners = np.zeros(len(order), dtype=np.bool_)
    winners[order[firsts]] = True
    return winners


def _is_true(cell: object) -> bool:
    return str(cell).strip().casefold() in _TRUE


def _flag(cell: object, place: int) -> bool:
    text = str(cell).strip().casefold()
    if text not in _TRUE and text not in _FALSE:
        raise InputError(f"row {place} has {cell!r}. Write true or false, yes or no, or 1 or 0.")
    return text in _TRUE


def _bidders(rows: _Rows, closing: object) -> list[int]:
    if "closing" not in rows.columns:
        return [_count(closing, "it is")] * len(rows.numbers)
    cells = zip(rows.columns["closing"], rows.places, strict=True)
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
