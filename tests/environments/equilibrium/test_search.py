"""The general solver, beside closed forms, revenue equivalence and the exact first-price bids."""

import math

import numpy as np
import pandas as pd
import pytest
from instances import item, point_of
from scipy import stats

from auctions import sealed_rule
from environments.equilibrium import analyst, solve
from environments.equilibrium.game import Game
from environments.equilibrium.search import search
from experiments import InputError, audit, run, trace

FIRST, ALL_PAY, GSP = ({"policy": name} for name in ("first-price", "all-pay", "gsp"))
SOLVED = {"bidding": "equilibrium"}
TRIANGLE = {"kind": "graphic", "edges": [[0, 1], [1, 2], [2, 0]]}
VALUES = np.linspace(0.2, 0.9, 8)


def slots(*clicks, **keys):
    return {"kind": "positions", "bidders": 3, "clicks": list(clicks)} | keys


@sealed_rule
def kth_price(constraint, bids, samples, rng, k=3, favour=1.0):
    scores = bids * np.r_[favour, np.ones(constraint.bidders - 1)]
    won = np.arange(constraint.bidders) == scores.argmax(axis=1)[:, None]
    return won, won * np.sort(bids)[:, [-k]]


def bids_of(equilibrium, values, bidder=0):
    return equilibrium.bids(np.full(len(values), bidder), values, np.full(len(values), 0.5))


def means(point, row=0):
    """The welfare and the revenue of each trial of one large chunk."""
    draws = point.plan.draws(70, range(1 << 15))
    totals = point.rows[row].auction(draws).settle().totals(draws.values)
    return totals[0], totals[1]


KNOWN = {
    "gsp": (slots(1, 0.5), GSP, {}, np.log1p, 1 / 2),
    "gsp, close slots": (slots(1, 0.75), GSP, {}, lambda v: v - v**2 / 2, 1 / 2),
    "first price on slots": (slots(1, 0.5), FIRST, {}, lambda v: v / 2, 1 / 2),
    "all-pay of 2": (item(2), ALL_PAY, {}, lambda v: v**2 / 2, 1 / 3),
    "all-pay of 5": (item(5), ALL_PAY, {}, lambda v: 0.8 * v**5, 4 / 6),
    "third price": (item(4), {"python": kth_price} | SOLVED, {}, lambda v: 1.5 * v, 3 / 5),
    "lazy reserve": (item(2), FIRST | {"reserve": "lazy"}, {}, lambda v: 2 * v / 3, 2 / 9),
    "triangle": (TRIANGLE, FIRST, {}, lambda v: v * (1 - 2 * v / 3) / (2 - v), 1 / 2),
    "risk aversion": (item(2), FIRST, {"risk_aversion": 0.5}, lambda v: 2 * v / 3, 4 / 9),
}


@pytest.mark.parametrize(
    ("constraint", "entry", "bidders", "bid", "revenue"), KNOWN.values(), ids=KNOWN
)
def test_known_equilibria(constraint, entry, bidders, bid, revenue):
    point = point_of(constraint, mechanisms=[entry], bidders=bidders, benchmarks=[])
    [mechanism], even = point.mechanisms, stats.qmc.Sobol(8, seed=0).random(1 << 16)
    assert bids_of(mechanism.equilibrium, VALUES) == pytest.approx(bid(VALUES), 0.05, 0.01)
    count = point.constraint.bidders
    draws = point.plan.draws(
        0,
        range(len(even)),
        {
            "values": even[:, :count],
            "reserves": even[:, -count:],
            "samples": even[:, -count:],
            "value_ties": even[:, :count],
        },
    )
    earned = mechanism.auction(draws).settle().totals(draws.values)[1].mean()
    play, regret, _, (_, error) = mechanism.assessment
    assert earned == pytest.approx(revenue, rel=min(0.005, 2 * error))
    assert (play, 0 < regret < 0.001, error < 0.005) == ("equilibrium", True, True)


@pytest.mark.parametrize("seed", range(4))
def test_revenue_equivalence_in_random_symmetric_settings(seed):
    rng = np.random.default_rng(seed)
    bidders = int(rng.integers(2, 6))
    clicks = np.sort(rng.random(rng.integers(1, bidders)))[::-1].tolist()
    constraint, policy = {"kind": "positions", "clicks": clicks}, "first-price"
    if seed % 2:
        constraint, policy = {"kind": "uniform", "rank": len(clicks)}, "all-pay"
    values = [stats.expon(), stats.lognorm(0.5), {"points": [1, 2, 2, 5]}, stats.beta(2, 3)][seed]
    reserve = 0 if seed % 2 else rng.random()  # a least bid in all-pay keeps higher values out
    mechanisms = [{"policy": each, "reserve": reserve} for each in (policy, "second-price")]
    point = point_of(constraint | {"bidders": bidders}, values=values, mechanisms=mechanisms)
    assert_equivalent(point)


