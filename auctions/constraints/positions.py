"""Ad slots, each with its own number of clicks (Varian 2007; Edelman, Ostrovsky, Schwarz 2007)."""

import copy
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, routine, step
from agents.support.errors import InputError
from agents.support.parameters import checked_amounts
from auctions.batch.sales import NOBODY, Sales, no_sales
from auctions.batch.ties import beats
from auctions.constraints.base import SHARE_ROUNDING, Constraint

NO_NEGATIVE_INDICES = True

_MOST_SLOTS = 100
_FEWEST_BIDDERS_FOR_PASSES, _MOST_SLOTS_FOR_PASSES = 12, 10


class Positions(Constraint):
    """Slots, filled in order of quality × bid. Values and bids are for a click.

    Bidder i in slot j gets `quality[i] * clicks[j]` clicks, which is its share. `optimum` lists
    the winners by slot, each with the weight for a click below which it would get no slot at all.

    Parameters
    ----------
    bidders : int
        How many bidders there are.
    clicks : sequence of float
        Those of each slot, from the best down.
    quality : sequence of float, optional
        A factor on each bidder's clicks; by default 1.

    Attributes
    ----------
    clicks : numpy.ndarray
        Those of the slots that can be filled: no more than the bidders, and none without clicks.
    quality : numpy.ndarray
        A number for each bidder.

    Examples
    --------
    >>> Positions(bidders=3, clicks=[200, 100]).is_feasible([0, 2])
    True
    """

    kind = "positions"
    summary = "Slots with `clicks`, which go by `quality` × bid. Values and bids are for a click."

    def __init__(
        self, bidders: int, clicks: Sequence[float], quality: Sequence[float] | None = None
    ) -> None:
        super().__init__(bidders)
        self._listed = checked_clicks(clicks)
        self.clicks = self._listed[self._listed > 0][: self.bidders]
        self.quality = np.ones(self.bidders)
        if quality is not None:
            self.quality[:] = checked_amounts(quality, "quality", self.bidders)
        if not self.quality.all():
            raise InputError(f"quality must be above 0, but bidder {self.quality.argmin()} has 0.")

    @property
    def most_winners(self) -> int:
        return len(self.clicks)

    def is_feasible(self, bidders: Iterable[int]) -> bool:
        return len(set(bidders)) <= len(self.clicks)

    def optimum(self, weights: Floats, ties: Floats, plateau: float | None = None) -> Sales:
        return self._fill(weights, ties, exact_ties=plateau is not None, own_slot=False)

    def ranking(self, bids: Floats, ties: Floats) -> Sales:
        """The winners by slot, each with the least bid that keeps its own slot.

        Parameters
        ----------
        bids, ties : array of float, trials × bidders
            As the weights and tie-breakers of `optimum`.
        """
        return self._fill(bids, ties, exact_ties=False, own_slot=True)

    def layers(self) -> Iterator[tuple[float, "Positions"]]:
        """For each j, the clicks that slot j has over the next, and the slots down to j.

        The slots are the sum of these layers, in each of which all slots are alike.
        """
        for slot, drop in enumerate(-np.diff(self.clicks, append=0.0)):
            if drop:
                layer = copy.copy(self)
                layer.clicks = self.clicks[: slot + 1]
                yield float(drop), layer

    def overfilled(self, shares: Floats, rounds: int = 0) -> Flags:
        """For each j, no j bidders together can get more than the clicks of the best j slots."""
        taken = np.sort(shares / self.quality, axis=1)[:, ::-1].cumsum(axis=1)
        room = np.pad(self.clicks, (0, self.bidders - len(self.clicks))).cumsum()
        return np.asarray((taken > room * (1 + SHARE_ROUNDING)).any(axis=1))

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        spec: dict[str, object] = {"bidders": len(kept), "clicks": self._listed.tolist()}
        if (self.quality != 1).any():
            spec["quality"] = self.quality[list(kept)].tolist()
        return spec

    def _fill(self, weights: Floats, ties: Floats, *, exact_ties: bool, own_slot: bool) -> Sales:
        sales = no_sales(len(weights), len(self.clicks))
        leaders = np.empty((len(weights), len(self.clicks) + 1), np.int64)
        _rank(weights, ties, self.quality, np.empty(self.bidders, np.int64), leaders)
        _price(weights, ties, self.quality, leaders, exact_ties, own_slot, sales)
        return sales


