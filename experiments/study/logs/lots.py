"""Read a log with what is known of its lots, and leave out, with a count, what cannot be used."""

import numpy as np

from agents.inference.covariates import regress
from agents.inference.recovery.rivals import places_of
from agents.sources.logged import Log
from agents.support.compiled import Flags, Floats, Ints
from agents.support.errors import InputError, counted, located
from environments.plans.replay.goods import Goods
from environments.plans.replay.lots import Lots, SoldBy
from experiments.files.bids.logs import LogRows, read_log
from experiments.files.limits import MOST_LOG_BYTES
from experiments.files.tables.reading import Files
from experiments.study.inputs import Inputs
from experiments.study.logs.keys import Covariates, LotKeys

_MOST_SEGMENTS = 10_000
_ROUNDING = 1e-12


def build_lots(keys: LotKeys, goods: Goods, inputs: Inputs) -> Lots:
    _require_sense(keys, goods)

    def read(files: Files, keys: LotKeys, notices: list[str]) -> Lots:
        covariates = keys.covariates or Covariates()
        given = {"reserve": keys.reserve, "unsold": keys.unsold}
        amounts: dict[str, str | int] = {k: v for k, v in given.items() if isinstance(v, str)}
        amounts |= {} if keys.scale is None else {"scale": keys.scale}
        amounts |= {f"covariates (log of {each})": each for each in covariates.log}
        labels = {f"covariates (levels of {each})": (each,) for each in covariates.levels}
        segment = {} if keys.segment is None else {"segment": keys.segment}
        keep = "lowest" if keys.lowest_wins else "highest"
        rows = read_log(
            files, keys, notices, amounts=amounts, labels={**labels, **segment}, usual_keep=keep
        )
        inputs.account(keys.file, rows.ledger)
        with rows.ledger.naming_files(notices):
            return _Sifting(rows, keys, notices).lots(goods)

    return inputs.read(keys.file, read, keys, MOST_LOG_BYTES)


def _require_sense(keys: LotKeys, goods: Goods) -> None:
    if keys.scale is not None and keys.covariates is not None:
        raise InputError("give only one of `scale` and `covariates`.")
    if keys.covariates is not None and not (keys.covariates.log or keys.covariates.levels):
        raise InputError("`covariates` needs some columns, as in {log = [...], levels = [...]}.")
    if keys.within is not None and not keys.within[0] < keys.within[1]:
        raise InputError(f"`within` is [low, high], and {keys.within[0]:g} is not the lower.")
    if keys.sold_by == SoldBy.ASCENDING and goods.layers != {1: 1.0}:
        raise InputError('sold_by = "ascending" is for a single item. Leave out [constraint].')
    if goods.clicks and (keys.lowest_wins or keys.unsold is not None):
        raise InputError("positions take neither `lowest_wins` nor `unsold`.")


