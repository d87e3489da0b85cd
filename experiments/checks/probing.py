"""Try one buyer's bids on either side of its thresholds, and judge what comes of them."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from auctions.batch.sales import Deal
from auctions.constraints.base import Constraint
from auctions.constraints.positions import Positions
from environments.mechanisms.safeguards import LONG_SEARCH

LIE, INFEASIBLE, OVERCHARGE = "profitable lie", "infeasible winners", "payment above the bid"
_ROUNDING = 1e-10

Result = dict[int, Deal]
Lie = dict[int, float]


class Violation(NamedTuple):
    """`bids` are the bids that differ from the values. `gain` is what the lie earns."""

    kind: str
    bidder: int
    bids: Lie
    gain: float = math.nan


def probe(
    constraint: Constraint,
    values: list[float],
    thresholds: dict[int, list[float]],
    outcomes: Callable[[list[Lie]], list[Result]],
    bisect: bool = True,
) -> Iterator[Violation]:
    """Try one buyer's lies. On a menu, a lie may also disown the other items."""
    menu = list(thresholds)

    def utility(result: Result) -> float:
        own = ((values[each], *result[each]) for each in menu if each in result)
        return math.fsum(value * share - payment for value, share, payment in own)

    [truth] = outcomes([{}])
    tried: list[tuple[int, Lie, Result]] = [(menu[0], {}, truth)]
    for bidder in menu:
        bids = _around([*thresholds[bidder], values[bidder]])
        bids += [bids[-1] * factor for factor in (10, 1e3, 1e6) if bisect]
        for others in [{}, dict.fromkeys(menu, 0.0)] if len(menu) > 1 else [Lie()]:
            lies = [others | {bidder: bid} for bid in bids]
            results = outcomes(lies)
            if bisect and len(menu) == 1:
                hidden = [{bidder: bid} for bid in _edges(bidder, bids, results, outcomes)]
                if hidden:
                    lies, results = lies + hidden, results + outcomes(hidden)
            tried += [(bidder, *each) for each in zip(lies, results, strict=True)]

    # The shortest bids first, since they make the most readable counterexample.
    tried.sort(key=lambda each: len(repr(each[1])))
    infeasible = _infeasible(constraint, [result for _, _, result in tried])
    largest = max([1.0, *(deal.share for _, _, result in tried for deal in result.values())])
    rounding = largest * (_ROUNDING * max(values[each] for each in menu) + 1e-13 * max(values))
    for (bidder, lie, result), is_infeasible in zip(tried, infeasible, strict=True):
        if is_infeasible:
            yield Violation(INFEASIBLE, bidder, lie)
        for each in filter(result.__contains__, menu):
            if _overcharged(constraint, result[each], lie.get(each, values[each])):
                yield Violation(OVERCHARGE, each, lie)
        if (gain := utility(result) - utility(truth)) > rounding:
            yield Violation(LIE, bidder, lie, gain)


def _infeasible(constraint: Constraint, results: list[Result]) -> list[bool]:
    whole = all(deal.share == 1 for result in results for deal in result.values())
    if whole and not isinstance(constraint, Positions):
        feasible = {each: constraint.is_feasible(each) for each in set(map(frozenset, results))}
        return [not feasible[frozenset(result)] for result in results]
    shares = np.zeros((len(results), constraint.bidders))
    for row, result in zip(shares, results, strict=True):
        row[list(result)] = [deal.share for deal in result.values()]
    return list(constraint.overfilled(shares, LONG_SEARCH))


def _overcharged(constraint: Constraint, deal: Deal, bid: float) -> bool:
    """On positions a bid is for a click. Elsewhere even a loser may be asked for its bid."""
    if isinstance(constraint, Positions):
        return deal.payment > bid * deal.share * (1 + _ROUNDING)
    return deal.payment > bid


def _around(thresholds: list[float]) -> list[float]:
    """Each threshold, the floats on either side, the middle of each gap, 0 and a bid above all."""
    finite = sorted({0.0, *(float(each) for each in thresholds if math.isfinite(each))})
    middles = [(low + high) / 2 for low, high in itertools.pairwise(finite)]
    sides = [math.nextafter(each, way) for each in finite[1:] for way in (0.0, math.inf)]
    return sorted({*finite, *middles, *sides, math.ulp(0.0), 2 * finite[-1] or 1.0})


def _edges(
    bidder: int,
    bids: list[float],
    results: list[Result],
    outcomes: Callable[[list[Lie]], list[Result]],
) -> Iterator[float]:
    for index, (low, high) in enumerate(itertools.pairwise(bids)):
        wins_low = _wins(bidder, results[index])
        if wins_low == (_wins(bidder, results[index + 1])) or math.nextafter(low, high) == high:
            continue
        for _ in range(64):
            middle = (low + high) / 2
            if _wins(bidder, outcomes([{bidder: middle}])[0]) == wins_low:
                low = middle
            else:
                high = middle
        yield from (low, high)


def _wins(bidder: int, result: Result) -> bool:
    return bidder in result and result[bidder].share > 0
