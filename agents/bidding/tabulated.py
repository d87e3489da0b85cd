"""Bids that rise with a bidder's quantile, as a table for each kind of bidder."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.distributions.base import Distribution
from agents.support.compiled import Floats, Ints


class BidTable(NamedTuple):
    """The chance of a bid `below` each of `nodes`. Between two nodes, bids are spread evenly."""

    nodes: Floats
    below: Floats

    def at(self, quantiles: Floats) -> Floats:
        """The bid of each quantile."""
        return np.interp(quantiles, self.below, self.nodes)


def quantiles_of(distribution: Distribution, values: Floats, ties: Floats) -> Floats:
    """The chance that a draw ranks below each pair of a value and a tie-breaker."""
    above = distribution.survival(values)
    if distribution.has_atoms:
        atom = distribution.survival(np.nextafter(values, -1)) - above
        above = above + (1 - ties) * np.where(values > 0, atom, 1 - above)
    return np.clip(1 - above, 1e-9, 1 - 1e-9)  # the ends of a table hold next to nothing


def ties_at(distribution: Distribution, values: Floats, quantiles: Floats) -> Floats:
    """The tie-breakers that put values at these quantiles."""
    low, high = (quantiles_of(distribution, values, np.full(len(values), end)) for end in (0, 1))
    ties: Floats = np.clip((quantiles - low) / np.maximum(high - low, 1e-300), 0, 1 - 1e-9)
    return ties


class Tabulated(Equilibrium):
    """Bidder b is of kind `kind_of[b]`, and each kind has a distribution and a table."""

    def __init__(
        self, kind_of: Ints, distributions: Sequence[Distribution], tables: Sequence[BidTable]
    ) -> None:
        self.kind_of, self.distributions, self._tables = kind_of, distributions, tables

    def _shade(self, bidders: Ints, values: Floats, ties: Floats) -> None:
        kinds = np.ravel(self.kind_of[bidders])
        for kind, (distribution, table) in enumerate(
            zip(self.distributions, self._tables, strict=True)
        ):
            own = kinds == kind
            values[own] = table.at(quantiles_of(distribution, values[own], ties[own]))
