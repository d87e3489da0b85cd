"""Graphic and linear matroids: order the rows at random, and group columns by their first row.

One column from each part forms a triangular matrix, so it is independent. A graph's rows are its
vertices.
"""

import numpy as np

from agents.support.compiled import Floats, Ints, routine
from auctions.batch.coins import Shuffle
from auctions.constraints.graphic import Graphic
from auctions.constraints.linear import Linear
from auctions.constraints.matroid import Matroid
from auctions.rules.evidence import Evidence
from auctions.splits.base import NO_PART, Split

NO_NEGATIVE_INDICES = True


class _FirstRow(Split):
    def __init__(self, rows: int, bidders: int, columns: Ints, row_of_entry: Ints) -> None:
        """Takes the non-zero entries, column by column."""
        self.parts, self.coins = rows, (Shuffle(rows),)
        self._start = np.searchsorted(columns, np.arange(bidders + 1))
        self._row = np.ascontiguousarray(row_of_entry)

    def assign(self, evidence: Evidence) -> Ints:
        places = evidence.coins[0]
        part = np.empty((len(places), len(self._start) - 1), np.int64)
        _first_rows(self._start, self._row, places, part)
        return part


class EarlierEnd(_FirstRow):
    name = "graphic"
    summary = "Order the vertices at random. An edge joins the part of its earlier end."
    bound = "2"
    source = "Korula and Pál (2009)"
    default_for = ("graphic",)
    factor = 2

    def __init__(self, matroid: Matroid) -> None:
        assert isinstance(matroid, Graphic)
        edges = np.flatnonzero(matroid.ends[:, 0] != matroid.ends[:, 1])
        ends = matroid.ends[edges].ravel()
        super().__init__(matroid.vertices, matroid.bidders, np.repeat(edges, 2), ends)


class FirstNonZero(_FirstRow):
    name = "linear"
    summary = "Order the rows at random. A column joins the part of its first non-zero row."
    bound = "k, the most non-zeros in a column"
    source = "Soto (2011)"
    default_for = ("linear",)

    def __init__(self, matroid: Matroid) -> None:
        assert isinstance(matroid, Linear)
        columns, rows = np.nonzero(matroid.nonzero.T)
        super().__init__(len(matroid.nonzero), matroid.bidders, columns, rows)
        self.factor = matroid.sparsity


@routine
def _first_rows(start: Ints, row: Ints, places: Floats, part: Ints) -> None:
    for trial in range(len(places)):
        for bidder in range(len(start) - 1):
            first, earliest = NO_PART, np.inf
            for entry in range(start[bidder], start[bidder + 1]):
                place = places[trial, row[entry]]
                first = row[entry] if place < earliest else first
                earliest = min(place, earliest)
            part[trial, bidder] = first
