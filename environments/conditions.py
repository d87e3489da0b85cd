"""How buyers come to market: in what order, when, and how they bid."""

from dataclasses import dataclass, field
from typing import Any

from agents.strategies import Strategy
from agents.support.errors import name_of
from environments.timing import Timing

ORDERS = {
    "almighty": "The order that makes the objective least, knowing every draw and coin.",
    "random": "A fresh random order in each trial.",
    "increasing": "By value, lowest first.",
    "decreasing": "By value, highest first.",
    "given": "By bidder number.",
}
OBJECTIVES = ("welfare", "revenue")
SEARCH_BUDGET = 5000


@dataclass(frozen=True, eq=False)
class Conditions:
    """`order` is a name from `ORDERS`, a tuple of buyers, or the user's function or class."""

    order: Any = "almighty"
    objective: str = "welfare"
    search_budget: int = SEARCH_BUDGET
    timing: Timing | None = None
    strategy: Strategy = field(default_factory=Strategy)

    @property
    def order_name(self) -> str:
        if callable(self.order):
            return name_of(self.order)
        return self.order if isinstance(self.order, str) else "given"

    @property
    def almighty(self) -> bool:
        return isinstance(self.order, str) and self.order == "almighty"

    @property
    def simpy_feature(self) -> str | None:
        """What here, if anything, the batch engine cannot do."""
        if self.timing is not None:
            return "time in [arrivals]"
        if callable(self.order):
            return "a Python order"
        return "a Python strategy" if self.strategy.respond is not None else None