def assert_equivalent(point):
    (welfare, revenue), (best, second_price) = means(point), means(point, 1)
    margin = 3 * stats.sem(revenue - second_price) + 0.005 * revenue.mean()
    assert revenue.mean() == pytest.approx(second_price.mean(), abs=margin)
    assert welfare.mean() == pytest.approx(best.mean(), rel=0.002)
    assert point.rows[0].assessment.regret < 0.005


@pytest.mark.parametrize(
    ("constraint", "values", "reserve"),
    [
        ({"kind": "uniform", "bidders": 4, "rank": 2}, "expon", 0.3),
        (item(2), [stats.uniform(0, 1), stats.uniform(0, 2)], 0),
    ],
)
def test_it_agrees_with_the_first_price_solvers(constraint, values, reserve):
    point = point_of(constraint, values=values, mechanisms=[FIRST | {"reserve": reserve}])
    count, population = point.constraint.bidders, point.source.truth
    exact = solve(population, point.constraint.units, np.full(count, float(reserve)))
    found = search(Game.of(point.mechanisms[0]), lambda: None).equilibrium
    for bidder, distribution in enumerate(population.by_bidder):
        values = distribution.curve.value_at(np.linspace(0.05, 0.7, 14))
        expected = bids_of(exact, values, bidder)
        assert bids_of(found, values, bidder) == pytest.approx(expected, abs=0.01)


def test_bidders_allow_for_what_their_value_says_of_the_others():
    """Values come in pairs (1, 1) and (4, 4), so each bidder knows that its rival is its equal."""
    rows = np.array([[1.0, 1.0], [4.0, 4.0]])
    [mechanism] = point_of(item(2), values=rows, mechanisms=[FIRST]).mechanisms
    bids = mechanism.equilibrium.bids(np.zeros(2, int), rows[:, 0], np.array([0.4, 0.6]))
    assert bids == pytest.approx([1, 4], rel=0.1)


def test_the_truth_is_kept_where_no_lie_gains():
    second = {"python": kth_price, "params": {"k": 2}}
    table = run(
        constraint=item(3), values="expon", mechanisms=[second | SOLVED, second], trials=50
    ).table
    assert table.revenue[0] == table.revenue[1]
    assert table.regret[:2].tolist() == [0, 0]
    assert "revenue_solver_error" not in table


@pytest.mark.parametrize(
    ("constraint", "keys", "kinds"),
    [
        (TRIANGLE, {}, [[0, 1, 2]]),
        (TRIANGLE | {"edges": [[0, 1], [2, 3], [1, 2], [2, 0]]}, {}, [[0, 2, 3], [1]]),
        (slots(1, 0.5, quality=[1, 2, 1]), {}, [[0, 2], [1]]),
        (item(3), {"values": ["uniform", "expon", "uniform"]}, [[0, 2], [1]]),
        (item(3), {"mechanisms": [FIRST | {"reserve": [0, 0, 1e-9]}]}, [[0, 1], [2]]),
        (item(3), {"bidders": {"participation": [1, 0.5, 0.5]}}, [[0], [1, 2]]),
        (
            item(3),
            {"mechanisms": [{"python": kth_price, "params": {"favour": 1.1}}]},
            [[0], [1, 2]],
        ),
        (item(2), {"arrivals": {"order": "given", "horizon": 1, "rate": 1}}, [[0], [1]]),
        (item(3), {"bidders": {"correlation": 0.5}}, [[0, 1, 2]]),
        (
            item(3),
            {"bidders": {"correlation": [[1, 0.9, 0], [0.9, 1, 0], [0, 0, 1]]}},
            [[0], [1], [2]],
        ),
    ],
)
def test_bidders_are_alike_only_if_all_treats_them_alike(constraint, keys, kinds):
    [mechanism] = point_of(constraint, **{"mechanisms": [FIRST]} | keys).mechanisms
    assert [kind.members.tolist() for kind in Game.of(mechanism).kinds] == kinds


@pytest.mark.parametrize(
    ("keys", "regret"),
    [
        # Against bids up to c, the best bid is half the value, or c.
        ({"bidders": {"shading": 1}}, (1 / 12) / (2 / 3)),
        ({"bidders": {"shading": 0.8}}, (1 / 9.6 - 0.2 / 3) / (0.8 * 2 / 3)),
        ({"bidders": {"python": lambda bidder, value, price: value}}, 1 / 8),
        ({"bidders": {"shading": [1, 0.5]}}, (1 / 6 - 0) / (13 / 24)),
        # Half the time it is alone. A value v gains (1 + b)(v - b) / 2 at most with b = 0.
        ({"bidders": {"shading": 1, "participation": 0.5}}, (1 / 8) / (5 / 12)),
        # Only the higher value is heard, which it is with chance v. It then does best to bid 0.
        ({"bidders": {"shading": 1}, "arrivals": {"order": "decreasing", "horizon": 0.5}}, 1 / 2),
        # The best bid is 2v/3, and a sure (2v/3)² v/3 is worth as much.
        ({"bidders": {"shading": 1, "risk_aversion": 0.5}}, (1 / 27) / (2 / 3)),
    ],
)
def test_the_regret_of_given_bids(keys, regret):
    [mechanism] = point_of(item(2), mechanisms=[FIRST], **keys).mechanisms
    assert mechanism.assessment.regret == pytest.approx(regret, rel=0.02)


