"""What a mechanism asks of whoever works out how its bidders play."""

import math
from collections.abc import Callable
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple, Protocol

from agents.bidding.equilibrium import Equilibrium

if TYPE_CHECKING:
    from environments.mechanisms.base import Mechanism

MOST_REGRET = 0.005
"""Past this share of the revenue, bids do not count as an equilibrium."""


class Play(StrEnum):
    """How a row's bidders bid, as the table's column `bidding` has it."""

    TRUTHFUL = "truthful"
    STRATEGY = "strategy"
    LEARNING = "learning"
    EQUILIBRIUM = "equilibrium"
    SEVERAL = "one of several equilibria"
    UNSETTLED = "unsettled"
    LOGGED = "as logged"
    RECOVERED = "equilibrium of the log's values"
    POOLED = "equilibrium of pooled bids"


class Assessment(NamedTuple):
    """`regret` is true of the market that is run, or NaN. `errors` are the solver's standard
    errors, as shares of the welfare and of the revenue."""

    play: Play
    regret: float = math.nan
    note: str = ""
    errors: tuple[float, float] = (0.0, 0.0)


class Analyst(Protocol):
    """It serves one game, and does each piece of work once."""

    def equilibrium(self, mechanism: "Mechanism") -> Equilibrium:
        """For the game's mechanism, or for one made from it for other bidders."""

    def assessment(self, on_progress: Callable[[float], None] = ...) -> Assessment:
        """`on_progress` hears what share of any long work is done."""
