"""The contract of every learner, and then each one's rule against its plain statement."""

import inspect
import math

import numpy as np
import pytest
from markets import LEARNERS, Follower, history, market
from scipy import stats

from agents.bidding.learner import Learner, Lesson, Seats
from agents.bidding.tables import bid_grid, bin_tops, top_value
from agents.distributions.coerce import as_distribution
from agents.support.registry import discover
from environments.plans.repeated.states import as_text, from_text
from experiments import run
from experiments.study import learners
from experiments.study.load import load_study

EVERY = LEARNERS | {"the user's": {"python": Follower}}
each_learner = pytest.mark.parametrize("bidding", EVERY.values(), ids=EVERY)
UNIFORM = as_distribution(stats.uniform())


def test_every_learner_is_offered_with_its_own_keys_and_is_under_contract():
    found = discover("agents.bidding", Learner, "name")
    assert set(found) == set(learners.LEARNERS) == {each["rule"] for each in LEARNERS.values()}
    for learner, keys in learners.LEARNERS.values():
        assert set(inspect.signature(learner).parameters) == {"seats", *keys.model_fields}


def made(bidding, runs=5, seed=0):
    [team] = load_study(market(bidding)).points[0].rows[0].conditions.strategy.learners
    rng = np.random.default_rng(seed)
    return team.make(Seats(team.bidders, [UNIFORM] * 2, np.ones(2), 1.0, runs, 60, rng))


def against_prices(learner, values, prices, first=0):
    """Its bids, where it wins by meeting a price and pays its bid."""
    made = []
    for round, (value, price) in enumerate(zip(values, prices, strict=True), first):

        def what_if(cells, bids, price=price):
            won = (bids >= price.ravel()[cells]).astype(float)
            return won, won * bids

        made.append(bids := learner.bid(round, value).copy())
        shares = (bids >= price).astype(float)
        learner.learn(round, Lesson(value, value >= 0, shares, shares * bids, what_if))
    return np.array(made)


def draws(seed=1):
    return np.random.default_rng(seed).random((2, 60, 5, 2)) * [[[[1]]], [[[0.5]]]]


@each_learner
def test_bids_are_numbers_and_leave_the_values_alone(bidding):
    values, prices = draws()
    values[:3] = 0
    before = values.copy()
    bids = against_prices(made(bidding), values, prices)
    assert np.isfinite(bids).all()
    assert bids.min() >= 0
    assert (values == before).all()


@each_learner
def test_a_bidder_learns_from_its_own_run_alone(bidding):
    values, prices = draws()
    changed = prices.copy()
    changed[:, 2, 1] = np.random.default_rng(5).random(60) + 0.2
    moved = against_prices(made(bidding), values, prices) != against_prices(
        made(bidding), values, changed
    )
    assert np.argwhere(moved.any(axis=0)).tolist() == [[2, 1]]


@each_learner
@pytest.mark.parametrize("cut", [1, 31])
def test_its_state_is_all_that_it_needs_to_carry_on(bidding, cut):
    values, prices = draws()
    whole, first, second = (made(bidding, seed=seed) for seed in (0, 0, 9))
    against_prices(first, values[:cut], prices[:cut])
    second.restore(from_text(as_text(first.state())))
    rest = against_prices(second, values[cut:], prices[cut:], cut)
    assert (rest == against_prices(whole, values, prices)[cut:]).all()


@each_learner
def test_its_state_does_not_grow(bidding):
    learner, (values, prices), sizes = made(bidding), draws(), []
    for first in (0, 60, 120):
        against_prices(learner, values, prices, first)
        sizes.append(sum(each.nbytes for each in learner.state().values()))
    assert sizes[2] <= sizes[0] + 16  # a generator's state is text


@each_learner
def test_it_learns_to_pay_less_where_nobody_competes(bidding):
    found = history(market(bidding, bidders=1, rounds=600, trials=8))
    gains = (found.shares * found.values - found.payments).mean(axis=(1, 2))
    if "budget" in bidding:  # it stops when the money does
        assert found.payments[300:400].mean() < 0.3 * found.payments[:5].mean()
    else:
        assert gains[400:].mean() > gains[:8].mean() + 0.05


def test_hedge_weighs_each_bid_by_what_it_would_have_gained():
    grid, rate = np.array([0.1, 0.3, 0.5, 0.7, 0.9]), 0.4
    bidding = [{"rule": "hedge", "grid": grid, "bins": 2, "rate": rate}, "truthful"]
    values = [{"distribution": "uniform"}, {"points": [0.35]}]
    found = history(market(bidding, "second-price", trials=1, values=values))
    weights = np.array([[1.0, 1, 1, 0, 0], [1, 1, 1, 1, 1]])
    for value in found.values[:, 0, 0]:
        for place, bid in enumerate(grid if value >= 0.1 else ()):
            stands_for = min(bid, grid[grid <= value].max())
            weights[int(value > 0.5), place] *= 1 + rate * (value - 0.35) * (stands_for > 0.35)
    assert found.learners[0].weights[0, 0] == pytest.approx(weights / weights.sum(1, keepdims=True))
    assert (found.bids <= found.values).all()
    assert set(found.bids[:, 0, 0]) <= {0, *grid}


def test_hedge_picks_in_step_with_its_weights():
    hedge = made({"rule": "hedge", "grid": [0.1, 0.2, 0.3, 0.9], "bins": 1}, runs=20_000)
    hedge.weights[...] = [1, 0, 2, 5]
    bids = hedge.bid(0, np.tile([0.95, 0.25], (20_000, 1)))
    chances = [(bids == bid).mean(axis=0) for bid in (0.1, 0.2, 0.3, 0.9)]
    assert chances == pytest.approx(np.array([[1, 1], [0, 7], [2, 0], [5, 0]]) / 8, abs=0.012)


