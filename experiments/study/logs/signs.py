"""Notices on the signs that a key of `[log]` is missing. Each names that key."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from agents.inference.recovery.rivals import places_of
from agents.support.errors import InputError, fold
from environments.plans.replay.lots import Lots, SoldBy
from experiments.files.bids.logs import spread
from experiments.files.limits import MOST_LOG_BYTES
from experiments.files.tables.glimpse import Glimpse, glimpse
from experiments.study.inputs import Inputs
from experiments.study.logs.clues import Bids, Columns, codes_of
from experiments.study.logs.keys import ReplayKeys

_MOST_ROWS, _MOST_AUCTIONS, _HANDFUL = 3000, 5000, 5


def signs(lots: Lots, keys: ReplayKeys, inputs: Inputs) -> list[str]:
    columns = _other_columns(keys, inputs)
    found = [] if columns is None else list(_in_columns(columns, keys))
    has_bound = any("`reserve`" in each or "reserve =" in each for each in found)
    has_scale = any("`scale`" in each for each in found)
    return [*found, *_in_bids(lots, keys, has_bound, has_scale), *_in_the_largest(lots)]


def _other_columns(keys: ReplayKeys, inputs: Inputs) -> Columns | None:
    auction = list(spread({"auction": keys.auction}).values())
    used = [keys.bid, *auction]
    with suppress(InputError, LookupError):  # the log has been read, and a hint must not stop it
        seen = glimpse(inputs.files(keys.file, MOST_LOG_BYTES), keys, tuple(used), _MOST_ROWS)
        bid, *parts = (_name_in(seen, each) for each in used)
        others = {name: cells for name, cells in seen.texts.items() if name not in (bid, *parts)}
        if others:
            labels = [" ".join(each) for each in zip(*(seen.texts[n] for n in parts), strict=True)]
            return Columns.of(codes_of(labels), seen.amounts[bid], others, seen.amounts)
    return None


def _name_in(seen: Glimpse, column: str | int) -> str:
    names = list(seen.texts)
    if isinstance(column, int):
        return names[column - 1]
    return column if column in names else {fold(name): name for name in names}[fold(column)]


def _in_columns(columns: Columns, keys: ReplayKeys) -> Iterator[str]:
    if not len(columns.bids.bids):
        return
    clue = None if keys.lowest_wins else columns.clue_to_offers()
    if clue is not None:
        yield (
            f"These may be offers to supply, since {clue}. If the lowest won, set "
            "`lowest_wins` = true in [log]."
        )
    sign = -1 if keys.lowest_wins or clue else 1
    if keys.reserve is None and (bound := columns.bounding(sign)):
        yield (
            f"Bids stop at the column {bound!r}. If it was in force, bids beyond it were never "
            "seen: name it as `reserve` in [log]."
        )
    is_allowed_for = any(each is not None for each in (keys.scale, keys.covariates, keys.segment))
    if not is_allowed_for and len(columns.bids.sizes) >= 50 and (scaled := columns.scaling()):
        yield (
            f"Bids rise in step with the column {min(scaled, key=scaled.__getitem__)!r}, so no one "
            "reserve suits every lot. If it is known before the auction, name it as `scale` in "
            "[log]."
        )
    if keys.bidder is None and (bidder := next(columns.bidders(repeating=True), None)):
        yield (
            f"The column {bidder!r} repeats within auctions, so one bidder's raises count as "
            "rivals. Name it as `bidder` in [log]."
        )
    for quantity in columns.quantities()[:1]:
        yield f"The column {quantity!r} looks like a quantity, but each bid counts as one unit."


def _in_bids(lots: Lots, keys: ReplayKeys, has_bound: bool, has_scale: bool) -> Iterator[str]:
    log = lots.log
    if log.sizes.max() < 2:
        if len(log.bids) > 1:
            yield (
                "No auction has two bids. If these are closing prices, they are no log: give them "
                "as [values], with `closing`."
            )
        return
    auctions = np.flatnonzero(log.sizes)
    auctions = auctions[:: -(-len(auctions) // _MOST_AUCTIONS)]
    bids = Bids(np.repeat(auctions, log.sizes[auctions]), log.bids[places_of(log.start, auctions)])
    if keys.sold_by != SoldBy.ASCENDING and not lots.lowest_wins and bids.are_a_step_apart:
        yield (
            "The top two bids are nearly always a step apart, as in an ascending auction, whose "
            'winner never shows its value. If so, set `sold_by` = "ascending" in [log].'
        )
    if keys.reserve is None and not has_bound and (edge := bids.round_edge(lots.sign)):
        yield (
            f"Bids stop sharply at {edge:g}. If that was in force, bids beyond it were never seen: "
            "give it as `reserve` in [log]."
        )
    if has_scale or lots.scale is not None or lots.segment_names:
        return
    if keys.window is None and bids.drift > 1.2:
        yield (
            f"Bids are {bids.drift:.2g} times as high in one fifth of the log as in another. If "
            "lots differ, give `scale` or `segment` in [log]. If the market drifts, give `window`."
        )
    elif (share := bids.common_share) > 0.5 and bids.drift <= 1.2:
        yield (
            f"Auctions differ far more than the bids within one: {share:.0%} of the variance of "
            "their logarithms is common to a lot. No one reserve suits them all. Give `scale` or "
            "`segment` in [log], or `window` if the market drifts."
        )


def _in_the_largest(lots: Lots) -> Iterator[str]:
    log, held = lots.log, np.flatnonzero(lots.log.sizes)
    if len(held) < 4 * _HANDFUL:
        return
    winning = (np.minimum if lots.lowest_wins else np.maximum).reduceat(log.bids, log.start[held])
    largest = np.argpartition(winning, -_HANDFUL)[-_HANDFUL:]
    top, total = largest[np.argmax(winning[largest])], winning.sum() or 1.0
    advice = "If that is a mistake or another kind of lot, leave it out with `within` in [log]."
    if winning[top] / total > max(0.1, 8 / len(held)):
        yield (
            f"One bid of {winning[top]:.3g}, in auction {log.labels[held[top]]!r}, makes "
            f"{winning[top] / total:.0%} of all the winning bids. {advice}"
        )
    elif (share := winning[largest].sum() / total) > max(0.25, 25 / len(held)):
        yield f"Just {_HANDFUL} auctions make {share:.0%} of all the winning bids. {advice}"
