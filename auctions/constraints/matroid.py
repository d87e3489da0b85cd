"""What all matroids share: greedy is exact, and a winner's payment is its best replacement."""

from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, routine
from auctions.batch.sales import Sales, no_sales
from auctions.batch.sorting import descending
from auctions.constraints.base import Constraint
from auctions.offers.price_list import Resources
from auctions.solvers.basis import NO_RIVAL, Basis, empty_basis

NO_NEGATIVE_INDICES = True


class Matroid(Constraint):
    """A constraint on which the greedy algorithm is exact."""

    @abstractmethod
    def _greedy(self, order: Ints, basis: Basis) -> None:
        """Fill in `basis`, taking each row of `order` from first to last."""

    def greedy(self, order: Ints) -> Basis:
        """For each row, which lists every bidder, take each in turn who still fits."""
        basis = empty_basis(order)
        self._greedy(np.ascontiguousarray(order), basis)
        return basis

    def best_basis(self, weights: Floats, ties: Floats) -> Basis:
        """`greedy` in descending order of weight, and then of tie-breaker, for each row."""
        return self.greedy(descending(weights, ties))

    def optimum(self, weights: Floats, ties: Floats, plateau: float | None = None) -> Sales:
        sales = no_sales(len(weights), self.rank)
        basis = self._with_replacements(descending(weights, ties))
        winners = np.empty(self.bidders + 1, np.int64)
        _at_replacements(basis, weights, ties, plateau is not None, sales, winners)
        return sales

    def _with_replacements(self, order: Ints) -> Basis:
        """As `greedy`, but only the members' rivals are needed."""
        return self.greedy(order)

    def is_feasible(self, bidders: Iterable[int]) -> bool:
        chosen = np.zeros(self.bidders, np.bool_)
        chosen[list(bidders)] = True
        return bool(self.greedy_among(np.flatnonzero(chosen))[chosen].all())

    def greedy_among(self, order: Ints) -> Flags:
        """Whom greedy takes when it is offered only the bidders in `order`."""
        rest = np.ones(self.bidders, np.bool_)
        rest[order] = False
        everyone = np.concatenate([order, np.flatnonzero(rest)])
        taken: Flags = self.greedy(everyone[None, :]).member[0] & ~rest
        return taken

    @cached_property
    def rank(self) -> int:
        """The most bidders that can be served together."""
        return int(self.greedy(np.arange(self.bidders)[None, :]).member.sum())

    @property
    def most_winners(self) -> int:
        return self.rank

    @property
    def resources(self) -> Resources | None:
        """The matroid as resources of a price list, with an option for each bidder, if it fits."""
        return None


@routine
def _at_replacements(
    basis: Basis, weights: Floats, ties: Floats, exact_ties: bool, sales: Sales, winners: Ints
) -> None:
    for trial in range(len(weights)):
        count = 0
        for bidder in range(weights.shape[1]):  # without a branch, which would be a coin toss
            winners[count] = bidder
            count += basis.member[trial, bidder] & (weights[trial, bidder] >= 0)
        for place in range(count):
            bidder = winners[place]
            rival, critical = basis.rival[trial, bidder], 0.0
            if rival != NO_RIVAL and weights[trial, rival] >= 0:
                critical = weights[trial, rival]
                if exact_ties and ties[trial, bidder] < ties[trial, rival]:
                    critical = np.nextafter(critical, np.inf)
            sales.winners[trial, place], sales.payments[trial, place] = bidder, critical
