"""The blossom method where blossoms nest deeply and open often, against networkx."""

import networkx as nx
import numpy as np
import pytest

from auctions import Matching


@pytest.mark.parametrize("seed", range(4))
def test_equal_weights_leave_the_matching_to_the_tie_breakers(seed):
    graph, rng = nx.gnm_random_graph(41, 90, seed=seed), np.random.default_rng(seed)
    edges = list(graph.edges)
    weights = rng.choice([1.0, 1.0, 1.0, 1.0, 1.0, 2.0, -1.0, -np.inf], (6, 90))
    ties = rng.integers(2**30, size=(6, 90))
    sales = Matching(graph).optimum(weights, ties / 2**30)

    def heaviest(row, tie, without=None):
        weighted = nx.Graph()
        for index in set(np.flatnonzero(row >= 0)) - {without}:
            weight = (int(row[index]) << 40) + int(tie[index])
            weighted.add_edge(*edges[index], weight=weight, index=index)
        return [weighted.edges[edge]["index"] for edge in nx.max_weight_matching(weighted)]

    for trial, (row, tie) in enumerate(zip(weights, ties, strict=True)):
        payments, best = sales.of_trial(trial), heaviest(row, tie)
        assert set(payments) == set(best)
        for winner in best[:4]:
            others = row[heaviest(row, tie, winner)].sum()
            assert payments[winner] == others - row[best].sum() + row[winner]
