"""A commented study for a log, with a best guess at every key. Nothing here is ever used unseen."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agents.inference.recovery.lot_factor import logarithms
from agents.support.compiled import Floats
from agents.support.errors import InputError, located
from environments.plans.replay.lots import own_policy
from experiments.files.limits import MOST_LOG_BYTES
from experiments.files.tables.glimpse import Glimpse, as_key, glimpse
from experiments.files.tables.keys import TableKeys
from experiments.study.inputs import Inputs
from experiments.study.logs.clues import Columns, codes_of, is_called
from experiments.study.writing import inline

_AUCTION = ("auction", "lot|tender|sale|contract|project|listing|impression|round|item")
_BID = ("bid", "offer|cpm", "amount|price|value")
_MOST_SEGMENTS, _STRAY = 50, 20


class Guess(NamedTuple):
    """A key that is not `set` is written as a comment."""

    key: str
    value: object
    why: str
    set: bool = True

    def __str__(self) -> str:
        line = f"{'' if self.set else '# '}{self.key} = {inline(self.value)}"
        return f"{line:<27} # {self.why}"


def guessed_study(file: Path, named_as: str, lowest_wins: bool | None = None) -> str:
    """`named_as` is its path from where the study will be. `lowest_wins` may be known."""
    with located(str(file)):
        seen = glimpse(Inputs(Path()).files(file, MOST_LOG_BYTES), TableKeys())
        auction, bid = _auction_and_bid(seen)
    others = {name: cells for name, cells in seen.texts.items() if name not in (auction, bid)}
    columns = Columns.of(codes_of(seen.texts[auction]), seen.amounts[bid], others, seen.amounts)
    sale = _sale(columns, lowest_wins)
    keys = [
        Guess("file", named_as, "from this study's folder"),
        Guess("auction", as_key(auction), "the column that says which bids met"),
        Guess("bid", as_key(bid), "the column of amounts"),
        *_order(columns, seen),
        *sale,
        *_lots(columns, next(each for each in sale if each.key == "reserve")),
        Guess(
            "warmup", min(10, len(columns.bids.sizes) // 5), "these first auctions are only history"
        ),
    ]
    given = {each.key: each.value for each in keys if each.set}
    policy = own_policy(str(given["sold_by"]))
    reserve = Guess(
        "reserve", "learned", "the one that would have done best on the earlier auctions"
    )
    if "lowest_wins" in given and "reserve" not in given:
        reserve = Guess("reserve", "learned", "a ceiling needs `reserve` or `unsold` above", False)
    lines = [
        f"# Guessed from the first {len(seen.rows):,} rows. Check each key before you act.",
        f"title = {inline(file.name)}",
        "",
        "[log]",
        *map(str, keys),
        "",
        "[[mechanisms]]",
        f"policy = {inline(policy)}",
        str(reserve),
    ]
    return "\n".join(lines) + "\n"


def _auction_and_bid(seen: Glimpse) -> tuple[str, str]:
    def changes(name: str) -> float:
        return float(np.mean(np.diff(codes_of(seen.texts[name]), prepend=-2) != 0))

    counts = {name: len(set(cells)) for name, cells in seen.texts.items()}
    # Failing a telling name: an auction's rows mostly stand together, and there are many.
    together = sorted((n for n in counts if changes(n) < 0.9), key=counts.__getitem__, reverse=True)
    named = [n for words in _AUCTION for n in counts if is_called(n, words)]
    named = [n for n in named if not is_called(n, "date|time|type|price|bid")]
    auction = next(iter(named + together), None)
    numbers = [name for name in seen.amounts if name != auction]
    priced = [n for words in _BID for n in numbers if is_called(n, words)]
    priced = [n for n in priced if not is_called(n, "id|bidid|time|date|count|no|rank|min|open")]
    bid = next(iter(priced + sorted(numbers, key=counts.__getitem__, reverse=True)), None)
    if auction is None or bid is None:
        raise InputError(
            f"none of its columns ({', '.join(counts)}) looks like "
            f"{'a bid' if bid is None else 'an auction'}. A log has a row for each bid, "
            "which names its auction. Start from `auctions new replay`."
        )
    return auction, bid


def _order(columns: Columns, seen: Glimpse) -> list[Guess]:
    def filled(words: str) -> list[str]:
        return [n for n in columns.codes if is_called(n, words) and all(seen.texts[n])]

    date = next(iter(filled("date|timestamp|datetime")), None)
    time = next(
        (n for n in filled("time|timestamp|hour|day|ms") if not columns.is_of_the_lot(n)), None
    )
    bidder = next(columns.bidders(repeating=False), None)
    return [
        _found("date", date, "auctions run in this order, and otherwise in the file's"),
        _found("time", time, "the order of bids within an auction"),
        _found("bidder", bidder, "a bidder's rows in one auction count once"),
    ]


def _sale(columns: Columns, lowest_wins: bool | None) -> list[Guess]:
    clue = columns.clue_to_offers()
    if lowest_wins is None:
        lowest_wins = clue is not None
    sign = -1 if lowest_wins else 1
    reserve = _found("reserve", columns.bounding(sign), "in force: bids beyond it were never seen")
    if not reserve.set and (edge := columns.bids.round_edge(sign)):
        reserve = Guess("reserve", edge, "bids stop sharply here")
    return [
        _format(columns, sign),
        Guess(
            "lowest_wins",
            True,
            clue or "CHECK: set it if the bids are offers to supply",
            lowest_wins,
        ),
        reserve,
        Guess(
            "unsold", "COLUMN", "or a number: what a lot that is not sold is worth, or costs", False
        ),
        Guess("rivals_known", False, "if bidders did not know how many they faced", False),
    ]


def _format(columns: Columns, sign: int) -> Guess:
    bids = columns.bids
    if bids.are_a_step_apart and sign > 0:
        return Guess("sold_by", "ascending", "the top two bids are nearly always a step apart")
    contested = bids.sizes > 1
    best = (bids.firsts if sign > 0 else bids.firsts + bids.sizes - 1)[contested]
    for name, amounts in columns.amounts.items() if contested.any() else ():
        for sold_by, setter in (("second-price", best + sign), ("first-price", best)):
            if np.mean(np.isclose(amounts[best], bids.bids[setter])) > 0.9:
                return Guess("sold_by", sold_by, f"by what the column {inline(name)} says was paid")
    return Guess(
        "sold_by", "first-price", 'CHECK: the file does not say. Or "second-price", "ascending"'
    )


def _lots(columns: Columns, reserve: Guess) -> list[Guess]:
    bids = columns.bids
    top = logarithms(bids.bids[bids.firsts])
    of_the_lot = [name for name in columns.codes if columns.is_of_the_lot(name)]
    scaled = columns.scaling()
    segmented = {
        name: float(
            np.var(top - (np.bincount(codes, top) / np.maximum(np.bincount(codes), 1))[codes])
        )
        for name, codes in ((name, columns.codes[name][bids.firsts]) for name in of_the_lot)
        if codes.min() >= 0 and 0 < codes.max() < min(_MOST_SEGMENTS, len(top) / 20)
    }
    enough = 0.7 * float(np.var(top))
    scale = min(scaled, key=scaled.__getitem__, default=None)
    segment = min(
        (n for n in segmented if segmented[n] < enough), key=segmented.__getitem__, default=None
    )
    if not isinstance(reserve.value, str) or (
        scale and segment and segmented[segment] < scaled[scale]
    ):
        scale = None  # a number for the reserve would be read as a multiple of it
    amounts = bids.bids / (1.0 if scale is None else columns.amounts[scale])
    return [
        _found("scale", scale, "known before the auction; amounts are multiples of it"),
        Guess(
            "covariates", {"log": ["COLUMN"], "levels": ["COLUMN"]}, "in place of `scale`", False
        ),
        _found("segment", None if scale else segment, "each has its own history and reserve"),
        _within(amounts, is_scaled=scale is not None),
    ]


def _within(amounts: Floats, *, is_scaled: bool) -> Guess:
    high = float(np.quantile(amounts, 0.99)) or 1.0
    top = 10.0 ** math.ceil(math.log10(high))
    strays = is_scaled and bool(amounts.max() > _STRAY * high)
    return Guess("within", [0, top], "leaves out auctions with a scaled bid outside this", strays)


def _found(key: str, column: str | None, why: str) -> Guess:
    return Guess(key, "COLUMN" if column is None else as_key(column), why, column is not None)
