"""What the engines ask of a batch's prices."""

from abc import ABC, abstractmethod

from auctions.batch.sales import Sales
from auctions.offers.pricers import Pricer, Pricers
from environments.market.bids import Bids
from environments.market.conditions import Conditions
from environments.market.orders import Orders

MOST_BIDDERS_IN_SIMPY = 2000


class Pricing(ABC):
    is_slow_in_simpy = False
    """Whether even one trial there would take much longer than a batch."""

    @abstractmethod
    def pricer(self, trial: int) -> Pricer: ...


class CompiledPricing(Pricing):
    keeps_to_the_constraint = False
    """Whether the engine itself keeps the winners feasible, whatever the policy said."""

    @abstractmethod
    def worst_orders(self, bids: Bids, conditions: Conditions) -> Orders: ...

    @abstractmethod
    def sell(self, bids: Bids, orders: Orders) -> Sales: ...


class PythonPricing(Pricing):
    def __init__(self, pricers: Pricers) -> None:
        self._pricers = pricers

    def pricer(self, trial: int) -> Pricer:
        return self._pricers(trial)