def test_transversal_has_a_regret_under_a_blind_order():
    constraint = {"kind": "transversal", "neighbors": [[0], [0, 1]]}
    blind, almighty = (
        point_of(constraint, mechanisms=[{"policy": "transversal"}], arrivals={"order": order})
        for order in ("random", "almighty")
    )
    assert blind.mechanisms[0].assessment.regret > 0.005
    assert math.isnan(almighty.mechanisms[0].assessment.regret)


def test_a_sweep_gives_each_risk_aversion_its_own_regret():
    study = {"constraint": item(2), "values": "uniform", "benchmarks": [], "trials": 2}
    sweep = {"bidders.risk_aversion": [0, 0.5]}
    table = run(study, mechanisms=[FIRST], bidders={"bidding": "truthful"}, sweep=sweep).table
    assert list(table.regret) == pytest.approx([1 / 8, 1 / 18], rel=0.02)


def test_other_values_as_in_a_resample_get_an_equilibrium_of_their_own():
    [mechanism] = point_of(item(2), mechanisms=[ALL_PAY]).mechanisms
    doubled = point_of(item(2), values=stats.uniform(0, 2), mechanisms=[])
    other = mechanism.for_bidders(doubled.constraint, doubled.source)
    assert bids_of(other.equilibrium, 2 * VALUES) == pytest.approx(VALUES**2, abs=0.02)


def test_workers_engines_and_trace_share_one_solve_for_each_game(monkeypatch):
    def counted(game, on_round):
        solves.append(game)
        return search(game, on_round)

    solves, study = [], {"constraint": item(2), "values": "uniform", "trials": 200}
    monkeypatch.setattr(analyst, "search", counted)
    study["mechanisms"] = [ALL_PAY, {"policy": "fixed-price", "price": 0.1}]
    sweep = {"engine": ["batch", "simpy"], "arrivals.order": ["random", "given"]}
    table = run(study, sweep=sweep | {"mechanisms.price": [0.2, 0.4]}, workers=2).table
    assert len(solves) == 1
    [revenue] = set(table.revenue[table.mechanism == "all-pay"].round(12))
    assert run(study, workers=1).table.revenue[0] == pytest.approx(revenue, abs=1e-12)
    rows = trace(study, draw={"values": [0.4, 0.8]})[:2]
    assert rows.bid.tolist() == rows.payment.tolist() == pytest.approx([0.08, 0.32], abs=0.005)


def test_without_values_only_the_equilibrium_itself_is_refused():
    study = {"constraint": slots(1, 0.9), "draw": {"values": [10, 9, 1], "samples": [1, 1, 1]}}
    with pytest.raises(InputError, match=r"gsp: an equilibrium needs.*add \[values\]"):
        trace(study)
    assert trace(study, draw=study["draw"] | {"bids": [2, 9, 1]}).payment[0] == 0.9
    assert not audit(study, trials=1).truthful[0]


def test_a_long_solve_shows_progress():
    [mechanism], shares = point_of(item(2), mechanisms=[ALL_PAY]).mechanisms, []
    mechanism.analyst.assessment(shares.append)
    assert shares == sorted(shares)
    assert (shares[0] < 0.01, shares[-1]) == (True, 1)


def test_on_a_log_each_turnout_plays_the_pooled_bids():
    bids = np.random.default_rng(0).random(1500)
    log = pd.DataFrame({"lot": np.repeat(np.arange(600), [2, 3] * 300), "bid": bids})
    study = {"log": {"file": log, "auction": "lot", "bid": "bid", "warmup": 0}, "trials": 1}
    row = run(study, mechanisms=[ALL_PAY]).table.iloc[0]
    size = log.groupby("lot").bid.transform("size")
    assert row.revenue == pytest.approx(((size - 1) / size * bids**size).sum() / 600, rel=0.05)
    assert (row.bidding, math.isnan(row.get("regret", math.nan))) == (
        "equilibrium of pooled bids",
        True,
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"constraint": item(5000)}, "too large to solve.*4,096.*5,000 bidders"),
        (
            {
                "constraint": item(70),
                "values": {"distribution": "expon", "scale": list(range(1, 71))},
            },
            "64 kinds",
        ),
        (
            {"constraint": {"kind": "unit-demand", "buyers": 2, "items": 2}, "mechanisms": [FIRST]},
            "several items",
        ),
        ({"bidders": {"risk_aversion": 1}}, "risk_aversion"),
    ],
)
def test_a_game_that_cannot_be_solved_is_refused_at_once(monkeypatch, keys, message):
    monkeypatch.delattr(analyst, "search")
    with pytest.raises(InputError, match=message):
        run({"constraint": item(2), "values": "uniform", "mechanisms": [ALL_PAY]} | keys)
