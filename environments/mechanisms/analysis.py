"""What a mechanism asks of whoever works out how its bidders play."""

from typing import TYPE_CHECKING, NamedTuple, Protocol

from agents.bidding.equilibrium import Equilibrium

if TYPE_CHECKING:
    from environments.mechanisms.base import Mechanism


class Solution(NamedTuple):
    """An equilibrium, its regret in the market that is run or else NaN, and a sentence about it."""

    equilibrium: Equilibrium
    regret: float
    note: str


class Analyst(Protocol):
    def check(self, mechanism: "Mechanism") -> None:
        """Refuse at once a game that could not be solved."""

    def solution(self, mechanism: "Mechanism") -> Solution: ...
