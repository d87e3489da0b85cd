"""A policy in the course of one auction, as the SimPy seller calls it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from auctions.batch.ties import Ranked, tie_of
from auctions.offers.price_list import PriceList, commit, options, quote


class Pricer(ABC):
    hears_losers = False
    """Whether a bidder who is not picked can still move later prices."""

    @abstractmethod
    def quote(self, bidder: int) -> float:
        """The price to beat, or infinity for no offer."""

    @abstractmethod
    def commit(self, bidder: int, bid: float, quoted: float) -> float:
        """Pick a bidder who beat the quote, and return the charge, or infinity to refuse."""

    def pass_over(self, bidder: int, bid: float) -> None:  # noqa: B027
        """Hear the bid of a bidder who was not picked."""

    def thresholds(self, bidder: int) -> list[float] | None:
        """Every price at which this bidder's outcome can change, or None if they are unknown."""
        return [float(self.quote(bidder))]

    def state(self) -> object:
        """A snapshot that differs from an earlier one if quoting has changed anything."""
        return None


Pricers = Callable[[int], Pricer]
"""Starts a trial of a batch afresh, each time it is called with the trial's number."""


class FixedPricer(Pricer):
    """Each bidder has one price, on offer for as long as adding the bidder is feasible."""

    def __init__(self, is_feasible: Callable[[list[int]], bool], prices: Sequence[float]) -> None:
        self._is_feasible, self._prices = is_feasible, prices
        self._picked: list[int] = []

    def quote(self, bidder: int) -> float:
        feasible = self._is_feasible([*self._picked, bidder])
        return self._prices[bidder] if feasible else math.inf

    def commit(self, bidder: int, bid: float, quoted: float) -> float:
        self._picked.append(bidder)
        return quoted


class ListPricer(Pricer):
    """One trial of a price list."""

    def __init__(self, prices: PriceList, trial: int) -> None:
        self._prices, self._trial = prices, trial
        self._room = prices.resources.capacity.copy()

    def quote(self, bidder: int) -> float:
        return Ranked(*quote(self._prices, self._trial, self._room, bidder))

    def commit(self, bidder: int, bid: float, quoted: float) -> float:
        state = (self._prices, self._trial, self._room)
        return commit(*state, bidder, float(bid), tie_of(bid), float(quoted))

    def thresholds(self, bidder: int) -> list[float]:
        first, stop = options(self._prices, self._trial, bidder)
        return list(self._prices.price[self._trial, first:stop])
