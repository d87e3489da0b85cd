"""The paper's lemmas, by enumerating every configuration of the greedy sample path."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from instances import CONSTRAINTS, SEEDS, point_of
from oracles import best_weight, feasible_sets

from experiments import SamplePath, two_bin_game

KINDS = {
    "matching": ("matching", Fraction(1, 4)),
    "transversal": ("transversal", Fraction(1, 2)),
    "truncated-partition": ("exchange", Fraction(1, 4)),
}
MORE = settings(max_examples=4 * settings.default.max_examples)


def make_path(data, kind, seed):
    spec = data.draw(CONSTRAINTS[kind])
    point = point_of(spec, mechanisms=[{"policy": KINDS[kind][0], "reserve": "none"}])
    numbers = np.random.default_rng(seed).permutation(2 * point.constraint.bidders) + 1
    return spec, point, SamplePath(point.constraint, *numbers.reshape(2, -1).tolist())


def greedy_counts(path, *, side, free_for):
    """For each index, in how many configurations it shows `side` and is free."""
    rows = [
        np.equal(each, side) & path.free(each, heads=free_for) for each in path.configurations()
    ]
    return np.sum(rows, axis=0)


@pytest.mark.parametrize("kind", KINDS)
@MORE
@given(data=st.data(), seed=SEEDS)
def test_symmetry_forgetting_z_and_the_chance_of_support(kind, data, seed):
    spec, _, path = make_path(data, kind, seed)
    y, numbers = np.array(path.is_y), np.array(path.numbers)
    prophet = greedy_counts(path, side=True, free_for=True)
    assert (prophet == greedy_counts(path, side=False, free_for=False)).all()
    assert (prophet == greedy_counts(path, side=True, free_for=False))[y].all()
    assert 2 * (numbers * prophet)[y].sum() >= (numbers * prophet).sum()

    supported = np.sum([path.supporting(each) for each in path.configurations()], axis=0)
    assert (supported >= KINDS[kind][1] * prophet)[y].all()
    assert not supported[~y].any()

    sets = feasible_sets(spec)
    optimum = sum(best_weight(sets, split(path, each)[0]) for each in path.configurations())
    greedy = (numbers * prophet).sum()
    assert greedy == optimum if kind == "truncated-partition" else optimum / 2 <= greedy <= optimum


def split(path, configuration):
    """The values and the samples."""
    both = np.zeros((2, path.constraint.bidders))
    both[np.logical_not(configuration).astype(int), path.bidder] = path.numbers
    return both


def each_configuration(point, path):
    """Each configuration, its supported indices, and its auction."""
    for configuration in path.configurations():
        values, samples = split(path, configuration)
        draws = point.plan.draws(0, range(1), {"values": values, "samples": samples})
        supported = np.flatnonzero(path.supporting(configuration))
        yield configuration, supported, point.mechanisms[0].auction(draws)


def contenders(auction):
    pricer, values = auction.seller(0).pricer, auction.draws.values[0]
    return [bidder for bidder, value in enumerate(values) if value > float(pricer.quote(bidder))]


@MORE
@given(data=st.data(), seed=SEEDS)
def test_matching_support_is_unique_and_sufficient_in_every_order(data, seed):
    spec, point, path = make_path(data, "matching", seed)
    edges = [set(edge) for edge in spec["edges"]]
    for _, supported, auction in each_configuration(point, path):
        ends = [end for j in supported for end in edges[path.bidder[j]]]
        assert len(set(ends)) == len(ends)
        for j in supported:
            # Whichever contender at its ends comes first is worth at least as much.
            rivals = [b for b in contenders(auction) if edges[b] & edges[path.bidder[j]]]
            assert path.bidder[j] in rivals
            assert auction.draws.values[0, rivals].min() >= path.numbers[j]


@MORE
@given(data=st.data(), seed=SEEDS)
def test_transversal_support_is_unique_and_sufficient_in_every_order(data, seed):
    _, point, path = make_path(data, "transversal", seed)
    for configuration, supported, auction in each_configuration(point, path):
        slots = path.candidate_slots(configuration, heads=False)
        assert len({slots[j] for j in supported}) == len(supported)
        values, pricer = auction.draws.values[0], auction.seller(0).pricer
        goes_to = {
            bidder: point.constraint.neighbors(bidder)[
                np.argmax(values[bidder] > np.array(pricer.thresholds(bidder)))
            ]
            for bidder in contenders(auction)
        }
        for j in supported:
            assert goes_to[path.bidder[j]] == slots[j]
            assert min(values[b] for b in goes_to if goes_to[b] == slots[j]) >= path.numbers[j]


@MORE
@given(data=st.data(), seed=SEEDS)
def test_two_layer_support_wins_in_the_worst_order(data, seed):
    spec, point, path = make_path(data, "truncated-partition", seed)
    assume(all(spec["capacities"]))
    for _, supported, auction in each_configuration(point, path):
        assert {path.bidder[j] for j in supported} <= set(auction.play_in_batch().sales.of_trial(0))


def test_supporting_events_on_a_path_by_hand():
    constraint = point_of({"kind": "matching", "edges": [[0, 1], [1, 2]]}).constraint
    path = SamplePath(constraint, [4, 3], [1, 2])
    assert (path.numbers, path.bidder, path.is_y) == (
        [4, 3, 2, 1],
        [0, 1, 1, 0],
        [True, True, False, False],
    )
    assert path.supporting([True, False, True, False]) == [True, False, False, False]
    assert path.supporting([True, True, False, False]) == [False, True, False, False]
    assert path.free([False, True, False, True], heads=False) == [True, False, False, False]


@pytest.mark.parametrize(("red", "blue"), [(r, b) for b in range(2, 8) for r in range(1, b)])
def test_the_two_bin_game_is_worth_a_quarter(red, blue):
    assert two_bin_game(red, blue) == Fraction(1, 4)
