"""Laminar matroids: capacities on sets of bidders, of which any two are nested or disjoint."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from agents.support.compiled import Ints, kernel
from agents.support.errors import InputError, located, match_name
from agents.support.parameters import whole_number
from auctions.constraints.base import MOST_BIDDERS
from auctions.constraints.matroid import Matroid
from auctions.offers.price_list import NESTED, Resources
from auctions.solvers.basis import NO_RIVAL, Basis

NO_NEGATIVE_INDICES = True


class Laminar(Matroid):
    """Capacities on sets of bidders, of which any two are nested or disjoint.

    Parameters
    ----------
    bidders : int
        How many bidders there are. One who is in no set can always be served.
    sets : list of dict
        Each has `members`, a list of bidders, and `capacity`, the most of them that can win.

    Attributes
    ----------
    parent, capacity : array of int
        The sets as a tree. Set 0 is everyone, and a set's parent comes before it.
    home : array of int
        The smallest set that holds each bidder.
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    >>> inner, outer = {"members": [0, 1], "capacity": 1}, {"members": [0, 1, 2, 3], "capacity": 2}
    >>> nested = Laminar(4, [inner, outer])
    >>> nested.is_feasible([0, 2]), nested.is_feasible([0, 1]), nested.is_feasible([0, 2, 3])
    (True, False, False)
    """

    kind = "laminar"
    summary = "Capacities on nested sets of bidders, to any depth."

    def __init__(self, bidders: int, sets: Sequence[Mapping[str, object]]) -> None:
        super().__init__(bidders)
        listed = []
        for index, entry in enumerate(sets):
            with located(f"sets[{index}]"):
                listed.append(self._read_set(entry))
        self._nest(listed)

    def _read_set(self, entry: Mapping[str, object]) -> tuple[Ints, int]:
        keys = {match_name(key, ("members", "capacity"), "key"): entry[key] for key in entry}
        if len(keys) < 2 or not isinstance(keys["members"], Iterable):
            raise InputError("a set needs a list of `members` and a `capacity`.")
        members = [whole_number(each, "a member", 0, self.bidders - 1) for each in keys["members"]]
        if len(set(members)) < len(members):
            raise InputError(f"bidder {Counter(members).most_common(1)[0][0]} is listed twice.")
        capacity = whole_number(keys["capacity"], "capacity", 0, 2**53)
        return np.array(members, dtype=np.int64), capacity

    def _nest(self, sets: list[tuple[Ints, int]], total: int = MOST_BIDDERS) -> None:
        self._sets = sets
        self.home = np.zeros(self.bidders, np.int64)
        parent, capacity, placed = [-1], [total], [np.arange(self.bidders)]
        for members, room in sorted(sets, key=lambda entry: -len(entry[0])):
            if not len(members):
                break
            homes = self.home[members]
            if homes.min() != homes.max():
                raise InputError(
                    f"the sets {_show(placed[homes.max()])} and {_show(members)} cross. "
                    "Any two sets must be nested or disjoint."
                )
            self.home[members] = len(parent)
            parent.append(homes[0])
            capacity.append(room)
            placed.append(members)
        self.parent, self.capacity = np.array(parent, np.int64), np.array(capacity, np.int64)

    def _greedy(self, order: Ints, basis: Basis) -> None:
        _laminar_greedy(self.home, self.parent, self.capacity, order, basis)

    @cached_property
    def resources(self) -> Resources:
        uses = np.column_stack([self.home, np.full_like(self.home, -1)])
        return Resources(NESTED, uses, self.capacity, self.parent)

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        sets = [{"members": members, "capacity": room} for members, room in self._sets_of(kept)]
        return {"bidders": len(kept), "sets": sets}

    def _sets_of(self, kept: Sequence[int]) -> Iterator[tuple[list[int], int]]:
        """The members, renumbered, and the capacity of each set that holds a `kept` bidder."""
        number = {bidder: index for index, bidder in enumerate(kept)}
        for members, room in self._sets:
            if left := [number[each] for each in members if each in number]:
                yield left, room


def _show(members: Ints) -> str:
    listed = [str(member) for member in sorted(members)]
    return "{" + ", ".join(listed if len(listed) <= 20 else [*listed[:20], "…"]) + "}"


@kernel
def _laminar_greedy(home: Ints, parent: Ints, capacity: Ints, order: Ints, basis: Basis) -> None:
    """A rejected bidder's circuit is the members of the smallest full set that holds it."""
    sets, bidders = len(parent), len(home)
    room, filler = np.empty(sets, np.int64), np.empty(sets, np.int64)
    first_rejected = np.empty(sets, np.int64)
    for trial in range(len(order)):
        for node in range(sets):
            room[node], filler[node], first_rejected[node] = capacity[node], NO_RIVAL, bidders
        for place in range(bidders):
            bidder = order[trial, place]
            node = home[bidder]
            while node >= 0 and room[node] > 0:
                node = parent[node]
            if node >= 0:
                basis.rival[trial, bidder] = filler[node]
                first_rejected[node] = min(first_rejected[node], place)
                continue
            basis.member[trial, bidder] = True
            node = home[bidder]
            while node >= 0:
                room[node] -= 1
                filler[node] = bidder
                node = parent[node]
        for node in range(1, sets):
            first_rejected[node] = min(first_rejected[node], first_rejected[parent[node]])
        for bidder in range(bidders):
            if basis.member[trial, bidder] and first_rejected[home[bidder]] < bidders:
                basis.rival[trial, bidder] = order[trial, first_rejected[home[bidder]]]
