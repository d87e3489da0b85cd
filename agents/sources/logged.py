"""Bidders from a log of past auctions. The seller knows only the bids of earlier ones."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.distributions.base import Distribution, Support
from agents.distributions.curve import SurvivalCurve
from agents.distributions.points import Points
from agents.sources.population import Population
from agents.support.compiled import Flags, Floats, Ints, kernel, routine
from agents.support.errors import InputError
from agents.support.lazy import lazy
from agents.support.uniforms import uniforms

NO_NEGATIVE_INDICES = True

_FEWEST_FOR_BANDS, _MOST_BANDS, _BLOCK = 2000, 1 << 16, 512


@dataclass(frozen=True, eq=False)
class Log:
    """Auction a has `bids[start[a]:start[a + 1]]`, in the order in which they came."""

    labels: Sequence[str]
    start: Ints
    bids: Floats
    made_from: "Log | None" = None
    """The log that these numbers were worked out from. Their last digits vary by processor."""

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    @cached_property
    def digest(self) -> str:
        if self.made_from is not None:
            return self.made_from.digest
        return hashlib.sha256(self.start.tobytes() + self.bids.tobytes()).hexdigest()


class History(Distribution):
    """The pooled bids of a run of auctions. Drawing from them needs no table."""

    has_atoms, tail_index = True, 0.0

    def __init__(self, log: Log, first: int, stop: int, name: str = "the earlier bids") -> None:
        super().__init__(name)
        self._log, self._span = log, slice(int(log.start[first]), int(log.start[stop]))
        self._auctions = slice(first, stop)

    @property
    def bids(self) -> Floats:
        if self._span.start == self._span.stop:
            raise InputError(
                "there are no earlier bids to learn from. Raise `warmup` or `window` in [log]."
            )
        return self._log.bids[self._span]

    @lazy
    def sizes(self) -> Ints:
        """How many bids each of its auctions had, of those that had any."""
        _ = self.bids  # which refuses an empty history
        sizes = self._log.sizes[self._auctions]
        return sizes[sizes > 0]

    @lazy
    def turnouts(self) -> dict[int, float]:
        """The share of those auctions that had each number of bids."""
        counts = np.bincount(self.sizes)
        return {int(size): counts[size] / len(self.sizes) for size in np.flatnonzero(counts)}

    def draw(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        drawn = uniforms(rng, size)
        _pick(self.bids, drawn.reshape(-1))
        return drawn

    def _tabulate(self) -> SurvivalCurve:
        return Points(self.bids).curve

    @lazy
    def monopoly_price(self) -> float:
        hopeful, buyers = _hopeful_prices(self.bids)
        ascending = np.sort(hopeful)
        earned = ascending * (buyers - np.arange(len(ascending)))
        return float(ascending[np.argmax(earned >= earned.max() * (1 - 1e-13))])

    def monopoly_prices(self, kept: Floats) -> Floats:
        """For a seller to whom a unit that is not sold is worth each of these amounts."""
        if not kept.any():
            return np.full(len(kept), self.monopoly_price)
        return np.maximum(self.virtual_values.lowest_value(kept), kept)

    @property
    def mean(self) -> float:
        return float(self.bids.mean())

    @property
    def spread(self) -> float:
        return float(self.bids.std())

    @property
    def support(self) -> Support:
        return Support(float(self.bids.min()), float(self.bids.max()))

    @property
    def fingerprint(self) -> str:
        return f"{self._log.digest} {self._span}"


@routine
def _pick(bids: Floats, shares: Floats) -> None:
    """Replace each share, from 0 to 1, with the bid that far along."""
    for index in range(len(shares)):
        shares[index] = bids[int(shares[index] * len(bids))]


def _hopeful_prices(bids: Floats) -> tuple[Floats, int]:
    """The bids in a range outside which no price earns most, and how many bids are not below it.

    Counting the bids in narrow bands bounds what each band can earn, which saves sorting them all.
    """
    if len(bids) < _FEWEST_FOR_BANDS or (top := bids.max()) < 1e-200:
        return bids, len(bids)
    bands = min(len(bids) // 16, _MOST_BANDS)
    buyers = np.cumsum(_count_in_bands(bids, bands / top, bands + 1)[::-1])[::-1]
    at_least = np.arange(len(buyers)) * buyers
    low, high = np.flatnonzero(at_least + buyers >= at_least.max() * (1 - 1e-9))[[0, -1]]
    # A spare band at each end allows for rounding.
    return _between(bids, (low - 1) / bands * top, (high + 2) / bands * top)


@kernel
def _between(bids: Floats, low: float, high: float) -> tuple[Floats, int]:
    """Those bids, and how many are not below `low`. No branch, since each would be a coin toss."""
    found, count, not_below = np.empty(len(bids) + 1), 0, 0
    for bid in bids:
        found[count] = bid
        count += (low <= bid) & (bid <= high)
        not_below += low <= bid
    return found[:count], not_below


@kernel
def _count_in_bands(bids: Floats, scale: float, bands: int) -> Ints:
    """A block's bands are worked out before any is counted, which is several times faster."""
    counts, band = np.zeros(bands, np.int64), np.empty(_BLOCK, np.int32)
    for start in range(0, len(bids), _BLOCK):
        block = bids[start : start + _BLOCK]
        for index in range(len(block)):
            band[index] = np.int32(block[index] * scale)
        for index in range(len(block)):
            counts[band[index]] += 1
    return counts


class Logged:
    """Auctions of one size, with a row of `bids` for each trial, and their shared history.

    `is_read` says that the study tells what its log means, and does not just take bids as values.
    """

    independent, turnout, can_tie = True, None, True  # as far as a seller can tell
    departure = "a replayed log"

    def __init__(self, bids: Floats, history: History, is_read: bool = False) -> None:
        self._bids, self.history, self.is_read = bids, history, is_read
        self.truth = self.belief = Population([(history, bids.shape[1])])

    def values(self, rng: np.random.Generator, trials: int) -> Floats:
        """A single row stands for every trial, of which only one is wanted."""
        return self._bids if len(self._bids) == trials else np.repeat(self._bids, trials, axis=0)

    def samples(self, rng: np.random.Generator, trials: int) -> Floats:
        return self.belief.draw(rng, trials)

    def present(self, rng: np.random.Generator, trials: int) -> Flags:
        return np.ones(self._bids.shape, np.bool_)
