"""Build `[log]`, which takes the place of `[values]`."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from agents.sources.logged import Log
from agents.support.errors import InputError, counted, fold, located, match_name
from agents.support.parameters import whole_number
from auctions.constraints.base import MOST_BIDDERS
from environments.plans.replay.plan import SHORT_LOG, Replay, usual_refit
from experiments.files.bids.logs import LogKeys, read_log
from experiments.files.limits import MOST_LOG_BYTES
from experiments.files.schema import Whole, spelled
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys

Count = Annotated[Whole, Field(ge=1, le=10**12)]
_AS_VALUES = (
    "The logged bids are taken as the bidders' values, and bidders are assumed not to react to "
    "a change of mechanism."
)


class ReplayKeys(LogKeys):
    """From Python, `file` may be a table of pandas, Polars or Arrow."""

    file: object
    name: str | None = None
    warmup: Annotated[Whole, Field(ge=0)] = 10
    window: Count | None = None
    refit: Count | None = None


def build_replay(keys: StudyKeys, inputs: Inputs) -> Replay:
    _refuse_what_needs_fixed_bidders(keys)
    with located("constraint"):
        units = _units(keys.constraint)
    with located("log"):
        read = ReplayKeys.read(keys.log)
        of_file = {key: getattr(read, key) for key in ("file", *LogKeys.model_fields)}
        log = inputs.once(("log", of_file), lambda: _read(read, inputs))
        _require_auctions(log, read.warmup)
    refit = read.refit or usual_refit(len(log.sizes))
    inputs.notices.append(_AS_VALUES)
    clock = (keys.arrivals.horizon, keys.arrivals.patience, keys.arrivals.service_time)
    if read.time is not None and any(each is not None for each in clock):
        inputs.notices.append(
            "The log's `time` sets only the order of bids. For [arrivals], bidders come one unit "
            "of time apart, or at `rate`."
        )
    if read.refit is None and refit > 1:
        inputs.notices.append(
            f"The log has over {SHORT_LOG:,} auctions, so what the mechanisms know is renewed "
            f"every {refit:,} of them. Set `refit` in [log] to change that."
        )
    with located("draw.auction"):
        shown = _place_of(keys.draw.auction, log, read.warmup, keys.draw.trial)
    parts = (log, read.warmup, read.window, refit, units, keys.seed, keys.trials, shown)
    return inputs.once(("replay", parts), lambda: Replay(*parts))


def _read(keys: ReplayKeys, inputs: Inputs) -> Log:
    rows = inputs.read(keys.file, read_log, keys, MOST_LOG_BYTES)
    inputs.account(keys.file, rows.ledger)
    return Log(rows.labels, rows.start, rows.bids)


def _require_auctions(log: Log, warmup: int) -> None:
    if not log.sizes[warmup:].any():
        raise InputError(
            f"it has {counted(len(log.sizes), 'auction')}, and with the first {warmup:,} as "
            "`warmup` none with a bid is left to replay. Lower `warmup`."
        )
    whole_number(int(log.sizes.max()), "the number of bids in one auction", 1, MOST_BIDDERS)


def _units(given: object) -> int | None:
    """The rank of a uniform constraint, or None for a single item."""
    if given is None:
        return None
    allowed = 'give {kind = "single-item"} or {kind = "uniform", rank = 2}, or leave it out'
    if not isinstance(given, Mapping) or "bidders" in map(fold, map(str, given)):
        raise InputError(f"each auction of a log has its own bidders, so {allowed}.")
    kind = next((value for key, value in given.items() if fold(str(key)) == "kind"), None)
    if kind is not None and fold(str(kind)) not in ("single-item", "uniform"):
        raise InputError(f"a log cannot be replayed on a {kind} constraint: {allowed}.")
    keys = spelled(given, ("kind", "name", "rank"))
    if kind is not None and ("rank" in keys) != (fold(str(kind)) == "uniform"):
        raise InputError(f"{allowed}.")
    return whole_number(keys["rank"], "rank", 1, MOST_BIDDERS) if "rank" in keys else None


def _place_of(label: str | int | float | None, log: Log, warmup: int, default: int) -> int:
    """Among the replayed auctions."""
    if label is None:
        return default
    labels, text = list(log.labels), f"{label:.15g}" if isinstance(label, float) else str(label)
    # A suggestion is worth its time only in a short log.
    index = labels.index(text if text in labels else match_name(text, labels[:5000], "auction"))
    if index < warmup:
        raise InputError(
            f"auction {text} is among the first {warmup:,}, which are only history. "
            "Pick a later one, or lower `warmup`."
        )
    if not log.sizes[index]:
        raise InputError(f"auction {text} has no valid bid, so there is nothing to replay.")
    return index - warmup


def _refuse_what_needs_fixed_bidders(keys: StudyKeys) -> None:
    arrivals, bidders = keys.arrivals, keys.bidders
    given = {"[values]": keys.values, "[samples]": keys.samples, "`precision`": keys.precision}
    given |= {"`correlation`": bidders.correlation, "`participation`": bidders.participation}
    for key in (key for key, value in given.items() if value is not None):
        raise InputError(f"a [log] is replayed whole and as it stands, so it takes no {key}.")
    by_bidder = [("order", arrivals.order), ("times", arrivals.times), ("shading", bidders.shading)]
    for entry in keys.mechanisms:
        by_bidder += [("reserve", entry.reserve), *entry.settings.items()]
    for bidding in (bidders.bidding, *(entry.bidding for entry in keys.mechanisms)):
        if isinstance(bidding, Mapping):
            by_bidder += [(key, value) for key, value in bidding.items() if fold(key) == "shading"]
    for key, value in by_bidder:
        if isinstance(value, list | tuple | range | np.ndarray):
            raise InputError(
                f"each auction of a log has its own bidders, so `{key}` cannot be a list."
            )
