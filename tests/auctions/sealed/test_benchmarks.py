"""VCG and Myerson against brute force and networkx."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import CONSTRAINTS, SEEDS, point_of
from oracles import best_set, best_weight, discrete_virtual_values, feasible, feasible_sets

import auctions
from agents import Points
from agents.sources.population import Population
from auctions.rules.rule import Setting
from auctions.sealed.myerson import Myerson
from auctions.sealed.second_price import SecondPrice
from experiments import trace


def vcg(constraint, bids, ties):
    return SecondPrice(Setting(constraint)).sell(None, bids, ties)


def myerson(constraint, population, bids, ties):
    return Myerson(Setting(constraint, population)).sell(None, bids, ties)


@pytest.mark.parametrize("kind", CONSTRAINTS)
@given(data=st.data(), seed=SEEDS, tied=st.booleans())
def test_vcg_matches_brute_force(kind, data, seed, tied):
    spec = data.draw(CONSTRAINTS[kind])
    constraint, sets = point_of(spec, mechanisms=[]).constraint, feasible_sets(spec)
    values, ties = np.random.default_rng(seed).random((2, 12, constraint.bidders))
    values = np.floor(4 * values) if tied else values
    sales = vcg(constraint, values, ties)
    for trial, row in enumerate(values):
        payments = sales.of_trial(trial)
        assert set(payments) == best_set(sets, row, ties[trial])
        for winner, payment in payments.items():
            gone = [winner]
            if kind == "unit-demand":
                gone = [b for b, e in enumerate(spec["edges"]) if e[0] == spec["edges"][winner][0]]
            others_now = best_weight(sets, row) - row[winner]
            assert payment == pytest.approx(best_weight(sets, row, gone) - others_now, abs=1e-12)


@pytest.mark.parametrize("kind", CONSTRAINTS)
@given(data=st.data())
def test_is_feasible_matches_the_definition(kind, data):
    spec = data.draw(CONSTRAINTS[kind])
    constraint = point_of(spec, mechanisms=[]).constraint
    for mask in range(1 << constraint.bidders):
        chosen = [bidder for bidder in range(constraint.bidders) if mask >> bidder & 1]
        assert constraint.is_feasible(chosen) == feasible(spec, chosen)


DISCRETE = [([4, 5, 6, 7], [10, 1, 1, 8]), ([1, 2, 3, 4], [1, 1, 1, 1]), ([2, 3, 8], [2, 1, 1])]


@pytest.mark.parametrize("kind", CONSTRAINTS)
@given(data=st.data(), seed=SEEDS)
def test_myerson_charges_the_lowest_winning_value(kind, data, seed):
    spec = data.draw(CONSTRAINTS[kind])
    constraint, sets = point_of(spec, mechanisms=[]).constraint, feasible_sets(spec)
    rng = np.random.default_rng(seed)
    own = [DISCRETE[index] for index in rng.integers(3, size=constraint.bidders)]
    population = Population((Points(*each), 1) for each in own)
    virtual = [discrete_virtual_values(*each) for each in own]
    values, ties = population.draw(rng, 8), rng.random((8, constraint.bidders))
    sales = myerson(constraint, population, values, ties)

    def winners(bids, trial):
        return best_set(sets, [virtual[b][bid] for b, bid in enumerate(bids)], ties[trial])

    for trial, row in enumerate(values.tolist()):
        assert set(sales.of_trial(trial)) == winners(row, trial)
        for winner, payment in sales.of_trial(trial).items():
            lower = ([*row[:winner], bid, *row[winner + 1 :]] for bid in own[winner][0])
            assert payment == next(bids[winner] for bids in lower if winner in winners(bids, trial))


@pytest.mark.parametrize("levels", [None, 3, 10])
@pytest.mark.parametrize(
    "graph",
    [
        nx.gnm_random_graph(16, 45, seed=1),
        nx.complete_graph(11),
        nx.connected_caveman_graph(5, 5),
        nx.complete_bipartite_graph(7, 9),
        nx.grid_2d_graph(4, 5),
        nx.ladder_graph(35),
    ],
)
def test_matching_payments_match_networkx(graph, levels):
    """Large enough for nested blossoms and long augmenting paths."""
    edges = list(graph.edges)
    values, ties = np.random.default_rng(5).random((2, 600 // len(edges), len(edges)))
    values = np.ceil(values * levels) if levels else values**0.2

    def heaviest(row, without=None):
        weighted = nx.Graph((*e, {"weight": row[i]}) for i, e in enumerate(edges) if i != without)
        return sum(weighted.edges[edge]["weight"] for edge in nx.max_weight_matching(weighted))

    sales = vcg(auctions.Matching(graph), values, ties)
    for trial, row in enumerate(values):
        payments = sales.of_trial(trial)
        welfare = row[list(payments)].sum()
        assert nx.is_matching(graph, {edges[winner] for winner in payments})
        assert welfare == pytest.approx(heaviest(row))
        for winner, payment in payments.items():
            assert payment == pytest.approx(heaviest(row, winner) - welfare + row[winner], abs=1e-9)


def test_graphic_payments_match_networkx():
    graph = nx.disjoint_union(nx.gnm_random_graph(25, 60, seed=2), nx.barbell_graph(4, 2))
    edges = list(graph.edges)
    values, ties = np.random.default_rng(6).random((2, 5, len(edges)))

    def heaviest(row, without=None):
        weighted = nx.Graph((*e, {"weight": row[i]}) for i, e in enumerate(edges) if i != without)
        return nx.maximum_spanning_tree(weighted).size("weight")

    sales = vcg(auctions.Graphic(graph), values, ties)
    for trial, row in enumerate(values):
        winners = list(sales.of_trial(trial))
        assert nx.is_forest(nx.Graph([edges[winner] for winner in winners]))
        assert row[winners].sum() == pytest.approx(heaviest(row))
        for winner, payment in sales.of_trial(trial).items():
            assert payment == pytest.approx(
                heaviest(row, winner) - heaviest(row) + row[winner], abs=1e-9
            )


@pytest.mark.parametrize(
    "values",
    [
        {"distribution": "lognorm", "s": 0.8},
        {"distribution": "poisson", "mu": 3},
        {"mixture": [{"weight": 3, "distribution": "uniform"}, {"weight": 1, "points": [0.5, 2]}]},
        [{"distribution": "expon", "count": 3}, {"points": [1, 3], "count": 3}],
    ],
)
@pytest.mark.parametrize("kind", ["graphic", "matching"])
def test_mean_myerson_payment_is_mean_virtual_surplus(kind, values):
    point = point_of({"kind": kind, "graph": nx.complete_graph(4)}, values=values)
    draws = point.plan.draws(100, range(16_000))
    surplus, revenue, _ = (
        point.rows[-1].play(draws).sales.totals(point.source.truth.virtual_values(draws.values))
    )
    gap = surplus - revenue
    assert abs(gap.mean()) < 4 * gap.std() / np.sqrt(len(gap))


PATH = {"kind": "matching", "edges": [[0, 1], [1, 2], [2, 3]]}


@pytest.mark.parametrize("scale", [1, 1e12, 1e-12])
@pytest.mark.parametrize(
    ("constraint", "bids", "payments"),
    [
        ({"kind": "single-item", "bidders": 3}, [5, 5, 3], [5]),
        ({"kind": "single-item", "bidders": 3}, [3, 5, 5], [5]),
        ({"kind": "single-item", "bidders": 3}, [5, 3, 5], [5]),
        ({"kind": "single-item", "bidders": 1}, [5], [0]),
        ({"kind": "uniform", "bidders": 3, "rank": 2}, [9, 7, 4], {0: 4, 1: 4}),
        ({"kind": "uniform", "bidders": 3, "rank": 5}, [9, 7, 4], {0: 0, 1: 0, 2: 0}),
        (PATH, [2, 3, 2], {0: 1, 2: 1}),
        (PATH, [1, 10, 1], {1: 2}),
        ({"kind": "transversal", "neighbors": [[0], [0], []]}, [2, 3, 9], {1: 2}),
    ],
)
def test_cases_that_other_software_got_wrong(constraint, bids, payments, scale):
    rows = trace(
        constraint=constraint, mechanisms=[], draw={"values": [scale * bid for bid in bids]}
    )
    won = rows[rows.won]
    found = dict(zip(won.bidder, won.payment / scale, strict=True))
    assert (found if isinstance(payments, dict) else list(found.values())) == pytest.approx(
        payments
    )
    assert (won.payment <= won.value).all()


@pytest.mark.parametrize("edges", [[[0, 1], [0, 2], [0, 3]], [[0, 1], [1, 2], [2, 0]]])
def test_myerson_on_a_star_or_triangle_is_myerson_on_one_item(edges):
    """Prices in cents land on every kind of rounding boundary of the matching solvers."""
    rng = np.random.default_rng(3)
    for _ in range(300):
        population = Population([(Points(rng.integers(1, 2000, 3) / 100), 3)])
        values, ties = population.draw(rng, 30), rng.random((30, 3))
        one, other = (
            myerson(constraint, population, values, ties).totals(values)
            for constraint in (auctions.Matching(edges), auctions.SingleItem(3))
        )
        assert (one == other).all()


def test_ties_on_an_ironed_interval_follow_each_trial_s_own_tie_breakers():
    """Values never tie here, but from 2.4 to 4.3 they all have one virtual value."""
    parts = [{"weight": 3, "distribution": "uniform", "scale": 3}]
    parts += [{"weight": 1, "distribution": "uniform", "loc": 3, "scale": 5}]
    point = point_of({"kind": "single-item", "bidders": 2}, values={"mixture": parts})
    draws = point.plan.draws(30, range(1000))
    tied = ((draws.values > 2.4) & (draws.values < 4.3)).all(axis=1)
    winners = point.rows[-1].play(draws).sales.winners[tied, 0]
    assert len(winners) > 20
    assert (winners == draws.uniforms("value_ties", 2)[tied].argmax(axis=1)).all()
