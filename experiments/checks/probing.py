"""Try one buyer's bids on either side of its thresholds, and judge what comes of them."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from auctions.constraints.base import Constraint

LIE, INFEASIBLE, OVERCHARGE = "profitable lie", "infeasible winners", "payment above the bid"
_ROUNDING = 1e-10

Payments = dict[int, float]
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
    outcomes: Callable[[list[Lie]], list[Payments]],
    bisect: bool = True,
) -> Iterator[Violation]:
    """Try one buyer's lies. On a menu, a lie may also disown the other items."""
    menu = list(thresholds)

    def utility(payments: Payments) -> float:
        return math.fsum(values[each] - payments[each] for each in menu if each in payments)

    [truth] = outcomes([{}])
    tried: list[tuple[int, Lie, Payments]] = [(menu[0], {}, truth)]
    for bidder in menu:
        bids = _around([*thresholds[bidder], values[bidder]])
        bids += [bids[-1] * factor for factor in (10, 1e3, 1e6) if bisect]
        for others in [{}, dict.fromkeys(menu, 0.0)] if len(menu) > 1 else [Lie()]:
            lies = [others | {bidder: bid} for bid in bids]
            results = outcomes(lies)
            if bisect and len(menu) == 1:
                hidden = [{bidder: bid} for bid in _edges(bidder, bids, results, outcomes)]
                lies, results = lies + hidden, results + outcomes(hidden)
            tried += [(bidder, *each) for each in zip(lies, results, strict=True)]

    feasible: dict[frozenset[int], bool] = {}
    # The shortest bids first, since they make the most readable counterexample.
    for bidder, lie, payments in sorted(tried, key=lambda each: len(repr(each[1]))):
        winners = frozenset(payments)
        if winners not in feasible:
            feasible[winners] = constraint.is_feasible(winners)
        if not feasible[winners]:
            yield Violation(INFEASIBLE, bidder, lie)
        for each in winners.intersection(menu):
            if payments[each] > lie.get(each, values[each]):
                yield Violation(OVERCHARGE, each, lie)
        gain = utility(payments) - utility(truth)
        if gain > _ROUNDING * max(values[each] for each in menu) + 1e-13 * max(values):
            yield Violation(LIE, bidder, lie, gain)


def _around(thresholds: list[float]) -> list[float]:
    """Each threshold, the floats on either side, the middle of each gap, 0 and a bid above all."""
    finite = sorted({0.0, *(float(each) for each in thresholds if math.isfinite(each))})
    middles = [(low + high) / 2 for low, high in itertools.pairwise(finite)]
    sides = [math.nextafter(each, way) for each in finite[1:] for way in (0.0, math.inf)]
    return sorted({*finite, *middles, *sides, math.ulp(0.0), 2 * finite[-1] or 1.0})


def _edges(
    bidder: int,
    bids: list[float],
    results: list[Payments],
    outcomes: Callable[[list[Lie]], list[Payments]],
) -> Iterator[float]:
    for index, (low, high) in enumerate(itertools.pairwise(bids)):
        wins_low = bidder in results[index]
        if wins_low == (bidder in results[index + 1]) or math.nextafter(low, high) == high:
            continue
        for _ in range(64):
            middle = (low + high) / 2
            if (bidder in outcomes([{bidder: middle}])[0]) == wins_low:
                low = middle
            else:
                high = middle
        yield from (low, high)
