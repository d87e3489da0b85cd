"""What the bids of a log, and its other columns, give away about how it was sold."""

import math
import re
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from agents.inference.recovery.lot_factor import logarithms, spread_of
from agents.support.compiled import Floats, Ints

_FEWEST_AUCTIONS, _FEWEST_BIDS = 20, 100
_NEARLY_ALL = 0.8
_BIDDER = (
    r"bidder|buyer|firm|supplier|vendor|contractor|company|advertiser|user|wallet|participant|dsp"
)
_WON = r"1|1\.0|true|t|yes|y|x|w|won|win|winner|winning|awarded|accepted|selected"
_QUANTITY = r"quantity|qty|units|shares|mwh?|tons|tonnes"


def is_called(name: str, words: str) -> bool:
    """Whether one of these is a word of the name, as in `bidder_id` or `BidderName`."""
    spaced = re.sub(r"[^a-z]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return re.search(rf"\b({words})(id|no|name)?\b", spaced) is not None


class Bids:
    """Each bid, beside the number of its auction. Each auction's highest is put first."""

    def __init__(self, auctions: Ints, bids: Floats) -> None:
        self.order = np.lexsort([-bids, auctions])
        self.bids, self.sizes = bids[self.order], np.unique(auctions, return_counts=True)[1]
        self.firsts = np.cumsum(self.sizes) - self.sizes

    @cached_property
    def are_a_step_apart(self) -> bool:
        """Whether the top two differ by one of a few small amounts or shares, as increments do."""
        firsts = self.firsts[self.sizes > 1]
        if len(firsts) < _FEWEST_AUCTIONS:
            return False
        top, second = self.bids[firsts], self.bids[firsts + 1]
        if not 0 < np.median(top - second) < 0.15 * np.ptp(np.quantile(top, [0.25, 0.75])):
            return False
        steps = (
            (top - second) / np.median(top) * 1e6,
            (top - second) / np.maximum(top, 1e-300) * 1e3,
        )
        counts = (np.unique(np.round(each), return_counts=True)[1] for each in steps)
        return any(np.sort(each)[-5:].sum() >= 0.7 * len(top) for each in counts)

    @cached_property
    def common_share(self) -> float:
        """Of the variance of the bids' logarithms, the part that is clearly a lot's."""
        logs, sizes = logarithms(self.bids), self.sizes
        if self.are_a_step_apart:  # then the winner's bid only repeats the next
            logs, sizes = np.delete(logs, self.firsts), sizes[sizes > 1] - 1
        if np.count_nonzero(sizes > 1) < _FEWEST_AUCTIONS:
            return 0.0
        spread = spread_of(logs, sizes, np.zeros(len(sizes), np.int64))
        return spread.common_share if spread.by_chance < 1e-4 else 0.0

    @cached_property
    def drift(self) -> float:
        """How many times higher bids are in one fifth of the log than in another, if clearly so."""
        if len(self.sizes) < 5 * _FEWEST_AUCTIONS:
            return 1.0
        means = np.add.reduceat(logarithms(self.bids), self.firsts) / self.sizes
        fifths = np.array_split(means, 5)
        spread = spread_of(means, np.array([len(each) for each in fifths]), np.zeros(5, np.int64))
        return (
            math.exp(np.ptp([each.mean() for each in fifths])) if spread.by_chance < 1e-4 else 1.0
        )

    def round_edge(self, sign: int) -> float | None:
        """A round number at which bids stop sharply: from below, or with −1 from above."""
        if len(self.bids) < _FEWEST_BIDS:
            return None
        signed = sign * self.bids
        least, near, middle = np.quantile(signed, [0, 0.05, 0.5])
        if abs(least) < 0.1 * abs(middle) or least == middle:
            return None
        unit = 10 ** math.floor(math.log10(abs(least))) / (
            10 if np.mean(signed == least) > 0.02 else 2
        )
        edge = math.floor(least / unit + 1e-9) * unit
        is_sharp = near - edge <= 0.15 * (middle - edge)
        is_close = least - edge <= 100 * (near - edge) / len(signed)
        return float(f"{sign * edge:.12g}") if is_sharp and is_close else None


class Columns:
    """The other columns of some rows, which stand in the order of `bids`."""

    def __init__(
        self,
        bids: Bids,
        codes: Mapping[str, Ints],
        amounts: Mapping[str, Floats],
        cells: Mapping[str, list[str]],
    ) -> None:
        self.bids, self.codes, self.amounts, self._cells = bids, codes, amounts, cells

    @classmethod
    def of(
        cls,
        auctions: Ints,
        bids: Floats,
        texts: Mapping[str, list[str]],
        amounts: Mapping[str, Floats],
    ) -> "Columns":
        """Rows that lack a bid or an auction are left out."""
        kept = np.flatnonzero((auctions >= 0) & (bids >= 0))
        made = Bids(auctions[kept], bids[kept])
        rows = kept[made.order]
        codes = {name: codes_of(cells)[rows] for name, cells in texts.items()}
        return cls(
            made, codes, {name: amounts[name][rows] for name in texts if name in amounts}, texts
        )

    def is_of_the_lot(self, name: str) -> bool:
        codes = self.codes[name]
        return bool((codes == np.repeat(codes[self.bids.firsts], self.bids.sizes)).all())

    def marking_the_lowest(self) -> str | None:
        """A column in which one cell, such as "won" or 1, nearly always marks the lowest bid."""
        bids, contested = self.bids, self.bids.sizes > 1
        lasts = (bids.firsts + bids.sizes - 1)[contested]
        if len(lasts) < 5:
            return None
        is_lowest = bids.bids == np.repeat(bids.bids[bids.firsts + bids.sizes - 1], bids.sizes)
        for name, codes in self.codes.items():
            if is_called(name, "lost|lose|loser|rejected|lowest|low"):
                continue
            marked = codes == self._winning_code(name)
            hits = np.add.reduceat(marked & is_lowest, bids.firsts)[contested]
            if marked.mean() < _NEARLY_ALL and np.mean(hits > 0) >= _NEARLY_ALL:
                return name
        return None

    def bounding(self, sign: int) -> str | None:
        """A column of the lot at which bids stop sharply: from below, or with −1 from above."""
        for name, bounds in self.amounts.items():
            if len(self.bids.sizes) < 5 or not self.is_of_the_lot(name) or not (bounds > 0).any():
                continue
            margins = sign * (self.bids.bids[bounds > 0] / bounds[bounds > 0] - 1)
            # A price that was paid equals a bid of every auction, and is no bound that was set.
            repeats = np.count_nonzero(margins == 0) >= _NEARLY_ALL * len(self.bids.sizes)
            is_near = (
                np.mean((margins >= 0) & (margins < 0.1)) >= 0.04 and np.median(margins) > 0.01
            )
            is_named = is_called(name, "reserve|floor|ceiling|minimum|min|maximum|max|opening|cap")
            if np.mean(margins < 0) <= 0.02 and (is_named or (is_near and not repeats)):
                return name
        return None

    def clue_to_offers(self) -> str | None:
        """Why the lowest bid seems to win, if it does."""
        if winner := self.marking_the_lowest():
            return f"the column {winner!r} marks the lowest bid as the winner"
        if (bound := self.bounding(-1)) and is_called(bound, "ceiling"):
            return f"bids stay under the column {bound!r}"
        for name in self.bidders(repeating=False):
            if is_called(name, "supplier"):
                return f"the column {name!r} says who bid"
        return None

    def scaling(self) -> dict[str, float]:
        """Columns of the lot that the highest bids clearly rise in step with.

        Each has the variance of those bids' logarithms that it leaves unexplained.
        """
        firsts, found = self.bids.firsts, {}
        top = logarithms(self.bids.bids[firsts])
        # To explain a share s takes a correlation of √s, which chance seldom gives past 4/√n.
        least = min(max(16 / len(top), 0.1), 0.3)
        for name, amounts in self.amounts.items():
            is_paid = is_called(name, "paid|price|payment|winning|final|closing|clearing")
            is_a_bid = np.count_nonzero(amounts == self.bids.bids) >= _NEARLY_ALL * len(firsts)
            if self.is_of_the_lot(name) and (amounts > 0).all() and not (is_paid or is_a_bid):
                found[name] = float(np.var(top - np.log(amounts[firsts])))
        return {name: left for name, left in found.items() if left < (1 - least) * np.var(top)}

    def bidders(self, *, repeating: bool) -> Iterator[str]:
        """Columns named like a bidder, or only those that are `repeating` within auctions."""
        auctions = np.repeat(np.arange(len(self.bids.sizes)), self.bids.sizes)
        for name, codes in self.codes.items():
            if is_called(name, _BIDDER) and not self.is_of_the_lot(name):
                pairs = (auctions * (codes.max() + 1) + codes)[codes >= 0]
                if not repeating or len(np.unique(pairs)) < len(pairs):
                    yield name

    def quantities(self) -> list[str]:
        named = (name for name in self.amounts if is_called(name, _QUANTITY))
        return [name for name in named if (self.amounts[name] != 1).any()]

    def _winning_code(self, name: str) -> int:
        cells = [cell.casefold() for cell in dict.fromkeys(filter(None, self._cells[name]))]
        return next((code for code, cell in enumerate(cells) if re.fullmatch(_WON, cell)), -2)


def codes_of(cells: list[str]) -> Ints:
    """A number for each distinct cell, in order of appearance, and −1 for an empty one."""
    codes, _ = pd.factorize(np.array([cell or None for cell in cells], object))
    return codes.astype(np.int64)
