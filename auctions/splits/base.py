"""A split puts bidders into parts so that any one from each part is feasible."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar

from agents.support.compiled import Ints
from auctions.batch.coins import Coins
from auctions.constraints.matroid import Matroid
from auctions.rules.evidence import Evidence

NO_PART = -1


class Split(ABC):
    """The best bidder of each part, together, keep 1 / `factor` of the optimum on average."""

    name: ClassVar[str]
    summary: ClassVar[str]
    bound: ClassVar[str]
    source: ClassVar[str]
    default_for: ClassVar[tuple[str, ...]] = ()

    factor: Fraction | float | None
    parts: int
    coins: Sequence[Coins] = ()

    @classmethod
    def fits(cls, matroid: Matroid) -> bool:
        return matroid.kind in cls.default_for

    @abstractmethod
    def assign(self, evidence: Evidence) -> Ints:
        """Each bidder's part or `NO_PART`, with a row for each trial."""
