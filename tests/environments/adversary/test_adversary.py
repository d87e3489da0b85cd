"""The almighty order against every permutation."""

import itertools

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from instances import CONSTRAINTS, RESERVES, SEEDS, VALUES, auction_of, point_of, serve
from user_code import Auctioneer, FallingPrice, own_sample, shade_to_price

from experiments import run

OBJECTIVES = st.sampled_from(["welfare", "revenue"])


def check_against_permutations(point, trials):
    auction = auction_of(point, trials)
    played = auction.play_in_simpy()
    row = ["welfare", "revenue"].index(point.conditions.objective)
    found = played.sales.totals(auction.draws.values)[row]
    orders = list(itertools.permutations(range(point.constraint.buyers)))
    for trial, values in enumerate(auction.draws.values):
        outcomes = (serve(auction, trial, order) for order in orders)
        least = min(sum(paid.values()) if row else values[list(paid)].sum() for paid in outcomes)
        assert played.exact[trial]
        assert found[trial] == pytest.approx(least, rel=1e-12)


@pytest.mark.parametrize(
    ("policy", "kind"),
    [
        ("kth-sample", "uniform"),
        ("rehearsal", "uniform"),
        ("exchange", "laminar"),
        ("exchange", "graphic"),
        ("exchange", "transversal"),
        ("partition", "graphic"),
        ("transversal", "transversal"),
        ("transversal-posted", "transversal"),
        ("matching", "matching"),
        ("matching", "unit-demand"),
        ("degree-d", "unit-demand"),
        ("balanced-prices", "laminar"),
        (own_sample, "matching"),
        (own_sample, "unit-demand"),
        (Auctioneer, "uniform"),
        (FallingPrice, "uniform"),
    ],
)
@given(data=st.data(), values=VALUES, reserve=RESERVES, objective=OBJECTIVES, seed=SEEDS)
def test_almighty_is_the_worst_permutation(policy, kind, data, values, reserve, objective, seed):
    point = point_of(
        data.draw(CONSTRAINTS[kind]),
        values=values,
        mechanisms=[{"policy": policy, "reserve": reserve}],
        arrivals={"objective": objective},
        bidders={"shading": data.draw(st.sampled_from([1, 0.8, 3]))},
        seed=seed,
    )
    assume(point.constraint.buyers <= 5)
    check_against_permutations(point, trials=2)


@pytest.mark.parametrize("objective", ["welfare", "revenue"])
@pytest.mark.parametrize("reserve", ["none", "lazy"])
@pytest.mark.parametrize(
    "constraint",
    [
        {"kind": "transversal", "neighbors": [[0, 1, 2], [0, 1], [1, 3], [0, 2], [0], [2, 3]]},
        {"kind": "unit-demand", "buyers": 5, "items": 4},
    ],
)
def test_choice_search_with_many_contenders(constraint, reserve, objective):
    keys = {"mechanisms": [{"reserve": reserve}], "arrivals": {"objective": objective}}
    check_against_permutations(point_of(constraint, bidders={"shading": 1.6}, **keys), trials=5)


@pytest.mark.parametrize("reserve", ["none", "lazy"])
def test_matching_search_finds_the_lightest_maximal_matching(reserve):
    """Maximal matchings are the maximal cliques of the complement of the line graph."""
    graph = nx.gnm_random_graph(13, 34, seed=3)
    edges = list(graph.edges)
    keys = {"mechanisms": [{"reserve": reserve}], "bidders": {"shading": 1.3}}
    auction = auction_of(point_of({"kind": "matching", "graph": graph}, **keys), 32)
    played = auction.play_in_batch()
    assert played.exact.all()
    for trial, welfare in enumerate(played.sales.totals(auction.draws.values)[0]):
        bids, reserves, pricer = (
            auction.bids.bid[trial],
            auction.bids.reserves(trial),
            auction.seller(trial).pricer,
        )
        adds = auction.draws.values[trial] * (bids >= reserves)
        disjoint = nx.empty_graph(b for b in range(len(edges)) if bids[b] > float(pricer.quote(b)))
        pairs = itertools.combinations(list(disjoint), 2)
        disjoint.add_edges_from((a, b) for a, b in pairs if not set(edges[a]) & set(edges[b]))
        assert welfare == pytest.approx(
            min(adds[clique].sum() for clique in nx.find_cliques(disjoint))
        )


GRAPH = {"kind": "matching", "graph": {"generator": "gnm_random_graph", "n": 30, "m": 100}}


def test_the_matching_search_is_nearly_always_exact():
    row = run(constraint=GRAPH, values="uniform", benchmarks=[], trials=5000).table.iloc[0]
    assert row.exact_order_share > 0.99


@pytest.mark.parametrize(
    ("constraint", "policy"),
    [
        (GRAPH, "matching"),
        ({"kind": "unit-demand", "buyers": 8, "items": 8}, "matching"),
        ({"kind": "uniform", "bidders": 6, "rank": 3}, FallingPrice),
    ],
)
def test_a_small_budget_is_reported_and_never_beats_the_full_search(constraint, policy):
    results = run(
        constraint=constraint,
        values="uniform",
        mechanisms=[{"policy": policy, "reserve": "none"}],
        benchmarks=[],
        trials=40,
        sweep={"arrivals.search_budget": [1, 10**6]},
    )
    starved, full = results.table.iloc[0], results.table.iloc[1]
    assert starved.exact_order_share < 0.9
    assert full.exact_order_share == 1
    assert starved.welfare > full.welfare
    assert "provably worst in only" in repr(results)


def test_a_python_strategy_is_searched_to_the_same_worst_case():
    study = {"constraint": {"kind": "uniform", "bidders": 5, "rank": 2}, "values": "uniform"}
    truthful = run(study, trials=200).table.iloc[0]
    shaded = run(study, trials=200, bidders={"python": shade_to_price}).table.iloc[0]
    assert shaded.exact_order_share == 1
    assert shaded.welfare == pytest.approx(truthful.welfare)
