"""Reserves and auctions learned from m samples, against exact values and plain restatements."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import CONSTRAINTS, SEEDS, assert_near, auction_of, first_row, item, point_of
from oracles import best_set, discrete_virtual_values, feasible_sets

from auctions.batch.sample_sets import slabs
from auctions.rules.evidence import Evidence
from experiments import InputError, run, trace

LEARNED = {"policy": "second-price", "reserve": "empirical"}
MIXED = [{"points": [1, 2, 3, 8]}, {"points": [2, 4, 5]}, {"points": [1, 2, 3, 8]}]


def samples_of(draws, purpose, count):
    return np.concatenate([slab.samples for slab in slabs(draws, purpose, count)])


@pytest.mark.parametrize("keys", [LEARNED, {"policy": "empirical-myerson"}])
@pytest.mark.parametrize(("samples", "revenue"), [(1, 1 / 6), (2, 3 / 16), (5, 0.2120)])
def test_one_bidder(keys, samples, revenue):
    assert_near(first_row(item(1), keys | {"samples": samples}), revenue=revenue, rounding=1e-4)


def test_pooling_multiplies_the_samples():
    everyone = {"kind": "uniform", "bidders": 2, "rank": 2}
    for keys in (LEARNED, {"policy": "empirical-myerson"}):
        assert_near(first_row(everyone, keys | {"pool": True}), revenue=2 * 3 / 16)


def test_samples_are_nested_independent_and_the_same_for_a_trial_alone():
    values = [{"distribution": "uniform", "count": 150}, {"distribution": "expon", "count": 150}]
    plan = point_of(item(300), values=values).plan
    draws = plan.draws(0, range(32))
    many = samples_of(draws, "reserves", 70)
    assert (many[:, :5] == samples_of(draws, "reserves", 5)).all()
    assert (many[:, 0] == draws.reserves).all()
    assert (many[20] == samples_of(plan.draws(0, range(20, 21)), "reserves", 70)).all()
    everything = np.r_[
        many, samples_of(draws, "samples", 70), np.tile(draws.values[:, None], (1, 70, 1))
    ]
    assert len(np.unique(everything)) == 32 * 300 * 141
    assert many.mean(axis=(0, 1)).reshape(2, -1).mean(axis=1) == pytest.approx([0.5, 1], abs=0.01)


def test_one_lazy_empirical_sample_is_the_lazy_reserve():
    mechanisms = [{"reserve": "lazy"}, {"reserve": "empirical", "samples": 1, "eager": False}]
    table = run(constraint=item(3), values="expon", mechanisms=mechanisms, trials=2000).table
    assert table.revenue[0] == table.revenue[1]


def pools_of(samples, pool):
    """The bidders of `MIXED` alternate, so that those who share are not neighbours."""
    kinds = [0, 1, 0] * 2
    return [
        sorted(
            samples[
                :, [b for b in range(samples.shape[1]) if kinds[b] == kinds[own]] if pool else own
            ].ravel()
        )
        for own in range(samples.shape[1])
    ]


@given(count=st.integers(1, 9), pool=st.booleans(), seed=SEEDS)
def test_the_empirical_reserve_is_the_lowest_best_price(count, pool, seed):
    keys = LEARNED | {"samples": count, "pool": pool}
    auction = auction_of(point_of(item(3), values=MIXED, mechanisms=[keys], seed=seed), 16)
    for reserves, samples in zip(
        auction.reserves, samples_of(auction.draws, "reserves", count), strict=True
    ):
        best = [
            max(own, key=lambda price, own=own: price * sum(each >= price for each in own))
            for own in pools_of(samples, pool)
        ]
        assert list(reserves) == best


@pytest.mark.parametrize("kind", [kind for kind in CONSTRAINTS if kind != "unit-demand"])
@given(data=st.data(), count=st.sampled_from([1, 2, 4]), pool=st.booleans(), seed=SEEDS)
def test_empirical_myerson_matches_brute_force(kind, data, count, pool, seed):
    spec = data.draw(CONSTRAINTS[kind])
    sets, bidders = feasible_sets(spec), point_of(spec, mechanisms=[]).constraint.bidders
    keys = {"policy": "empirical-myerson", "samples": count, "pool": pool}
    auction = auction_of(
        point_of(spec, values=(MIXED * 2)[:bidders], mechanisms=[keys], seed=seed), 4
    )
    draws, sales = auction.draws, auction.play_in_batch().sales
    for trial, samples in enumerate(samples_of(draws, "samples", count)):
        virtual = []
        for own in pools_of(samples, pool):
            points, weights = np.unique(own, return_counts=True)
            virtual.append(discrete_virtual_values(list(map(int, points)), weights.tolist()))

        def winners(bids, trial=trial, virtual=virtual):
            rounded = [
                max((p for p in virtual[b] if p <= bid), default=None) for b, bid in enumerate(bids)
            ]
            levels = [virtual[b].get(point, Fraction(-1)) for b, point in enumerate(rounded)]
            return best_set(sets, levels, draws.value_ties[trial])

        bids = draws.values[trial].tolist()
        assert set(sales.of_trial(trial)) == winners(bids)
        for winner, payment in sales.of_trial(trial).items():
            lower = ([*bids[:winner], bid, *bids[winner + 1 :]] for bid in virtual[winner])
            assert payment == next(each[winner] for each in lower if winner in winners(each))


def test_many_samples_approach_myerson():
    values = [{"distribution": "uniform"}, {"distribution": "uniform", "scale": 3}]
    row = first_row(item(2), {"policy": "empirical-myerson", "samples": 500}, values, trials=8000)
    assert 1 < row.revenue_ratio_high < 1.03


def test_an_extra_sample_vector_is_a_fresh_draw():
    point = point_of(
        {"kind": "matching", "edges": [[0, 1], [1, 2]]}, mechanisms=[{"policy": "degree-d"}]
    )
    draws = point.plan.draws(60, range(20_000))
    extra = [Evidence(draws, point.rows[0].rule).extra_samples(number)[0] for number in range(3)]
    columns = np.hstack([draws.values, draws.reserves, *extra])
    assert np.corrcoef(columns.T) == pytest.approx(np.eye(10), abs=0.03)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reserve": -1}, "reserve must be a number of at least 0"),
        ({"reserve": True}, "reserve must be a number"),
        ({"reserve": [1, "a"]}, "but it has 'a'"),
        ({"reserve": [1]}, "reserve has 1 entries, and needs 2"),
        ({"reserve": "lazy", "eager": True}, "no other timing"),
        ({"reserve": 1, "eager": "no"}, "eager must be true or false"),
        ({"reserve": "empirical", "samples": 0}, "samples must be at least 1"),
        ({"reserve": "empirical", "samples": 10**9}, "samples must be at most 10,000"),
        ({"reserve": 1, "samples": 3}, 'takes no `samples`; it is for .*reserve = "empirical"'),
        ({"policy": "fixed-price"}, "fixed-price needs `price`"),
        ({"policy": "fixed-price", "prize": 1}, "Did you mean 'price'"),
        ({"policy": "second-price", "price": 1}, "it is for fixed-price"),
        ({"policy": "fixed-price", "params": {"price": 1}}, "`params` is for `python`"),
    ],
)
def test_bad_keys_name_the_fix(keys, message):
    with pytest.raises(InputError, match=message):
        point_of(item(2), mechanisms=[keys])


@pytest.mark.parametrize(("eager", "payments"), [(None, [0, 3]), (True, [0, 3]), (False, [0, 0])])
def test_the_empirical_reserve_is_eager_by_default(eager, payments):
    draw = {"values": [5, 4], "reserves": [6, 3]}
    keys = LEARNED | {"eager": eager}
    rows = trace(constraint=item(2), mechanisms=[keys], benchmarks=[], draw=draw)
    assert list(rows.payment) == payments
