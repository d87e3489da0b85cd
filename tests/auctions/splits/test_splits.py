"""Every split is feasible, and keeps its factor exactly."""

import itertools
import math
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from instances import CONSTRAINTS, MATROIDS, SEEDS, point_of
from oracles import best_weight, feasible_sets

import auctions
from auctions.splits import SPLITS, make_split
from experiments import InputError, certify, run

CASES = [(name, kind) for name, split in SPLITS.items() for kind in split.default_for]
CASES += [("density", kind) for kind in MATROIDS] + [("laminar", "uniform")]


def all_outcomes(split, weights):
    """Each outcome of the split's coins, as its chance and its parts."""
    [coins] = split.coins
    rolls, chances = zip(*coins.outcomes(), strict=True)
    samples = np.tile(weights, (len(rolls), 1))
    ties = np.tile(np.linspace(0, 1, len(weights)), (len(rolls), 1))
    evidence = SimpleNamespace(coins=[np.array(rolls, float)], samples=samples, ties=ties)
    for chance, row in zip(chances, split.assign(evidence), strict=True):
        yield chance, [np.flatnonzero(row == part).tolist() for part in set(row) - {-1}]


@pytest.mark.parametrize(("name", "kind"), CASES)
@given(data=st.data(), seed=SEEDS, spread=st.sampled_from([0.01, 1, 8]))
def test_split_is_feasible_and_keeps_its_factor(name, kind, data, seed, spread):
    spec = data.draw(CONSTRAINTS[kind])
    matroid, sets = point_of(spec, mechanisms=[]).constraint, feasible_sets(spec)
    split = make_split(name, matroid)
    assume(split.coins[0].log_outcomes < math.log(1000))
    weights = np.random.default_rng(seed).random(matroid.bidders) ** spread
    kept = 0
    for chance, parts in all_outcomes(split, weights):
        assert all(set(picked) in sets for picked in itertools.product(*parts))
        kept += chance * sum(weights[part].max() for part in parts)
    assert kept * split.factor >= best_weight(sets, weights) * (1 - 1e-12)


@pytest.mark.parametrize("kind", MATROIDS)
@given(data=st.data())
def test_density_is_exact_and_covers_everyone_equally(kind, data):
    spec = data.draw(CONSTRAINTS[kind])
    matroid, sets = point_of(spec, mechanisms=[]).constraint, feasible_sets(spec)
    split = make_split("density", matroid)
    useful = [bidder for bidder in range(matroid.bidders) if {bidder} in sets]
    simple = [b for b in useful if all({a, b} in sets for a in useful if a < b)]
    subsets = [set(s) for size in range(1, 7) for s in itertools.combinations(simple, size)]
    densities = [Fraction(len(s), max(len(s & each) for each in sets)) for s in subsets]
    assert split.density == max(densities, default=1)
    outcomes = list(all_outcomes(split, np.ones(matroid.bidders)))
    for bidder in useful:
        chance = sum(chance for chance, parts in outcomes if any(bidder in part for part in parts))
        assert chance == 1 / split.density


@pytest.mark.parametrize(
    ("matroid", "density"),
    [
        (auctions.Graphic(nx.lollipop_graph(7, 9)), Fraction(21, 6)),
        (auctions.Graphic(nx.grid_2d_graph(5, 6)), Fraction(49, 29)),
        (auctions.Cographic(nx.petersen_graph()), Fraction(15, 6)),
        (auctions.Cographic(nx.dodecahedral_graph()), Fraction(30, 11)),
    ],
)
def test_density_of_larger_matroids(matroid, density):
    split = make_split("density", matroid)
    assert split.density == density
    outcomes = [parts for _, parts in all_outcomes(split, np.ones(matroid.bidders))]
    assert all(matroid.is_feasible(part[0] for part in parts) for parts in outcomes)
    assert set(np.bincount([part[0] for parts in outcomes for part in parts])) == {
        density.denominator
    }


def test_laminar_bidders_join_the_nearest_anchor_in_their_smallest_set():
    sets = [{"members": [2, 3, 4], "capacity": 1}, {"members": [5, 6], "capacity": 1}]
    split = make_split("laminar", auctions.Laminar(7, sets))
    aside = np.array([[0, 1, 0, 1, 1, 0, 0.0]])
    samples = np.array([[9, 1, 9, 2, 3, 9, 9.0]])
    parts = split.assign(SimpleNamespace(coins=[aside], samples=samples, ties=samples / 10))
    assert parts.tolist() == [[0, -1, 1, -1, -1, 1, 1]]


def earlier_end(constraint, peek, rng):
    place = rng.permutation(constraint.vertices)
    first = [min(ends, key=lambda vertex: place[vertex]) for ends in constraint.ends]
    return [[e for e, end in enumerate(first) if end == v] for v in range(constraint.vertices)]


def test_a_users_split_gives_the_same_policy_as_the_built_in_one():
    study = {
        "constraint": {"kind": "graphic", "graph": nx.cycle_graph(3)},
        "values": "uniform",
        "mechanisms": [{"split": {"python": earlier_end, "factor": 2}, "reserve": "none"}, {}],
    }
    exact = certify(study, draw={"values": [6, 5, 2], "samples": [1, 4, 3]})
    assert exact.fraction[0] == exact.fraction[1]
    row = run(study, trials=50).table.iloc[0]
    assert row.welfare_guarantee == 4
    assert "not checked" in row.note


@pytest.mark.parametrize(
    ("split", "message"),
    [
        (lambda matroid, peek, rng: [[0], [1], [2]], r"\[0, 1, 2\], is not feasible"),
        (lambda matroid, peek, rng: [[0, 1], [1]], "bidder 1 is in two parts"),
        (lambda matroid, peek, rng: [[0]] if peek(0) else [], "peeked at bidder 0"),
        (lambda matroid, peek, rng: [[7]], "7 is not a bidder"),
        (lambda matroid, peek, rng: None, "not a list of lists"),
    ],
)
def test_a_bad_split_is_refused(split, message):
    triangle = {"kind": "graphic", "graph": nx.cycle_graph(3)}
    with pytest.raises(InputError, match=message):
        run(constraint=triangle, values="uniform", mechanisms=[{"split": split}], trials=5)
