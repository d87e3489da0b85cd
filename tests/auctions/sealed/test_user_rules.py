"""Sealed-bid rules that give shares or charge losers: `all-pay`, and the user's own."""

import itertools
import re

import numpy as np
import pytest
from hypothesis import given
from instances import CONSTRAINTS, SEEDS, assert_near, first_row, item, point_of
from oracles import feasible_sets
from scipy.optimize import linprog

from auctions import sealed_rule
from experiments import InputError, audit, run, trace

TRIANGLE = {"kind": "graphic", "edges": [[0, 1], [1, 2], [2, 0], [2, 3]]}


@sealed_rule
def kth_price(constraint, bids, samples, rng, k=2):
    won = bids == bids.max(axis=1, keepdims=True)
    return won, won * np.sort(bids)[:, [-k]]


@sealed_rule
def raffle(constraint, bids, samples, rng):
    won = np.arange(constraint.bidders) == rng.integers(constraint.bidders, size=(len(bids), 1))
    return won, won * 0.0


def study(rule, constraint=None, **keys):
    mechanisms = [{"python": sealed_rule(rule)}]
    return {
        "constraint": constraint or item(3),
        "values": "uniform",
        "mechanisms": mechanisms,
    } | keys


def test_truthful_all_pay_takes_every_bid_that_meets_the_reserve():
    entry = {"policy": "all-pay", "bidding": "truthful"}
    two = {"kind": "uniform", "bidders": 3, "rank": 2}
    row = first_row(two, entry, trials=50_000)
    assert_near(row, 5 / 4, 3 / 2)
    assert row.winners == 2
    assert_near(first_row(two, entry | {"reserve": 0.5}, trials=50_000), revenue=3 * 3 / 8)


def test_trace_tells_of_shares_and_of_losers_who_pay(auctions, folder):
    (folder / "study.toml").write_text("""
        constraint = {kind = "single-item", bidders = 2}
        mechanisms = [{policy = "all-pay", bidding = "truthful"}, {python = "mine.py:split"}]
        draw = {values = [6, 2], samples = [1, 1]}
    """)
    (folder / "mine.py").write_text(
        "from auctions import sealed_rule\n@sealed_rule\n"
        "def split(constraint, bids, samples, rng):\n"
        "    return bids / bids.sum(axis=1, keepdims=True), bids / 4"
    )
    said = auctions("trace", "study.toml")
    assert "lost and paid 2" in said
    assert "Welfare 6, revenue 8." in said
    assert "got 0.75 at 2 each, and paid 1.5" in said
    assert "Welfare 5, revenue 2." in said


@pytest.mark.parametrize("reserve", [{}, {"reserve": 0.4}, {"reserve": "lazy"}])
@pytest.mark.parametrize(
    "keys", [{}, {"bidders": {"participation": 0.5}}, {"arrivals": {"rate": 1, "horizon": 2}}]
)
def test_a_users_second_price_is_the_built_in(reserve, keys):
    mechanisms = [{"python": kth_price} | reserve, {"policy": "second-price"} | reserve]
    table = run(
        constraint=item(3), values="uniform", mechanisms=mechanisms, trials=99, **keys
    ).table
    assert table.revenue[0] == pytest.approx(table.revenue[1])
    assert table.welfare[0] == pytest.approx(table.welfare[1])
    assert table.reserve[0] == table.reserve[1]


def test_its_params_can_be_swept_and_audited():
    swept = study(kth_price, sweep={"mechanisms.params.k": [1, 2, 3]}, benchmarks=[])
    for (_, row), revenue in zip(run(swept).table.iterrows(), (0.75, 0.5, 0.25), strict=True):
        assert_near(row, 0.75, revenue)
    found = audit(swept, values="expon", trials=15)
    assert found.truthful.tolist() == [False, True, False]


def test_a_trial_keeps_its_coins_however_it_is_played():
    short, traced = study(raffle, benchmarks=[]), []
    for trial in range(5):
        rows = trace(short, draw={"trial": trial})
        traced.append(rows.value[rows.won].sum())
    assert run(short, trials=5).table.welfare[0] == pytest.approx(np.mean(traced))
    assert audit(short, trials=10).truthful[0]


