"""The greedy basis of a matroid, for a batch of trials."""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Flags, Ints

NO_RIVAL = -1


class Basis(NamedTuple):
    """Each trial's greedy basis, and for each bidder the rival it would swap with, if any.

    A member's rival is its best replacement. Another's is the last on the circuit that it closes.
    """

    member: Flags
    rival: Ints

    @property
    def displaced(self) -> Ints:
        """Whose place each bidder would take if forced in: its own, or its rival's."""
        return np.where(self.member, np.arange(self.member.shape[1]), self.rival)


def empty_basis(order: Ints) -> Basis:
    return Basis(np.zeros(order.shape, np.bool_), np.full(order.shape, NO_RIVAL, np.int64))
