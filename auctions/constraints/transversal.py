"""Transversal matroids: a set is feasible if each of its bidders can have a slot of its own."""

from collections.abc import Hashable, Sequence

import numpy as np

from agents.support.compiled import Ints, kernel
from agents.support.errors import InputError
from auctions.constraints.edges import Edges, by_label, number_sides
from auctions.constraints.matroid import Matroid
from auctions.solvers.basis import NO_RIVAL, Basis

NO_NEGATIVE_INDICES = True


class Transversal(Matroid):
    """Each winner needs one of its own slots, and no two may share one.

    Parameters
    ----------
    neighbors : list of lists, optional
        The labels of each bidder's slots.
    edges : list of (bidder, slot) pairs, or a bipartite networkx graph, optional
        The same, as edges. Give either this or `neighbors`.

    Attributes
    ----------
    slots : int
        How many slots there are. They are numbered from 0 in ascending order of label.
    start, slot : array of int
        A bidder's slots are `slot[start[bidder]:start[bidder + 1]]`.
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    >>> shifts = Transversal([["early"], ["early"], ["early", "late"]])
    >>> shifts.is_feasible([0, 2]), shifts.is_feasible([0, 1])
    (True, False)
    >>> shifts.neighbors(2)
    [0, 1]
    """

    kind = "transversal"
    summary = "Each winner needs one of its slots, and no two may share."

    def __init__(
        self, neighbors: Sequence[Sequence[Hashable]] | None = None, edges: Edges | None = None
    ) -> None:
        if (neighbors is None) == (edges is None):
            raise InputError("give one of `neighbors`, `edges`, `file` and `graph`.")
        if neighbors is None:
            assert edges is not None
            owners, slots = number_sides(edges)
            super().__init__(int(owners.max()) + 1)
        else:
            super().__init__(len(neighbors))
            owners = np.repeat(np.arange(self.bidders), [len(each) for each in neighbors])
            slots = by_label([label for each in neighbors for label in each])
        if not len(slots):
            raise InputError("no bidder has a slot; at least one must.")
        owners, self.slot = np.unique(np.column_stack([owners, slots]), axis=0).T.copy()
        self.start = np.searchsorted(owners, np.arange(self.bidders + 1))
        self.slots = int(slots.max()) + 1

    def neighbors(self, bidder: int) -> list[int]:
        """The numbers of this bidder's slots, in ascending order."""
        return list(self.slot[self.start[bidder] : self.start[bidder + 1]].tolist())

    @property
    def width(self) -> int:
        return max(self.bidders, len(self.slot))

    def _greedy(self, order: Ints, basis: Basis) -> None:
        _augmenting_greedy(self.start, self.slot, self.slots, order, basis)

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        return {"neighbors": [self.neighbors(bidder) for bidder in kept]}


@kernel
def _augmenting_greedy(start: Ints, slot: Ints, slots: int, order: Ints, basis: Basis) -> None:
    """A search for a free slot that fails has visited exactly the bidder's circuit."""
    bidders = len(start) - 1
    holder, wanted_by = np.empty(slots, np.int64), np.empty(slots, np.int64)
    visited = np.zeros(slots, np.int64)
    work = np.empty((3, bidders), np.int64)
    held, place_of, queue = work[0], work[1], work[2]
    search = 0
    for trial in range(len(order)):
        holder[:] = -1
        for place in range(bidders):
            bidder = order[trial, place]
            search += 1
            held[bidder], place_of[bidder], queue[0] = -1, place, bidder
            head, tail, free = 0, 1, -1
            while head < tail and free < 0:
                for index in range(start[queue[head]], start[queue[head] + 1]):
                    wanted = slot[index]
                    if visited[wanted] != search:
                        visited[wanted], wanted_by[wanted] = search, queue[head]
                        if holder[wanted] < 0:
                            free = wanted
                            break
                        queue[tail] = holder[wanted]
                        tail += 1
                head += 1
            basis.member[trial, bidder] = free >= 0
            last = -1
            for index in range(1, tail if free < 0 else 1):
                last = max(last, place_of[queue[index]])
                if basis.rival[trial, queue[index]] == NO_RIVAL:
                    basis.rival[trial, queue[index]] = bidder
            if last >= 0:
                basis.rival[trial, bidder] = order[trial, last]
            while free >= 0:
                mover = wanted_by[free]
                holder[free] = mover
                held[mover], free = free, held[mover]
