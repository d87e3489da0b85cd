"""Even covers that the greedy start leaves unfinished, so that swaps must complete them."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from auctions import Graphic
from auctions.splits.covering import fractional_cover


@pytest.mark.parametrize(
    ("graph", "density"),
    [
        (nx.grid_2d_graph(4, 5), Fraction(31, 19)),
        (nx.barbell_graph(5, 3), Fraction(10, 4)),
        (nx.petersen_graph(), Fraction(15, 9)),
    ],
)
def test_forests_cover_each_edge_equally_often(graph, density):
    edges = list(graph.edges)
    found, cover = fractional_cover(Graphic(graph), np.arange(len(edges)))
    assert (found, len(cover)) == (density, density.numerator)
    assert (cover.sum(axis=0) == density.denominator).all()
    assert all(nx.is_forest(nx.Graph([edges[e] for e in np.flatnonzero(row)])) for row in cover)
