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
    """The density p/q of `elements`, and p rows that mark independent sets, q holding each."""
    if not len(elements):
        return Fraction(1), np.zeros((1, matroid.bidders), np.bool_)
    densest = elements
    while True:
        density = Fraction(len(densest), int(matroid.greedy_among(densest).sum()))
        cover, missing = _fill(matroid, elements, density)
        for element in np.repeat(np.arange(matroid.bidders), missing).tolist():
            if (denser := _place(matroid, cover, element)) is not None:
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


def _place(matroid: Matroid, cover: Flags, element: int) -> Ints | None:
    """Add one copy of `element` to the cover, or return the dense set that prevents it."""
    displaced_by: dict[int, tuple[int, int]] = {}
    reached = np.zeros(matroid.bidders, np.bool_)
    reached[element] = True
    queue = deque([element])
    while queue:
        entrant = queue.popleft()
        for index in np.flatnonzero(~cover[:, entrant]).tolist():
            circuit = _unreached_on_circuit(matroid, cover[index], entrant, reached)
            if circuit is None:
                cover[index, entrant] = True
                while entrant != element:
                    leaver, (entrant, index) = entrant, displaced_by[entrant]
                    cover[index, leaver], cover[index, entrant] = False, True
                return None
            displaced_by.update(dict.fromkeys(circuit, (entrant, index)))
            reached[circuit] = True
            queue.extend(circuit)
    return np.flatnonzero(reached)


def _unreached_on_circuit(
    matroid: Matroid, independent: Flags, entrant: int, reached: Flags
) -> list[int] | None:
    """The new elements on the circuit that `entrant` closes, or None if it closes none.

    With the entrant first and the new elements last, greedy rejects the last one on the circuit.
    """
    early = [entrant, *np.flatnonzero(independent & reached).tolist()]
    late = np.flatnonzero(independent & ~reached).tolist()
    found: list[int] = []
    while True:
        order = np.array(early + found + late, np.int64)
        rejected = order[~matroid.greedy_among(order)[order]]
        if not len(rejected):
            return None
        if rejected[0] not in late:
            return found
        late.remove(rejected[0])
        found.append(int(rejected[0]))
