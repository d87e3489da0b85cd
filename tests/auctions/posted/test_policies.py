"""Each policy against a plain restatement of its rule."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import (
    CONSTRAINTS,
    MATROIDS,
    SEEDS,
    assert_near,
    auction_of,
    first_row,
    point_of,
    serve,
)
from oracles import best_weight, feasible, feasible_sets

from auctions.rules.evidence import Evidence
from experiments import InputError, run, trace


def without_reserves(spec, policy, seed, **keys):
    point = point_of(spec, mechanisms=[{"policy": policy, "reserve": "none"}], seed=seed, **keys)
    auction = auction_of(point, 8)
    return auction, list(enumerate(zip(auction.draws.values, auction.draws.samples, strict=True)))


@pytest.mark.parametrize("kind", MATROIDS)
@given(data=st.data(), seed=SEEDS)
def test_exchange_accepts_whoever_raises_the_best_basis(kind, data, seed):
    spec = data.draw(CONSTRAINTS[kind])
    sets, (auction, trials) = feasible_sets(spec), without_reserves(spec, "exchange", seed)
    for trial, (values, samples) in trials:
        winners = set()
        for bidder, value in enumerate(values):
            swapped = [*samples[:bidder], value, *samples[bidder + 1 :]]
            raises = best_weight(sets, swapped) > best_weight(sets, samples)
            if raises and feasible(spec, winners | {bidder}):
                winners.add(bidder)
        assert set(serve(auction, trial, range(len(values)))) == winners


@given(spec=CONSTRAINTS["matching"], seed=SEEDS)
def test_matching_prices_edges_at_their_greedy_thresholds(spec, seed):
    auction, trials = without_reserves(spec, "matching", seed)
    for trial, (values, samples) in trials:
        threshold, payments = {}, {}
        for sample, (u, v) in sorted(zip(samples, spec["edges"], strict=True), reverse=True):
            if u != v and u not in threshold and v not in threshold:
                threshold[u] = threshold[v] = sample
        for bidder, edge in enumerate(spec["edges"]):
            price = max(threshold.get(end, 0) for end in edge)
            if values[bidder] > price and feasible(spec, [*payments, bidder]):
                payments[bidder] = price
        assert serve(auction, trial, range(len(values))) == payments


@pytest.mark.parametrize("policy", ["transversal", "transversal-posted"])
@given(spec=CONSTRAINTS["transversal"], seed=SEEDS)
def test_transversal_rules(policy, spec, seed):
    auction, trials = without_reserves(spec, policy, seed)
    slots = [sorted(each) for each in spec["neighbors"]]
    for trial, (values, samples) in trials:
        threshold, taken, payments = {}, set(), {}
        for bidder in np.argsort(-samples):
            for slot in [slot for slot in slots[bidder] if slot not in threshold][:1]:
                threshold[slot] = samples[bidder]
        for bidder, value in enumerate(values):
            posted = policy == "transversal-posted"
            considered = [slot for slot in slots[bidder] if not (posted and slot in taken)]
            price = {slot: max(samples[bidder], threshold.get(slot, 0)) for slot in considered}
            beaten = [slot for slot in considered if value > price[slot]]
            if beaten and beaten[0] not in taken:
                taken.add(beaten[0])
                payments[bidder] = min(price.values()) if posted else price[beaten[0]]
        assert serve(auction, trial, range(len(values))) == payments


@pytest.mark.parametrize(("bidders", "units"), [(20, 12), (5, 2), (3, 30), (30, 25)])
def test_rehearsal_and_kth_sample(bidders, units):
    spec = {"kind": "uniform", "bidders": bidders, "rank": units}
    for policy in ("rehearsal", "kth-sample"):
        auction, trials = without_reserves(spec, policy, 1)
        for trial, (values, samples) in trials:
            ranked = [*sorted(samples, reverse=True), *[0] * units]
            q = max(1, math.floor(units - 2 * math.sqrt(units)))
            free = [
                ranked[min(j, q - 1) if policy == "rehearsal" else units - 1] for j in range(units)
            ]
            payments = {}
            for bidder, value in enumerate(values):
                if beaten := [threshold for threshold in free if value > threshold]:
                    payments[bidder] = min(free)
                    free.remove(max(beaten))
            assert serve(auction, trial, range(bidders)) == payments


def test_degree_d_prices_edges_in_their_own_sample_vectors():
    edges = [[0, 3], [0, 4], [1, 3], [1, 5], [2, 4], [2, 3], [2, 5]]
    spec = {"kind": "matching", "edges": edges}
    auction = auction_of(point_of(spec, mechanisms=[{"policy": "degree-d"}]), 32)
    evidence, sets = Evidence(auction.draws, auction.policy), feasible_sets(spec)
    vectors = [evidence.extra_samples(number)[0] for number in range(9)]
    assert len(np.unique([auction.draws.values, *vectors])) == 10 * 32 * len(edges)
    used = [set(range(9)) for _ in edges]
    offers = 0
    for trial, bidder in itertools.product(range(32), range(len(edges))):
        price = float(auction.seller(trial).pricer.quote(bidder))
        touching = [b for b, edge in enumerate(edges) if set(edge) & set(edges[bidder])]
        if price < math.inf:
            offers += 1
            entry = [
                best_weight(sets, each[trial], [bidder]) - best_weight(sets, each[trial], touching)
                for each in vectors
            ]
            used[bidder] &= {number for number in range(9) if entry[number] == pytest.approx(price)}
    assert abs(offers / (32 * len(edges)) - 1 / 3) < 0.1
    assert all(len(numbers) == 1 for numbers in used)
    for one, other in itertools.combinations(range(len(edges)), 2):
        assert used[one] != used[other] or not set(edges[one]) & set(edges[other])


def opening_price(spec, policy, values):
    auction = auction_of(point_of(spec, values=values, mechanisms=[{"policy": policy}]), 1)
    return float(auction.seller(0).pricer.quote(0))


def test_prices_from_known_distributions():
    item, uniform = {"kind": "single-item", "bidders": 3}, {"distribution": "uniform"}
    assert opening_price(item, "median-price", uniform) == pytest.approx(0.5 ** (1 / 3))
    assert opening_price(item, "half-max-price", uniform) == pytest.approx(3 / 8)
    assert opening_price(item, "half-max-price", {"distribution": "expon"}) == pytest.approx(
        11 / 12
    )
    assert opening_price(item, "half-max-price", {"points": [0, 8]}) == pytest.approx(3.5)
    assert opening_price(item, "median-price", {"points": [1, 2, 3], "weights": [5, 4, 1]}) == 2
    # With two units, a first sale loses the second largest of three, or the bidder's own if larger.
    units = {"kind": "uniform", "bidders": 3, "rank": 2}
    assert opening_price(units, "balanced-prices", uniform) == pytest.approx(7 / 24, abs=0.015)


def test_balanced_prices_rise_with_sales():
    rows = trace(
        constraint={"kind": "uniform", "bidders": 3, "rank": 2},
        values="uniform",
        mechanisms=[{"policy": "balanced-prices", "reserve": "none"}],
        draw={"values": [1, 1, 1], "order": [0, 1, 2]},
    )
    assert rows.price[1] == pytest.approx(1 / 3, abs=0.015)
    assert rows.outcome[2] == "sold out"


def test_a_buyer_takes_the_item_that_leaves_most_and_reserves_are_eager():
    rows = trace(
        constraint={"kind": "unit-demand", "buyers": 2, "items": 2},
        benchmarks=[],
        draw={
            "values": [9, 8, 7, 0],
            "samples": [2, 0, 0, 1],
            "reserves": [8, 3, 0, 0],
            "order": [0, 1],
        },
    )
    assert list(rows.outcome) == ["chose another", "won", "won", "sold out"]
    assert list(rows.payment) == [0, 3, 2, 0]


@pytest.mark.parametrize(
    ("reserve", "payments"),
    [
        ("none", [3, 0]),
        ("lazy", [0, 0]),
        ("eager", [0, 6]),
        ("monopoly", [0, 0]),
        ("reuse", [3, 0]),
        (4, [4, 0]),
        (5, [0, 5]),
    ],
)
def test_reserve_rules(reserve, payments):
    rows = trace(
        constraint={"kind": "single-item", "bidders": 2},
        values={"distribution": "uniform", "scale": 10},
        mechanisms=[{"reserve": reserve}],
        benchmarks=[],
        draw={"values": [4, 6], "samples": [3, 1], "reserves": [5, 6], "order": [0, 1]},
    )
    assert list(rows.payment) == payments


@pytest.mark.parametrize(
    ("reserve", "levels"), [("lazy", [7, 8]), ("monopoly", [5, 6]), ("reuse", [3, 4])]
)
def test_a_winner_at_a_price_of_nothing_pays_exactly_its_reserve(reserve, levels):
    rows = trace(
        constraint={"kind": "uniform", "bidders": 2, "rank": 3},
        values=[{"distribution": "uniform", "scale": scale} for scale in (10, 12)],
        mechanisms=[{"reserve": reserve}],
        benchmarks=[],
        draw={"values": [9, 9], "samples": [3, 4], "reserves": [7, 8], "order": [0, 1]},
    )
    assert list(rows.price) == [0, 0]
    assert list(rows.payment) == list(rows.reserve) == levels


def test_degree_d_on_a_path_prices_each_edge_at_a_sample_of_the_other():
    """An offer comes a third of the time, and then sells as to one bidder at a uniform price."""
    path = {"kind": "matching", "edges": [[0, 1], [1, 2]]}
    row = first_row(path, {"policy": "degree-d", "reserve": "none"}, order="given")
    served = 1 / 3 + (1 - 1 / 6) / 3
    assert_near(row, served / 3, served / 6)


EXPON, PARETO = {"distribution": "expon"}, {"distribution": "pareto", "b": 3}
ITEM = {"kind": "single-item", "bidders": 2}
EDGES = {"edges": [[0, 1], [1, 2]]}
E = math.e


@pytest.mark.parametrize(
    ("constraint", "values", "keys", "welfare", "revenue"),
    [
        (ITEM, {"points": [1, 2]}, {"reserve": "none"}, 2, None),
        (ITEM, {"points": [1, 2]}, {}, None, None),
        (ITEM, EXPON, {}, 4, 4),
        (ITEM, [EXPON, EXPON | {"scale": 2}], {}, 4, 4 * E),
        (ITEM, [PARETO, dict(PARETO)], {}, 4, 4),
        (ITEM, [PARETO, EXPON], {}, None, None),
        (ITEM, EXPON, {"reserve": "eager"}, None, None),
        (ITEM, EXPON, {"reserve": "reuse"}, None, None),
        (ITEM, EXPON, {"policy": "median-price"}, 4, 4 * E),
        (ITEM, PARETO, {"policy": "median-price"}, None, None),
        (ITEM, EXPON, {"policy": "balanced-prices"}, None, None),
        ({"kind": "graphic"} | EDGES, EXPON, {"policy": "exchange"}, None, None),
        ({"kind": "cographic"} | EDGES, EXPON, {"policy": "secretary-partition"}, 24, 24),
        ({"kind": "matching"} | EDGES, PARETO, {"policy": "degree-d"}, 27, 27),
        ({"kind": "unit-demand"} | EDGES, EXPON, {}, 64, 64 * E),
        ({"kind": "transversal"} | EDGES, EXPON, {"policy": "transversal"}, 16, None),
    ],
)
def test_guarantees_show_only_where_they_hold(constraint, values, keys, welfare, revenue):
    row = run(constraint=constraint, values=values, mechanisms=[keys], trials=2).table.iloc[0]
    expected = [welfare or math.nan, revenue or math.nan]
    assert [row.welfare_guarantee, row.revenue_guarantee] == pytest.approx(expected, nan_ok=True)


def test_a_policy_that_does_not_fit_is_refused_with_those_that_do():
    triangle = {"kind": "matching", "graph": nx.cycle_graph(3)}
    with pytest.raises(InputError, match=r"degree-d does not fit.*These fit: .*matching, myerson"):
        point_of(triangle, mechanisms=[{"policy": "degree-d"}])


LONG_SHOT = [{"points": [1]}, {"points": [0, 20], "weights": [19, 1]}]


@pytest.mark.parametrize("policy", ["median-price", "half-max-price", "balanced-prices"])
def test_known_distribution_policies_keep_half_on_the_classic_hard_case(policy):
    keys = {"mechanisms": [{"policy": policy, "reserve": "none"}], "arrivals": {"order": "given"}}
    row = run(constraint=ITEM, values=LONG_SHOT, trials=4000, workers=1, **keys).table.iloc[0]
    assert row.welfare_ratio_low <= row.welfare_guarantee == 2


def test_rehearsal_improves_as_the_units_grow():
    constraints = [{"kind": "uniform", "bidders": 3 * k, "rank": k} for k in (10, 100, 1000)]
    table = run(
        values="expon",
        mechanisms=[{"policy": "rehearsal", "reserve": "none"}],
        arrivals={"order": "increasing"},
        sweep={"constraint": constraints},
        trials=100,
    ).table
    ratios = table.welfare_ratio[table.policy != ""].tolist()
    assert ratios[0] > ratios[1] > ratios[2]
    assert ratios[2] < 1.05


def test_a_policy_that_knows_the_order_is_told_the_order_of_the_draw():
    rows = trace(
        constraint=ITEM,
        values=[{"distribution": "uniform"}, {"distribution": "uniform", "scale": 10}],
        mechanisms=[{"policy": "optimal-online"}],
        arrivals={"order": "given"},
        draw={"order": [1, 0], "values": [0.9, 4]},
    )
    assert rows.payment[0] == pytest.approx(0.5)