def test_hedge_survives_losses_beyond_its_rate():
    values = {"distribution": "uniform", "scale": 100}
    found = history(
        market({"rule": "hedge", "rate": 1, "grid": 5}, "all-pay", values=values, rounds=200)
    )
    weights = found.learners[0].weights
    assert np.isfinite(weights).all()
    assert weights.min() >= 0
    assert weights[..., 0].min() > 0


def test_q_learning_updates_the_bid_made_and_repeats_the_lowest_best():
    grid = [0.1, 0.2, 0.4]
    keys = {"grid": grid, "bins": 2, "rate": 0.3, "discount": 0.8, "start": 2, "explore": 0}
    found = history(market({"rule": "q-learning", **keys}, rounds=150, participation=0.7))
    q = np.full((4, 2, 2, 3), 2.0)
    gains = found.shares * found.values - found.payments
    for round, run_, bidder in np.argwhere(found.present):
        row = q[run_, bidder, int(found.values[round, run_, bidder] > 0.5)]
        assert found.bids[round, run_, bidder] == grid[row.argmax()]
        row[row.argmax()] += 0.3 * (gains[round, run_, bidder] + 0.8 * row.max() - row.max())
    assert found.learners[0].q == pytest.approx(q)


def test_q_learning_explores_the_whole_grid_ever_less():
    learner = made({"rule": "q-learning", "grid": 5, "explore": 0.8, "decay": 0.01}, runs=100_000)
    for round in (0, 100):
        counts = np.unique(learner.bid(round, np.ones((100_000, 2))), return_counts=True)[1]
        assert counts[1:] / 200_000 == pytest.approx(
            [0.16 * math.exp(-0.01 * round)] * 4, abs=0.003
        )


def test_shading_holds_a_factor_for_an_epoch_and_averages_its_gains():
    factors = [0.3, 0.6, 0.9]
    found = history(market({"rule": "shading", "factors": factors, "epoch": 5}, rounds=100))
    held = (found.bids / found.values).round(9).reshape(20, 5, 4, 2)
    assert (held == held[:, :1]).all()
    assert (np.repeat(factors, 2) == np.sort(held[:6, 0], axis=0).T).all()
    assert (held[:6, 0, :, 0] != held[:6, 0, :, 1]).any(), "in step, they would seem to collude"
    gains = (found.shares * found.values - found.payments).reshape(held.shape).sum(axis=1)
    for place, factor in enumerate(factors):
        own = np.ma.masked_where(held[:, 0] != factor, gains)
        [learner] = found.learners
        assert learner.means[..., place] == pytest.approx(own.mean(axis=0).data)
        assert learner.squares[..., place] == pytest.approx((own.var(0) * own.count(0)).data)


def test_pacing_follows_its_multiplier_and_what_is_left():
    budgets = np.array([0.02, 0.6])
    found = history(market({"rule": "pacing", "budget": budgets}, "second-price", rounds=100))
    mu, left = np.zeros((4, 2)), np.tile(100 * budgets, (4, 1))
    for values, bids, payments in zip(found.values, found.bids, found.payments, strict=True):
        assert bids == pytest.approx(np.minimum(values / (1 + mu), left), abs=1e-8)
        mu, left = np.maximum(mu + (payments - budgets) / 10, 0), left - payments
    assert 0 <= left[:, 0].max() < 0.1


@pytest.mark.parametrize(
    ("keys", "factor"),
    [({"target": 1.25}, 1.6), ({"target": 4}, 0.5), ({"target": 1.25, "budget": 1 / 12}, 1)],
)
def test_a_target_buys_the_most_value_at_that_return(keys, factor):
    """Against a price in U[0, 2], a bid of f·v wins a value of f/6 for f²/12: a return of 2/f."""
    values = [{"distribution": "uniform"}, {"distribution": "uniform", "scale": 2}]
    bidding = [{"rule": "pacing", "rate": 0.05, **keys}, "truthful"]
    found = history(market(bidding, "second-price", values=values, rounds=5000, trials=16))
    factors = (found.bids / found.values)[3500:4500, :, 0]
    assert factors.mean() == pytest.approx(factor, rel=0.05)


def test_grids_and_bins():
    assert bid_grid(5, 2.0).tolist() == [0, 0.5, 1, 1.5, 2]
    assert bid_grid((3.0, 1.0, 3.0), 2.0).tolist() == [1, 3]
    atoms = as_distribution(stats.rv_discrete(values=([1, 2], [0.5, 0.5])))
    assert bin_tops([UNIFORM, atoms], 4) == pytest.approx(
        np.array([[0.25, 0.5, 0.75, 1], [1, 2, 2, 2]])
    )
    assert top_value(UNIFORM) == 1
    assert top_value(as_distribution(stats.expon())) == pytest.approx(math.log(100), rel=1e-4)


@pytest.mark.parametrize("rule", ["hedge", "q-learning", "shading"])
def test_default_settings_do_not_depend_on_the_unit_of_money(rule):
    small, large = (
        run(market(rule, values={"distribution": "uniform", "scale": scale}, rounds=600)).table
        for scale in (1, 1024)
    )
    assert large.revenue[0] == pytest.approx(1024 * small.revenue[0], rel=1e-6)
