"""Laminar matroids: build the parts around the best of a random sample.

1. Line the bidders up so that every set is an interval. Drop those under a capacity of 0.
2. Set each aside with probability 1/sqrt(3). The best independent set of those are the anchors.
3. Every other bidder finds the smallest set that holds it and an anchor, and joins the nearest
   anchor in that set on its left, or failing that on its right. With no anchor there is one part.
"""

import math

import numpy as np

from agents.support.compiled import Flags, Ints, kernel
from auctions.batch.coins import Flips
from auctions.constraints.laminar import Laminar
from auctions.constraints.matroid import Matroid
from auctions.rules.evidence import Evidence
from auctions.splits.base import NO_PART, Split


class NearestAnchor(Split):
    name = "laminar"
    summary = "Each bidder joins a nearby member of the best independent set of a random sample."
    bound = "3√3"
    source = "Jaillet, Soto and Zenklusen (2013)"
    default_for = ("laminar", "partition", "truncated-partition")
    factor = 3 * math.sqrt(3)

    @classmethod
    def fits(cls, matroid: Matroid) -> bool:
        return isinstance(matroid, Laminar)

    def __init__(self, matroid: Matroid) -> None:
        assert isinstance(matroid, Laminar)
        self._matroid, self.parts = matroid, max(1, matroid.rank)
        self.coins = (Flips(matroid.bidders, 1 / math.sqrt(3)),)
        self._line, self._span = _line_up(matroid)

    def assign(self, evidence: Evidence) -> Ints:
        matroid, aside = self._matroid, evidence.coins[0] == 1
        seen = np.where(aside, evidence.samples, -np.inf)
        anchor = matroid.best_basis(seen, evidence.ties).member & aside
        return _join(self._line, self._span, matroid.home, matroid.parent, aside, anchor)


def _line_up(matroid: Laminar) -> tuple[Ints, Ints]:
    """The bidders who can win, in a line, and the [start, stop) that each set covers.

    Siblings go by their lowest bidder, so a numbering that already fits is kept.
    """
    parent, shut = matroid.parent.tolist(), (matroid.capacity == 0).tolist()
    for node in range(1, len(parent)):
        shut[node] = shut[node] or shut[parent[node]]
    # In these lists a bidder is itself, and set s is ~s.
    contents: list[list[int]] = [[] for _ in parent]
    for bidder, node in enumerate(matroid.home.tolist()):
        entry = bidder
        while node >= 0 and not shut[node]:
            contents[node].append(entry)
            if len(contents[node]) > 1:
                break
            entry, node = ~node, parent[node]
    line: list[int] = []
    span = np.zeros((len(parent), 2), np.int64)
    stack = [(0, iter(contents[0]))]
    while stack:
        following = next(stack[-1][1], None)
        if following is None:
            span[stack.pop()[0], 1] = len(line)
        elif following >= 0:
            line.append(following)
        else:
            span[~following, 0] = len(line)
            stack.append((~following, iter(contents[~following])))
    return np.array(line, np.int64), span


@kernel
def _join(line: Ints, span: Ints, home: Ints, parent: Ints, aside: Flags, anchor: Flags) -> Ints:
    part = np.full(aside.shape, NO_PART, np.int64)
    anchors = np.empty(len(line) + 2, np.int64)
    for trial in range(len(aside)):
        anchors[0], count = -1, 0
        for place in range(len(line)):
            anchors[count + 1] = place
            count += anchor[trial, line[place]]
        anchors[count + 1], passed = len(line), 0
        for place in range(len(line)):
            bidder = line[place]
            passed += anchor[trial, bidder]
            if aside[trial, bidder]:
                continue
            left, right, node = anchors[passed], anchors[passed + 1], home[bidder]
            while node >= 0 and left < span[node, 0] and right >= span[node, 1]:
                node = parent[node]
            part[trial, bidder] = passed - (node >= 0 and left >= span[node, 0])
    return part
