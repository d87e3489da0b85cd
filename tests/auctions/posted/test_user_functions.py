"""Function and vectorised policies in the compiled engine, and `params` for any user's code."""

import functools
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from instances import CONSTRAINTS, SEEDS, VALUES, auction_of, item, point_of, serve
from user_code import Auctioneer, own_sample

from auctions import vectorized
from experiments import InputError, audit, certify, run, trace

ITEM = {"constraint": item(3), "values": "uniform", "trials": 500, "workers": 1}
MEASURES = ["welfare", "revenue", "winners"]


def row_of(code, **keys):
    return run(**ITEM | keys, mechanisms=[{"python": code}]).table.loc[0, MEASURES].tolist()


@vectorized
def own_samples(constraint, samples, rng):
    return samples


@vectorized
def scaled_largest(constraint, samples, rng, scale=1.0):
    return scale * samples.max(axis=1)


@vectorized
def random_column(constraint, samples, rng):
    return samples[np.arange(len(samples)), rng.integers(samples.shape[1], size=len(samples))]


@pytest.mark.parametrize("kind", CONSTRAINTS)
@given(data=st.data(), values=VALUES, seed=SEEDS, code=st.sampled_from([own_sample, own_samples]))
def test_the_compiled_engine_gives_the_exact_worst_order_on_every_constraint(
    kind, data, values, seed, code
):
    point = point_of(
        data.draw(CONSTRAINTS[kind]), values=values, mechanisms=[{"python": code}], seed=seed
    )
    assume(point.constraint.buyers <= 4)
    auction = auction_of(point, 2)
    played, in_simpy = auction.play_in_batch(), auction.play_in_simpy()
    assert point.rows[0].engine == "batch"
    assert played.exact.all()
    for trial, row in enumerate(auction.draws.values):
        paid = played.sales.of_trial(trial)
        orders = itertools.permutations(range(point.constraint.buyers))
        least = min(row[list(serve(auction, trial, order))].sum() for order in orders)
        assert row[list(paid)].sum() == pytest.approx(least)
        assert paid == in_simpy.sales.of_trial(trial)


@pytest.mark.parametrize("engine", ["batch", "simpy"])
def test_a_function_is_called_once_for_each_trial(engine):
    def counting(constraint, samples, rng):
        calls.append(samples[0])
        return max(samples)

    calls = []
    row_of(counting, engine=engine)
    assert (len(set(calls)), len(calls)) == (500, 508)  # eight are asked again, as a check


@pytest.mark.parametrize("engine", ["batch", "simpy"])
def test_a_vectorised_largest_sample_is_max_sample(engine):
    assert row_of(scaled_largest, engine=engine) == run(**ITEM).table.loc[0, MEASURES].tolist()


def test_trace_audit_and_certify_take_a_vectorised_policy():
    study = {"constraint": item(3), "values": "uniform", "mechanisms": [{"python": random_column}]}
    traced = [trace(study, benchmarks=[], draw={"trial": t}).payment.sum() for t in range(40)]
    assert np.mean(traced) == pytest.approx(run(study, trials=40).table.revenue[0])
    assert audit(study, trials=10).truthful.all()
    plain = {"python": lambda constraint, samples, rng: samples[rng.integers(3)]}
    draw = {"values": [6, 5, 3], "samples": [1, 2, 4]}
    exact = certify(study, mechanisms=[{"python": random_column}, plain], draw=draw)
    assert exact.fraction[0] == exact.fraction[1]


def test_infinity_is_no_offer_and_the_samples_are_a_copy():
    def only_the_first(constraint, samples, rng):
        samples[:, 1:] = np.inf
        return samples

    mechanisms = [{"python": vectorized(only_the_first)}, {"python": lambda c, s, r: {0: s[0]}}, {}]
    table = run(**ITEM, mechanisms=mechanisms).table
    assert table.revenue[0] == table.revenue[1]
    assert table.revenue[2] == run(**ITEM).table.revenue[0]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda c, s, r: s.max(), r"shape \(\) for 32 trials"),
        (lambda c, s, r: s.max(axis=0), r"must return shape \(32,\) or \(32, 3\)"),
        (lambda c, s, r: -s, "at least 0"),
        (lambda c, s, r: s * np.nan, "returned nan"),
        (lambda c, s, r: s > 0.5, "array of numbers"),
        (lambda c, s, r: None, "array of numbers"),
        (lambda c, s, r: [[1], [1, 2]], "array of numbers"),
        (lambda c, s, r: s[:, 9], r"test_user_functions.py, line \d+.*IndexError"),
        (lambda c, s, r: np.random.default_rng().random(len(s)), "two answers"),
        (lambda c, s, r: s * 0 + s.mean(), "samples of others"),
    ],
)
def test_what_a_vectorised_policy_returns_is_checked(function, message):
    with pytest.raises(InputError, match=message):
        row_of(vectorized(function))


