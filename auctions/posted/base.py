"""What every posted-price policy offers. It takes one of four forms, by its base class."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Flags, Floats, Ints
from auctions.batch.ties import LOSES_TIES
from auctions.offers.price_list import PriceList
from auctions.offers.pricers import Pricers
from auctions.rules.evidence import Evidence
from auctions.rules.rule import Rule


class Prices(NamedTuple):
    """Prices, infinite for no offer, and the tie-breakers that an equal bid must beat."""

    price: Floats
    tie: Floats

    @classmethod
    def met_by_equal_bids(cls, price: Floats) -> "Prices":
        return cls(price, np.full(price.shape, LOSES_TIES))


class Policy(Rule, ABC):
    mixes_at: float | None = None
    """A price at which an equal bid buys only with some chance that the policy chose."""

    allows_for_turnouts = False
    """Whether it prices for `Setting.turnouts`, and then serves however many bidders come."""

    equals_come_by_number = False
    """Whether the adversary orders bidders who would add the same by number, rather than by the
    other measure. Either order is worst, but seeded numbers depend on the choice."""


class FixedPolicy(Policy):
    """Each bidder has one price, on offer for as long as the sale is feasible."""

    @abstractmethod
    def prices(self, evidence: Evidence) -> Prices:
        """Arrays by trial and bidder. One row may stand for all, and so may one column."""


class ListPolicy(Policy):
    """Each bidder has options, which use up resources of the policy's own."""

    @abstractmethod
    def price_list(self, evidence: Evidence) -> PriceList: ...


class Arrivals(NamedTuple):
    """One arrival in each auction of a batch. Where `bidder` is negative, nobody came."""

    bidder: Ints
    bid: Floats
    tie: Floats
    picked: Flags


class MovingPrices(ABC):
    """A batch of auctions in progress, which advance together one arrival at a time."""

    @abstractmethod
    def quote(self, bidder: Ints) -> Prices:
        """A price for each auction's next bidder, which must keep the picked ones feasible."""

    @abstractmethod
    def hear(self, arrivals: Arrivals) -> None: ...


class MovingPolicy(Policy):
    """Prices depend on who has come and what they bid. It does not take menus."""

    @abstractmethod
    def start(self, evidence: Evidence, trials: Ints) -> MovingPrices:
        """An auction for each of `trials`, in which a trial may appear many times."""


class PythonPolicy(Policy):
    """It can only be called, one bidder at a time, so it runs in SimPy."""

    @abstractmethod
    def pricers(self, evidence: Evidence) -> Pricers: ...
