"""How buyers come to market: in what order, when, and how they bid."""

from dataclasses import dataclass, field

from agents.bidding.strategy import Strategy
from agents.support.errors import name_of
from agents.support.user_code import UserCode
from auctions.rules.guarantees import OrderTraits
from environments.market.timing import Timing

ORDERS = {
    "almighty": "The order that makes the objective least, knowing every draw and coin.",
    "random": "A fresh random order in each trial.",
    "increasing": "By value, lowest first.",
    "decreasing": "By value, highest first.",
    "given": "By bidder number.",
}
OBJECTIVES = ("welfare", "revenue")
SAMPLES_FROM = ("values", "own-bids", "other-bids")
SEARCH_BUDGET = 5000


@dataclass(frozen=True, eq=False)
class Conditions:
    """`order` is a name from `ORDERS`, a tuple of buyers, or the user's function or class."""

    order: str | tuple[int, ...] | UserCode = "almighty"
    objective: str = "welfare"
    search_budget: int = SEARCH_BUDGET
    timing: Timing | None = None
    strategy: Strategy = field(default_factory=Strategy)
    sees_reserves: bool = True
    engine: str = "auto"
    risk_aversion: float = 0.0
    samples_from: str = "values"

    @property
    def order_name(self) -> str:
        if callable(self.order):
            return name_of(self.order)
        return self.order if isinstance(self.order, str) else "given"

    @property
    def almighty(self) -> bool:
        return self.order == "almighty"

    @property
    def order_traits(self) -> OrderTraits:
        all_seeing = self.almighty or callable(self.order)
        blind = not all_seeing and self.order_name in ("random", "given")
        return OrderTraits(blind, sees_reserves=all_seeing and self.sees_reserves)

    @property
    def runs_user_code(self) -> bool:
        return callable(self.order) or self.strategy.respond is not None

    @property
    def simpy_feature(self) -> str | None:
        """What here, if anything, the batch engine cannot do."""
        if callable(self.order):
            return "a Python order"
        return "a Python strategy" if self.strategy.respond is not None else None

    @property
    def departure(self) -> str:
        """What here, if anything, lies outside the model of the proofs."""
        if self.timing is not None:
            return "a market with time"
        return "" if self.strategy.truthful else "bidders who do not bid their values"
