"""What every constraint offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np

from agents.support.compiled import Flags, Floats, Ints
from agents.support.parameters import whole_number
from auctions.batch.sales import Sales

MOST_BIDDERS = 1_000_000
SHARE_ROUNDING = 1e-6
"""By this fraction, shares may exceed what there is. Single precision rounds by less."""


class Constraint(ABC):
    """Which sets of bidders can be served together: the base of every kind of constraint.

    Bidders are numbered from 0. Give a constraint to `run` as `constraint`; a policy of your own
    receives one. The parameters of each kind are the keys of `[constraint]` in a study file.

    Parameters
    ----------
    bidders : int
        How many bidders there are, from 1 to 1,000,000.

    Attributes
    ----------
    bidders : int
        How many bidders there are.
    kind : str
        The name of this kind in a study file.
    notices : sequence of str
        What every run on this constraint should tell its reader.

    Examples
    --------
    >>> from auctions import Uniform
    >>> two_units = Uniform(bidders=3, rank=2)
    >>> two_units.is_feasible([0, 2]), two_units.is_feasible([0, 1, 2])
    (True, False)

    `optimum` takes a row of weights and of tie-breakers for each trial:

    >>> import numpy as np
    >>> two_units.optimum(np.array([[9.0, 4.0, 7.0]]), np.zeros((1, 3))).of_trial(0)
    {0: 4.0, 2: 4.0}
    """

    kind: ClassVar[str]
    summary: ClassVar[str]
    has_menus: ClassVar[bool] = False
    """Whether one buyer stands behind several bidders, and takes at most one of them."""

    compiled = True
    """Whether `optimum` runs without the GIL, so that threads can share the work."""

    notices: Sequence[str] = ()

    def __init__(self, bidders: int) -> None:
        self.bidders = whole_number(bidders, "the number of bidders", 1, MOST_BIDDERS)

    @abstractmethod
    def is_feasible(self, bidders: Iterable[int]) -> bool:
        """Whether these bidders can all be served together."""

    @abstractmethod
    def optimum(self, weights: Floats, ties: Floats, plateau: float | None = None) -> Sales:
        """For each row, the heaviest feasible set without negative weights, at critical weights.

        A winner's critical weight is where it would start to lose.

        Parameters
        ----------
        weights : array of float, trials × bidders
            A bidder whose weight is negative, or minus infinity, cannot win.
        ties : array of float, trials × bidders
            Numbers from 0 to 1. Between equal weights, the higher wins.
        plateau : float, optional
            Says that weights tie often, up to about this level. A critical weight is then the
            least that still wins the tie-break.
        """

    @abstractmethod
    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        """The study-file keys of this constraint, with only the `kept` bidders."""

    @property
    @abstractmethod
    def most_winners(self) -> int:
        """An upper bound on the size of a feasible set."""

    def externalities(self, bids: Floats, ties: Floats) -> Sales:
        """The optimum with VCG payments.

        Parameters
        ----------
        bids, ties : array of float, trials × bidders
            As the weights and tie-breakers of `optimum`.
        """
        return self.optimum(bids, ties)

    def overfilled(self, shares: Floats, rounds: int = 2) -> Flags:
        """For each row, whether it is shown that no lottery over feasible sets gives its shares.

        The proof is a set of weights under which the shares weigh more than any feasible set.
        Whole shares need only the first try. For the rest, the Frank–Wolfe method moves a lottery
        towards the shares, and tries what it still lacks as the weights.

        Parameters
        ----------
        shares : array of float, trials × bidders
            Each bidder's chance of being served.
        rounds : int, optional
            How long to search. A small excess can escape a short search, except with identical
            units or positions, where the test is exact.
        """

        def heaviest(weights: Floats) -> Floats:
            return self.optimum(weights, np.zeros(weights.shape)).by_bidder(self.bidders)[0]

        def exceed(wanted: Floats, weights: Floats, best: Floats) -> Flags:
            room = (weights * best).sum(axis=1) + SHARE_ROUNDING * weights.sum(axis=1)
            return np.asarray((weights * wanted).sum(axis=1) > room)

        served = np.sign(shares)
        found = exceed(shares, served, heaviest(served)) | (shares.max(axis=1) > 1 + SHARE_ROUNDING)
        rows = np.flatnonzero((shares != served).any(axis=1))
        wanted, lottery = shares[rows], np.zeros((len(rows), self.bidders))
        for turn in range(rounds if len(rows) else 0):
            lacking = np.maximum(wanted - lottery, 0.0)
            best = heaviest(lacking)
            found[rows] |= exceed(wanted, lacking, best)
            lottery += (best - lottery) * 2 / (turn + 2)
        return np.asarray(found)

    @property
    def width(self) -> int:
        """About how many numbers one trial holds, which sets the size of a chunk."""
        return self.bidders

    @property
    def buyers(self) -> int:
        """How many arrive. Without menus, each bidder is a buyer."""
        return self.bidders

    def menu(self, buyer: int) -> Sequence[int]:
        """The bidders that this buyer stands behind."""
        return (buyer,)

    @property
    def buyer_of(self) -> Ints:
        """The buyer who stands behind each bidder."""
        buyer = np.arange(self.bidders)
        for each in range(self.buyers if self.has_menus else 0):
            buyer[list(self.menu(each))] = each
        return buyer

    def __repr__(self) -> str:
        return f"<{self.kind} constraint on {self.bidders:,} bidders>"
