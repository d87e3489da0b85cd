"""Cover a matroid evenly with independent sets, by Edmonds' matroid partition (1965).

1. Guess the density p/q from the whole ground set.
2. Fill p sets greedily, always preferring the elements that are furthest from q copies.
3. Place each missing copy along a shortest chain of swaps. If there is none, the elements that
   the search reached are denser than the guess: take their density, and start again.
"""

from collections import deque
from fractions import Fraction

import numpy as np

from agents.support.compiled import Flags, Ints
from auctions.constraints.matroid import Matroid


def fractional_cover(matroid: Matroid, elements: Ints) -> tuple[Fraction, Flags]:
    """The density p/q of `elements`, and p rows that mark independent sets, q holding each.

    No element may be a loop.
    """
    if not len(elements):
        return Fraction(1), np.zeros((1, matroid.bidders), np.bool_)
    densest = elements
    while True:
        density = Fraction(len(densest), int(matroid.greedy_among(densest).sum()))
        cover, missing = _fill(matroid, elements, density)
        sets = [_Circuits(matroid, row) for row in cover]
        for element in np.repeat(np.arange(matroid.bidders), missing).tolist():
            if (denser := _place(cover, sets, element)) is not None:
                densest = denser
                break
        else:
            return density, cover


def _fill(matroid: Matroid, elements: Ints, density: Fraction) -> tuple[Flags, Ints]:
    missing = np.zeros(matroid.bidders, np.int64)
    missing[elements] = density.denominator
    cover = np.zeros((density.numerator, matroid.bidders), np.bool_)
    for row in cover:
        neediest = np.argsort(-missing, kind="stable")[: np.count_nonzero(missing)]
        row[:] = matroid.greedy_among(neediest)
        missing -= row
    return cover, missing


class _Circuits:
    """The circuit that each element closes in one independent set, as the bits of an integer."""

    def __init__(self, matroid: Matroid, members: Flags) -> None:
        self._matroid, self._members = matroid, members
        self._known: dict[int, int] = {}

    def swap(self, entrant: int, leaver: int | None) -> None:
        self._members[entrant] = True
        if leaver is not None:
            self._members[leaver] = False
        self._known.clear()

    def closed_by(self, entrant: int) -> int:
        """0 if the entrant fits. Offered next, it is the rival of just those on its circuit."""
        if entrant not in self._known:
            turn = np.where(self._members, 0, 2).astype(np.int8)
            turn[entrant] = 1
            _, rival = self._matroid.greedy(np.argsort(turn, kind="stable")[None, :])
            circuit = np.packbits((rival[0] == entrant) & self._members, bitorder="little")
            self._known[entrant] = int.from_bytes(circuit.tobytes(), "little")
        return self._known[entrant]


def _place(cover: Flags, sets: list[_Circuits], element: int) -> Ints | None:
    """Add one copy of `element` to the cover, or return the dense set that prevents it."""
    displaced_by: dict[int, tuple[int, int]] = {}
    unreached, queue = ~(1 << element), deque([element])
    while queue:
        entrant = queue.popleft()
        for index in np.flatnonzero(~cover[:, entrant]).tolist():
            circuit = sets[index].closed_by(entrant)
            if not circuit:
                sets[index].swap(entrant, None)
                while entrant != element:
                    leaver, (entrant, index) = entrant, displaced_by[entrant]
                    sets[index].swap(entrant, leaver)
                return None
            while circuit & unreached:
                reached = (circuit & unreached).bit_length() - 1
                unreached ^= 1 << reached
                displaced_by[reached] = entrant, index
                queue.append(reached)
    return np.array(sorted([element, *displaced_by]), np.int64)
