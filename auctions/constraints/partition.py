"""Partition matroids, with or without a cap on the total."""

from collections.abc import Sequence

import numpy as np

from agents.support.errors import InputError
from agents.support.parameters import whole_number
from auctions.constraints.base import MOST_BIDDERS
from auctions.constraints.laminar import Laminar
from auctions.constraints.matroid import Matroid


class TruncatedPartition(Laminar):
    """A capacity for each group of bidders, and one for the total.

    Parameters
    ----------
    sizes : list of int
        How many bidders each group has. The first group is bidders 0, 1, …, and so on.
    capacities : list of int
        The most winners in each group.
    total : int
        The most winners in all.

    Attributes
    ----------
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    >>> groups = TruncatedPartition(sizes=[2, 3], capacities=[1, 2], total=2)
    >>> groups.is_feasible([0, 2]), groups.is_feasible([0, 2, 3])
    (True, False)
    """

    kind = "truncated-partition"
    summary = "A capacity for each group of bidders, and one for the total."

    def __init__(self, sizes: Sequence[int], capacities: Sequence[int], total: int) -> None:
        if len(sizes) != len(capacities):
            raise InputError(
                f"there are {len(sizes)} sizes and {len(capacities)} capacities; "
                "give one capacity for each group."
            )
        counts = [whole_number(size, "a size", 1, MOST_BIDDERS) for size in sizes]
        rooms = [whole_number(room, "a capacity", 0, 2**53) for room in capacities]
        Matroid.__init__(self, sum(counts))
        self.total = whole_number(total, "total", 1, 2**53)
        groups = np.split(np.arange(self.bidders), np.cumsum(counts)[:-1])
        self._nest(list(zip(groups, rooms, strict=True)), self.total)

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        groups = list(self._sets_of(kept))
        return {
            "sizes": [len(members) for members, _ in groups],
            "capacities": [room for _, room in groups],
            "total": self.total,
        }


class Partition(TruncatedPartition):
    """A capacity for each group of bidders.

    Parameters
    ----------
    sizes : list of int
        How many bidders each group has. The first group is bidders 0, 1, …, and so on.
    capacities : list of int
        The most winners in each group.

    Attributes
    ----------
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    >>> groups = Partition(sizes=[2, 3], capacities=[1, 2])
    >>> groups.is_feasible([0, 2, 3]), groups.is_feasible([0, 1])
    (True, False)
    """

    kind = "partition"
    summary = "A capacity for each group of bidders."

    def __init__(self, sizes: Sequence[int], capacities: Sequence[int]) -> None:
        super().__init__(sizes, capacities, MOST_BIDDERS)

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        return {key: value for key, value in super().spec(kept).items() if key != "total"}
