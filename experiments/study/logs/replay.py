"""The plan that replays `[log]`, and the notices on how it is read."""

from collections.abc import Iterator, Mapping

import numpy as np

from agents.support.errors import InputError, counted, fold, located, match_name
from agents.support.parameters import whole_number
from auctions.constraints.base import MOST_BIDDERS
from auctions.constraints.positions import checked_clicks
from environments.plans.replay.book import Book
from environments.plans.replay.calendar import SHORT_LOG, Calendar
from environments.plans.replay.goods import Goods
from environments.plans.replay.lots import Lots, SoldBy
from environments.plans.replay.plan import Replay
from experiments.files.schema import spelled
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys
from experiments.study.logs.keys import LotKeys, ReplayKeys
from experiments.study.logs.lots import build_lots
from experiments.study.logs.signs import signs

_KEYS_OF_GOODS = {"single-item": set(), "uniform": {"rank"}, "positions": {"clicks"}}
_AS_VALUES = (
    "The logged bids are taken as the bidders' values, and bidders are assumed not to react to a "
    "change of mechanism. If winners paid their bids, those are shaded, and a `first-price` row "
    "shades them again: say how the lots were sold with `sold_by` in [log]."
)


def build_replay(keys: StudyKeys, inputs: Inputs) -> Replay:
    _refuse_what_needs_fixed_bidders(keys)
    with located("constraint"):
        goods = _goods(keys.constraint)
    with located("log"):
        read = ReplayKeys.read(keys.log)
        of_file = {key: getattr(read, key) for key in LotKeys.model_fields}
        of_file["covariates"] = read.covariates and dict(read.covariates)
        lots = inputs.once(("lots", of_file, goods), lambda: build_lots(read, goods, inputs))
        steps = (read.warmup, read.window, read.refit, lots.are_plain)
        calendar = inputs.once(("calendar", lots, steps), lambda: Calendar(lots.bounds, *steps))
        _require_auctions(lots, calendar)
    book = inputs.once(("book", calendar, keys.seed), lambda: Book(lots, calendar, keys.seed))
    inputs.notices += inputs.once(("notices", book), lambda: list(_notices(book)))
    inputs.notices += inputs.once(("signs", lots, read.window), lambda: signs(lots, read, inputs))
    clock = (keys.arrivals.horizon, keys.arrivals.patience, keys.arrivals.service_time)
    if read.time is not None and any(each is not None for each in clock):
        inputs.notices.append(
            "The log's `time` sets only the order of bids. For [arrivals], bidders come one unit "
            "of time apart, or at `rate`."
        )
    with located("draw"):
        _require_own_terms(keys, lots)
    with located("draw.auction"):
        shown = _place_of(keys.draw.auction, lots, calendar, keys.draw.trial)
    parts = (book, keys.trials, shown, read.turnout_known)
    return inputs.once(("replay", parts), lambda: Replay(*parts))


def _notices(book: Book) -> Iterator[str]:
    lots, calendar, reading = book.lots, book.calendar, book.reading
    if lots.sold_by is None:
        yield _AS_VALUES
    if calendar.refit is None and max(calendar.refits) > 1:
        every = "every" if len(calendar.refits) == 1 else "in each segment at least every"
        yield (
            f"The log has over {SHORT_LOG:,} auctions, so what the mechanisms know is renewed "
            f"{every} {max(calendar.refits):,} of them. Set `refit` in [log] to change that."
        )
    if idle := [n for n, s in zip(lots.segment_names, calendar.segments, strict=False) if not s]:
        yield (
            f"Nothing is replayed of {counted(len(idle), 'segment')} with no auction beyond the "
            f"{calendar.warmup:,} of `warmup`; the first is {idle[0]!r}."
        )
    if lots.all_awarded:
        yield (
            "With neither `reserve` nor `unsold`, every lot is awarded, and a saving is over the "
            "lot's highest offer."
        )
    if not lots.shows_values:
        yield (
            f"The log has {lots.too_few} So all rows but as-logged are left out, and its welfare "
            "takes the bids as values."
        )
    if not reading.estimated:
        return
    if lots.sold_by is SoldBy.FIRST_PRICE and (pooled := reading.groups.pooled):
        yield (
            f"{counted(pooled, 'auction')} had too few like ones, so their values were recovered "
            "together with those of another number of bidders, or of another segment."
        )
    if lots.sold_by is SoldBy.ASCENDING:
        yield (
            "Welfare hangs on the winners' values, which the log never shows. They are drawn from "
            "the losers' tail, and the intervals do not allow for a tail of another shape."
        )
    elif reading.common_share:
        yield (
            "Welfare hangs on the very best bidders' values, and the lots' differences blur those. "
            "In trials it came out 5% to 25% too high, and its intervals do not allow for that. "
            "A far stricter reserve hangs on the same values."
        )


def _require_auctions(lots: Lots, calendar: Calendar) -> None:
    sizes = lots.log.sizes
    if not sizes[calendar.replayed].any():
        each = " of each segment" if lots.segment_names else ""
        raise InputError(
            f"it has {counted(len(sizes), 'auction')}, and with the first {calendar.warmup:,}"
            f"{each} as `warmup` none with a bid is left to replay. Lower `warmup`."
        )
    whole_number(int(sizes.max()), "the number of bids in one auction", 1, MOST_BIDDERS)


def _require_own_terms(keys: StudyKeys, lots: Lots) -> None:
    draw = keys.draw
    listed = any(each is not None for each in (draw.values, draw.samples, draw.reserves, draw.bids))
    if listed and not lots.are_plain:
        raise InputError("this log's bids say what its bidders were, so give only `auction` here.")


def _place_of(label: str | int | float | None, lots: Lots, calendar: Calendar, default: int) -> int:
    """Among the replayed auctions."""
    if label is None:
        return default
    labels = list(lots.log.labels)
    text = f"{label:.15g}" if isinstance(label, float) else str(label)
    # A suggestion is worth its time only in a short log.
    index = labels.index(text if text in labels else match_name(text, labels[:5000], "auction"))
    if index not in calendar.replayed:
        raise InputError(
            f"auction {text} is among the first {calendar.warmup:,}, which are only history. "
            "Pick a later one, or lower `warmup`."
        )
    if not lots.log.sizes[index]:
        raise InputError(f"auction {text} has no valid bid, so there is nothing to replay.")
    return int(np.searchsorted(calendar.replayed, index))


def _goods(given: object) -> Goods:
    if given is None:
        return Goods()
    allowed = (
        'give {kind = "single-item"}, {kind = "uniform", rank = 2} or '
        '{kind = "positions", clicks = [1, 0.5]}, or leave it out'
    )
    if not isinstance(given, Mapping) or {"bidders", "quality"} & set(map(fold, map(str, given))):
        raise InputError(f"each auction of a log has its own bidders, so {allowed}.")
    kind = next((fold(str(value)) for key, value in given.items() if fold(str(key)) == "kind"), "")
    if kind and kind not in _KEYS_OF_GOODS:
        raise InputError(f"a log cannot be replayed on a {kind} constraint: {allowed}.")
    keys = spelled(given, ("kind", "name", "rank", "clicks"))
    listed = {"rank", "clicks"} & set(keys)
    if len(listed) > 1 or (kind and listed != _KEYS_OF_GOODS[kind]):
        raise InputError(f"{allowed}.")
    if "clicks" in keys:
        return Goods(clicks=tuple(checked_clicks(keys["clicks"]).tolist()))
    return Goods(whole_number(keys["rank"], "rank", 1, MOST_BIDDERS) if "rank" in keys else None)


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