class Scaled(Auctioneer):
    def __init__(self, constraint, samples, rng, *, scale):
        super().__init__(constraint, samples * scale, rng)


@pytest.mark.parametrize("code", [scaled_largest, Scaled, lambda c, s, r, scale: scale * max(s)])
def test_params_reach_a_policy_and_can_be_swept(code):
    mechanisms = [{"python": code, "params": {"scale": 9}}, {}]
    table = run(**ITEM, mechanisms=mechanisms, sweep={"mechanisms.params.scale": [0.5, 1]}).table
    assert table.revenue[4] == table.revenue[5]
    assert table.revenue[0] == row_of(lambda c, s, r: max(s) / 2)[1]
    assert table.mechanism[0] == table.mechanism[4]


def test_params_reach_orders_strategies_and_splits():
    def same(one, other):
        return run(**ITEM | one).table.revenue[0] == run(**ITEM | other).table.revenue[0]

    order = {"python": lambda view, sign: (sign * view.values).argsort(), "params": {"sign": -1}}
    assert same({"arrivals": order}, {"arrivals": {"order": "decreasing"}})
    strategy = {"python": lambda bidder, value, price, by: by * value, "params": {"by": 0.7}}
    given_order = {"arrivals": {"order": "given"}}
    assert same({"bidders": strategy} | given_order, {"bidders": {"shading": 0.7}} | given_order)
    split = {"python": lambda matroid, peek, rng, upto: [range(upto)], "params": {"upto": 3}}
    assert same({"mechanisms": [{"split": split}]}, {})


def test_params_reach_a_matroid_and_a_distribution():
    matroid = {"kind": "matroid", "bidders": 3, "python": lambda s, most: len(s) <= most}
    density = {"python": lambda x, power: x**power, "form": "density", "support": [0, 1]}
    sweep = {"constraint.params.most": [1, 3], "values.params.power": [0, 1]}
    table = run(
        constraint=matroid,
        values=density,
        mechanisms=[],
        benchmarks=["vcg"],
        sweep=sweep,
        trials=2000,
    ).table
    assert list(table.welfare) == pytest.approx([3 / 4, 6 / 7, 3 / 2, 2], abs=0.04)
    sampler = {"python": lambda rng, size, level: np.full((size, 3), level), "params": {"level": 7}}
    assert run(**ITEM | {"values": sampler}).table.welfare[1] == 7


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"python": scaled_largest, "params": {"scael": 1}}, "params: .*Did you mean 'scale'"),
        ({"python": scaled_largest, "params": {"rng": 1}}, "already gets 'rng'"),
        ({"python": scaled_largest, "params": 3}, "params"),
        ({"python": scaled_largest, "price": 3}, "own keys in `params`"),
        ({"python": Scaled}, "missing 1 required keyword-only argument: 'scale'"),
    ],
)
def test_bad_params_name_the_cause(keys, message):
    with pytest.raises(InputError, match=message):
        run(**ITEM, mechanisms=[keys])


def test_a_changed_param_is_not_resumed_but_a_changed_title_is(folder):
    def with_scale(scale, **keys):
        mechanisms = [{"python": scaled_largest, "params": {"scale": scale}}]
        return run(**ITEM, mechanisms=mechanisms, out="out", **keys)

    first = with_scale(1)
    again = with_scale(1, resume=True, title="Another", seed=0, arrivals={"objective": "welfare"})
    pd.testing.assert_frame_equal(first.table, again.table)
    with pytest.raises(InputError, match="changed"):
        with_scale(2, resume=True)
    assert Path("out/run.json").exists()


def test_a_partial_of_a_vectorised_policy_keeps_its_arguments():
    scaled = vectorized(lambda scale, constraint, samples, rng: scale * samples.max(axis=1))
    assert row_of(functools.partial(scaled, 0.5)) == row_of(lambda c, s, r: max(s) / 2)


def test_a_series_of_prices_is_refused_if_its_labels_and_positions_disagree():
    assert row_of(lambda c, s, r: pd.Series([0.1, 0.5, 0.9])) == row_of(
        lambda c, s, r: [0.1, 0.5, 0.9]
    )
    with pytest.raises(InputError, match="labels are bidders out of order"):
        row_of(lambda c, s, r: pd.Series([0.1, 0.5, 0.9], index=[2, 0, 1]))
