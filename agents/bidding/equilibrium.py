"""What every equilibrium offers, however it was found."""

from abc import ABC, abstractmethod

import numpy as np

from agents.support.compiled import Floats, Ints


class Equilibrium(ABC):
    """Every bidder's bid, as a function of its value."""

    symmetric = False
    """Whether winners pay their bids, which rise with (value, tie-breaker) alike for all."""
    regret: float | None = None
    """The most that any bidder gains on average by deviating, as a share of revenue.

    It is None where the equilibrium is exact.
    """

    def bids(self, bidders: Ints, values: Floats, ties: Floats) -> Floats:
        """The bid for each value.

        Parameters
        ----------
        bidders
            Whose each value is. All three arrays have one shape.
        values
            What winning is worth.
        ties
            Tie-breakers in [0, 1). On an atom, a higher one is a higher quantile.
        """
        bids = np.array(values, dtype=np.float64, order="C")
        self._shade(bidders, bids.reshape(-1), np.ravel(ties))
        return bids

    def of_everyone(self, values: Floats, ties: Floats) -> Floats:
        """`bids` for arrays by trial and bidder."""
        trials, bidders = values.shape
        return self.bids(np.tile(np.arange(bidders), (trials, 1)), values, ties)

    @abstractmethod
    def _shade(self, bidders: Ints, values: Floats, ties: Floats) -> None:
        """Turn the flat array `values` into bids, in place."""