@pytest.mark.parametrize(
    ("spoil", "constraint", "message"),
    [
        (lambda shares: (shares + np.nan, shares), None, "a share of nan"),
        (lambda shares: (shares, shares - np.inf), None, "a payment of -inf"),
        (lambda shares: (shares - 0.5, shares), None, "a share of -0.5"),
        (lambda shares: (shares + 0.34, shares), None, "infeasible"),
        (lambda shares: (shares + np.array([1, 1, 1, 0]), shares), TRIANGLE, "infeasible"),
        (lambda shares: (shares + np.array([0.7, 0.7, 0.7, 0]), shares), TRIANGLE, "infeasible"),
    ],
)
def test_a_bad_outcome_stops_the_run_and_names_a_trial_that_replays_it(spoil, constraint, message):
    def rare(constraint, bids, samples, rng):
        return [np.where(bids[:, :1] > 0.998, each, 0) for each in spoil(bids * 0)]

    with pytest.raises(InputError, match=message) as raised:
        run(study(rare, constraint))
    trial = int(re.search(r"in trial (\d+)", str(raised.value))[1])
    assert trial > 32
    with pytest.raises(InputError, match=f"in trial {trial},"):
        trace(study(rare, constraint), draw={"trial": trial})


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda c, bids, s, r: bids, r"the pair \(shares, payments\), but for trials 0 to"),
        (lambda c, bids, s, r: (bids, bids[:, 0]), r"payments of shape \(32,\) for trials 0 to 31"),
        (lambda c, bids, s, r: (None, bids), "shares as an array of numbers"),
        (lambda c, bids, s, r: bids[7, 7], r"test_user_rules.py, line \d+.*IndexError"),
        (lambda c, bids, s, r: (bids * 0, bids - bids.mean()), "work along axis=1"),
        (lambda c, bids, s, r: (bids * 0, bids * np.random.default_rng().random()), "two answers"),
    ],
)
def test_a_rule_that_is_no_auction_is_refused(rule, message):
    with pytest.raises(InputError, match=message):
        run(study(rule))


def test_a_rule_without_its_mark_is_told_so():
    unmarked = {"python": lambda constraint, bids, samples, rng: (bids, bids)}
    with pytest.raises(InputError, match="mark it with @sealed_rule"):
        run(constraint=item(2), values="uniform", mechanisms=[unmarked])


def test_the_audit_reports_infeasible_shares():
    found = audit(study(lambda c, bids, s, r: (bids * 0 + 0.4, bids * 0)), trials=2)
    assert found.verdict[0] == "infeasible winners"


def test_a_vertex_that_is_a_little_too_full_is_found_without_a_search():
    path = point_of({"kind": "matching", "edges": [[0, 1], [1, 2], [3, 4]]}).constraint
    shares = np.array([[0.5, 0.5, 0.2], [0.5, 0.501, 0.2]])
    assert path.overfilled(shares, 0).tolist() == [False, True]


@pytest.mark.parametrize("kind", ["uniform", "laminar", "graphic", "matching", "transversal"])
def test_overfilled_shares_are_those_that_no_lottery_gives(kind):
    @given(spec=CONSTRAINTS[kind], seed=SEEDS)
    def check(spec, seed):
        constraint = point_of(spec, mechanisms=[]).constraint
        sets = np.array([np.isin(range(constraint.bidders), list(s)) for s in feasible_sets(spec)])
        wanted = np.random.default_rng(seed).random(constraint.bidders) * sets.any(axis=0)
        # The least total chance with which feasible sets cover the wanted shares.
        needed = linprog(np.ones(len(sets)), A_ub=-1.0 * sets.T, b_ub=-wanted).fun
        if needed:
            found = constraint.overfilled(np.outer([1, 1.05], wanted / needed), 200)
            assert found.tolist() == [False, True]
        whole = np.array(list(itertools.product([0.0, 1.0], repeat=constraint.bidders)))
        allowed = [row.tolist() in sets.tolist() for row in whole]
        assert (~constraint.overfilled(whole)).tolist() == allowed

    check()