def checked_clicks(clicks: object) -> Floats:
    if not isinstance(clicks, list | tuple | range | np.ndarray):
        raise InputError(f"clicks must be a list, not {clicks!r}.")
    if not 0 < len(clicks) <= _MOST_SLOTS:
        raise InputError(f"clicks must list from 1 to {_MOST_SLOTS} slots, not {len(clicks):,}.")
    try:
        listed = checked_amounts(list(clicks), "clicks", len(clicks))
    except InputError:
        raise InputError(f"clicks must list numbers of at least 0, not {clicks!r}.") from None
    if not listed[0] or (np.diff(listed) > 0).any():
        raise InputError("clicks must start above 0 and never rise: list the best slot first.")
    return listed


@routine
def _rank(weights: Floats, ties: Floats, quality: Floats, keys: Ints, leaders: Ints) -> None:
    """List each trial's highest scores that are not negative, best first, padded with `NOBODY`."""
    index_mask = 1
    while index_mask < len(keys):
        index_mask = 2 * index_mask + 1
    by_passes = (
        len(keys) >= _FEWEST_BIDDERS_FOR_PASSES and leaders.shape[1] <= _MOST_SLOTS_FOR_PASSES
    )
    for trial in range(len(weights)):
        row = weights[trial]
        if not (by_passes and _rank_by_passes(row, quality, index_mask, keys, leaders[trial])):
            _rank_by_insertion(row, ties[trial], quality, leaders[trial])


@step
def _rank_by_passes(
    weights: Floats, quality: Floats, index_mask: int, keys: Ints, leaders: Ints
) -> bool:
    """A pass for each place has no branch to guess wrongly. Each bidder's number rides in the last
    bits of its score, so this fails if two leading scores agree in all the other bits."""
    for bidder in range(len(keys)):
        bits = np.float64(weights[bidder] * quality[bidder] + 0.0).view(np.int64)  # -0 becomes 0
        keys[bidder] = (bits & ~index_mask) | bidder
    above = np.iinfo(np.int64).max
    for place in range(len(leaders) + 1):
        best = -1
        for bidder in range(len(keys)):
            best = max(best, keys[bidder] if keys[bidder] < above else -1)
        if best >= 0 and (best ^ above) & ~index_mask == 0:
            return False
        if place < len(leaders):
            leaders[place] = best & index_mask if best >= 0 else NOBODY
        above = best
    return True


@step
def _rank_by_insertion(weights: Floats, ties: Floats, quality: Floats, leaders: Ints) -> None:
    count = 0
    for bidder in range(len(weights)):
        score, place = weights[bidder] * quality[bidder], count
        if score < 0:
            continue
        while place:
            above = leaders[place - 1]
            if not beats(score, ties[bidder], weights[above] * quality[above], ties[above]):
                break
            if place < len(leaders):
                leaders[place] = above
            place -= 1
        if place < len(leaders):
            leaders[place] = bidder
        count = min(count + 1, len(leaders))
    for place in range(count, len(leaders)):
        leaders[place] = NOBODY


@routine
def _price(
    weights: Floats,
    ties: Floats,
    quality: Floats,
    leaders: Ints,
    exact_ties: bool,
    own_slot: bool,
    sales: Sales,
) -> None:
    slots = sales.winners.shape[1]
    for trial in range(len(weights)):
        for slot in range(slots):
            winner, rival = leaders[trial, slot], leaders[trial, slot + 1 if own_slot else slots]
            sales.winners[trial, slot] = winner
            if rival == NOBODY:
                continue
            critical = weights[trial, rival] * (quality[rival] / quality[winner])
            if exact_ties:
                score = weights[trial, rival] * quality[rival]
                wins_tie = ties[trial, winner] > ties[trial, rival]
                critical = _least_beating(score, critical, quality[winner], wins_tie)
            sales.payments[trial, slot] = min(critical, weights[trial, winner])


@step
def _least_beating(score: float, near: float, quality: float, wins_tie: bool) -> float:
    """The least weight that beats `score`. Dividing by the quality may miss it by a rounding."""
    weight = near * (1 - 1e-15)
    for _ in range(32):
        if weight * quality > score or (wins_tie and weight * quality == score):
            break
        weight = np.nextafter(weight, np.inf)
    return weight
