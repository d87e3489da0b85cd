"""What every first-price equilibrium offers."""

from abc import ABC, abstractmethod

import numpy as np

from agents.support.compiled import Floats, Ints


class Equilibrium(ABC):
    """How everyone bids when winners pay their bids, and bids below a reserve are dropped."""

    symmetric: bool
    """Whether bids rise with the pair (value, tie-breaker), alike for all bidders."""
    regret: float | None
    """The most that any bidder gains on average by deviating, as a share of revenue.

    It is None where the equilibrium is exact.
    """

    def bids(self, bidders: Ints, values: Floats, ties: Floats) -> Floats:
        """Each bid, between the bidder's reserve and its value. A lower value is bid as it is.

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

    @abstractmethod
    def _shade(self, bidders: Ints, values: Floats, ties: Floats) -> None:
        """Turn the flat array `values` into bids, in place."""