class _Sifting:
    """`columns` have an entry for each auction, which is NaN if none of its rows has one."""

    def __init__(self, rows: LogRows, keys: LotKeys, notices: list[str]) -> None:
        self._keys, self._notices, self._ledger = keys, notices, rows.ledger
        self._log, self._rows = Log(rows.labels, rows.start, rows.bids), rows.rows
        self._labels = rows.labels
        self._names = {key: labels.names for key, labels in rows.labelled.items()}
        self._about: dict[str, object] = {}
        codes = {k: np.where(v.codes < 0, np.nan, v.codes) for k, v in rows.labelled.items()}
        self._columns = {
            key: self._by_auction(key, each) for key, each in (rows.amounts | codes).items()
        }

    def lots(self, goods: Goods) -> Lots:
        keys, columns = self._keys, self._columns
        self._require_usable_cells()
        self._find_scales()
        scale = columns.get("scale", 1.0)
        for key in ("reserve", "unsold"):
            if key in columns:
                columns[key] = columns[key] / scale
            elif (amount := getattr(keys, key)) is not None:
                columns[key] = np.full(len(self._log.sizes), float(amount))
        self._skip_beyond_the_reserve()
        self._skip_outside_within()
        if not len(self._log.bids):
            raise InputError("no bid is left. " + " ".join(self._notices[-3:]))
        bounds, names = self._segments()
        self._ledger.require_balance(len(self._log.bids))
        sold_by = None if keys.sold_by is None else SoldBy(keys.sold_by)
        amounts = (columns.get("scale"), columns.get("reserve"), columns.get("unsold"))
        market = (sold_by, keys.lowest_wins, keys.rivals_known)
        return Lots(self._log, goods, bounds, names, *market, *amounts, about=self._about)

    def _by_auction(self, key: str, cells: Floats) -> Floats:
        """`cells` are those of the bids, and then one for each auction that has none."""
        log, held = self._log, self._log.sizes > 0
        of_bids, column = cells[: len(log.bids)], np.empty(len(held))
        column[~held] = cells[len(log.bids) :]
        column[held] = np.fmin.reduceat(of_bids, log.start[:-1][held])
        if len(differing := np.flatnonzero(of_bids > np.repeat(column, log.sizes))):
            place = differing[0]
            auction = int(np.searchsorted(log.start, place, side="right")) - 1
            one, other = (
                repr(self._names[key][int(cell)]) if key in self._names else f"{cell:.15g}"
                for cell in (of_bids[place], column[auction])
            )
            raise InputError(
                f"{key}: row {self._rows[place]} has {one}, and another row of auction "
                f"{log.labels[auction]!r} has {other}. It must be the same throughout an auction."
            )
        return column

    def _require_usable_cells(self) -> None:
        for key in list(self._columns):
            cells = self._columns[key]
            if (cells < 0).any():
                auction = int(np.argmax(cells < 0))
                raise InputError(
                    f"{key}: auction {self._log.labels[auction]!r} has {cells[auction]:g}, "
                    "and it must not be negative."
                )
            if key == "reserve" and not self._keys.lowest_wins:
                if missing := int(np.isnan(cells).sum()):
                    self._notices.append(
                        f"{counted(missing, 'auction')} with an empty `reserve` had none."
                    )
                self._columns[key] = np.nan_to_num(cells)
            elif key == "scale" or key.startswith("covariates (log"):
                self._skip_auctions(~(cells > 0), f"`{key}` is 0 or missing")
            else:
                self._skip_auctions(np.isnan(cells), f"`{key}` is missing")

    def _find_scales(self) -> None:
        keys, columns = self._keys, self._columns
        if keys.scale is not None:
            self._about["scale"] = keys.scale if isinstance(keys.scale, str) else "scale"
        if keys.covariates is None or not self._log.bids.any():
            return
        logged = [each for key, each in columns.items() if key.startswith("covariates (log")]
        levels = [
            np.unique(each, return_inverse=True)[1]
            for key, each in columns.items()
            if key.startswith("covariates (levels")
        ]
        with located("covariates"):
            found = regress(self._log.bids, self._log.sizes, logged, levels)
        columns["scale"] = found.scales
        slopes = dict(zip(map(str, dict.fromkeys(keys.covariates.log)), found.slopes, strict=True))
        self._about |= {"scale": "predicted bid", "coefficients": slopes}
        listed = ", ".join(f"{slope:.4f} for {name}" for name, slope in slopes.items())
        self._notices.append(
            f"the covariates explain {found.explained:.0%} of the variance of the bids' logarithms"
            + (f", with coefficients {listed}." if listed else ".")
        )

    def _skip_beyond_the_reserve(self) -> None:
        if "reserve" not in self._columns:
            return
        log, lowest_wins = self._log, self._keys.lowest_wins
        reserves, scaled = np.repeat(self._columns["reserve"], log.sizes), self._scaled_bids()
        over = (scaled - reserves) * (1 if lowest_wins else -1)
        beyond = over > _ROUNDING * reserves
        if not beyond.any():
            return
        side = "above the ceiling" if lowest_wins else "below the reserve"
        notice = f"skipped {counted(int(beyond.sum()), 'bid')} {side}, which could not win"
        notice += f"; the first is in row {self._rows[beyond][0]}."
        if (
            beyond.mean() > 0.5
            and "scale" in self._columns
            and not isinstance(self._keys.reserve, str)
        ):
            notice += " A number for `reserve` is a multiple of the scale."
        self._notices.append(notice)
        self._ledger.skip(side, int(beyond.sum()))
        start = np.r_[0, np.cumsum(~beyond)][log.start]
        self._log, self._rows = Log(log.labels, start, log.bids[~beyond]), self._rows[~beyond]

    def _skip_outside_within(self) -> None:
        if self._keys.within is not None:
            (low, high), scaled = self._keys.within, self._scaled_bids()
            outside = np.r_[0, np.cumsum((scaled < low) | (scaled > high))][self._log.start]
            self._skip_auctions(np.diff(outside) > 0, "a bid is outside `within`")

    def _scaled_bids(self) -> Floats:
        log = self._log
        if "scale" not in self._columns:
            return log.bids
        return log.bids / np.repeat(self._columns["scale"], log.sizes)

    def _segments(self) -> tuple[Ints, list[str]]:
        if "segment" not in self._columns:
            return np.array([0, len(self._log.sizes)]), []
        codes, counts = np.unique(self._columns["segment"], return_counts=True)
        if len(codes) > _MOST_SEGMENTS:
            raise InputError(
                f"`segment` makes {len(codes):,} segments, and at most {_MOST_SEGMENTS:,} are "
                "allowed. Use a coarser column, or `covariates`."
            )
        self._keep(np.argsort(self._columns["segment"], kind="stable"))
        return np.r_[0, np.cumsum(counts)], [self._names["segment"][int(code)] for code in codes]

    def _skip_auctions(self, skipped: Flags, reason: str) -> None:
        if skipped.any():
            first = self._log.labels[int(np.argmax(skipped))]
            self._notices.append(
                f"left out {counted(int(skipped.sum()), 'auction')} where {reason}; "
                f"the first is {first!r}."
            )
            self._ledger.skip(reason, int(self._log.sizes[skipped].sum()))
            self._keep(np.flatnonzero(~skipped))

    def _keep(self, auctions: Ints) -> None:
        log = self._log
        start = np.r_[0, np.cumsum(log.sizes[auctions])]
        places = places_of(log.start, auctions)
        self._labels = self._labels.take(auctions)
        self._log = Log(self._labels, start, log.bids[places])
        self._rows = self._rows[places]
        self._columns.update({key: each[auctions] for key, each in self._columns.items()})
