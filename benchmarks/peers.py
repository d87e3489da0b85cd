"""Whole studies beside the libraries that do part of their work."""

from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.measure import GRAPH, ONE_ITEM, best_seconds, repeated, study
from benchmarks.rows import Row, faster, within


def vcg() -> Iterator[Row]:
    from gametheory_mcp.auctions.seller import simulate

    for bidders, trials, target in ((10, 10_000_000, 8), (100, 2_000_000, 4)):
        priors = [{"family": "uniform", "params": {"low": 0.0, "high": 1.0}}] * bidders
        sizes = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000)

        def peer(size: int, priors: Any = priors) -> Callable[[], object]:
            settings = {"auction_format": "second_price_vickrey", "reserve_price": 0.0}
            return repeated(
                lambda _: simulate(bidder_priors=priors, n_simulations=size, **settings),
                300_000 // size,
            )

        alone = study(ONE_ITEM | {"bidders": bidders}, trials, mechanisms=[], benchmarks=["vcg"])
        ours, *theirs = best_seconds(alone, *map(peer, sizes))
        work = f"VCG alone, one item, {bidders} bidders"
        yield faster(work, "gametheory-mcp", ours / trials, min(theirs) / 300_000, target)


def one_item() -> Iterator[Row]:
    rng, block = np.random.default_rng(0), np.empty((1000, 300))
    ours, theirs = best_seconds(
        study(ONE_ITEM, 500_000), repeated(lambda _: rng.random(out=block), 500)
    )
    yield within(
        "Full study, one item, 100 bidders", "NumPy's 300 draws", ours / 5e5, theirs / 5e5, 1.5
    )


def _weighted_graphs(count: int) -> list[nx.Graph]:
    rng, graphs = np.random.default_rng(0), [GRAPH.copy() for _ in range(count)]
    for graph in graphs:
        nx.set_edge_attributes(
            graph, dict(zip(graph.edges, rng.random(100).tolist(), strict=True)), "weight"
        )
    return graphs


def graphs() -> Iterator[Row]:
    weighted = _weighted_graphs(100)
    for kind, solver, trials, target in (
        ("graphic", nx.maximum_spanning_tree, 50_000, 30),
        ("matching", nx.max_weight_matching, 5_000, 30),
    ):
        ours, theirs = best_seconds(
            study({"kind": kind, "graph": GRAPH}, trials),
            repeated(lambda index, solver=solver: solver(weighted[index]), 100),
        )
        work = f"Full study, {kind}, 30 vertices, 100 edges"
        yield faster(work, f"networkx `{solver.__name__}`", ours / trials, theirs / 100, target)


def assignment() -> Iterator[Row]:
    matrices = list(np.random.default_rng(0).random((20_000, 10, 10)))
    ours, theirs = best_seconds(
        study({"kind": "matching", "graph": nx.complete_bipartite_graph(10, 10)}, 20_000),
        lambda: [linear_sum_assignment(matrix, maximize=True) for matrix in matrices],
    )
    work = "Full study, matching, complete 10 × 10"
    yield within(work, "SciPy `linear_sum_assignment`", ours / 2e4, theirs / 2e4, 10)
