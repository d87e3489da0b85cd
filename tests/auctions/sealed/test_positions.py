"""Ad slots: each rule beside brute force, and beside the sum of its layers of identical units."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import EVERY_KIND, RESERVE_KEYS, SEEDS, VALUES, assert_near, auction_of, point_of

from auctions import Positions
from experiments import InputError, audit, run, trace

SLOTS = EVERY_KIND["positions"]
TRUTHFUL = {"bidding": "truthful"}


def slots(bidders, *clicks, **keys):
    return {"kind": "positions", "bidders": bidders, "clicks": list(clicks)} | keys


def most_welfare(spec, values, without=None):
    quality = spec.get("quality", [1] * len(values))
    scores = [0 if b == without else quality[b] * value for b, value in enumerate(values)]
    return max(
        sum(clicks * score for clicks, score in zip(spec["clicks"], order, strict=False))
        for order in itertools.permutations(scores)
    )


def test_the_textbook_example():
    mechanisms = [{"policy": name} for name in ("gsp", "second-price", "first-price")]
    draw = {"values": [10, 4, 2]}
    rows = trace(constraint=slots(3, 200, 100), mechanisms=mechanisms, bidders=TRUTHFUL, draw=draw)
    assert rows.payment.tolist() == [800, 200, 0, 600, 200, 0, 2000, 400, 0, 600, 200, 0]
    assert rows.share.tolist() == [200, 100, 0] * 4


@given(spec=SLOTS, values=VALUES, seed=SEEDS)
def test_vcg_charges_what_a_bidder_costs_the_others(spec, values, seed):
    point = point_of(spec, values=values, mechanisms=[{"policy": "second-price"}], seed=seed)
    auction = auction_of(point, 3)
    shares, payments = auction.settle().by_bidder(spec["bidders"])
    for trial, row in enumerate(auction.draws.values):
        best = most_welfare(spec, row)
        assert shares[trial] @ row == pytest.approx(best)
        for bidder, own in enumerate(shares[trial] * row):
            cost = most_welfare(spec, row, bidder) - (best - own)
            assert payments[trial, bidder] == pytest.approx(cost, abs=1e-9 * best)


@given(
    spec=SLOTS,
    values=VALUES,
    reserve=RESERVE_KEYS,
    policy=st.sampled_from(["second-price", "myerson", "empirical-myerson"]),
    seed=SEEDS,
)
def test_a_truthful_rule_is_the_sum_of_its_layers(spec, values, reserve, policy, seed):
    def outcome(constraint):
        point = point_of(constraint, values=values, mechanisms=[entry], seed=seed)
        return np.array(auction_of(point, 8).settle().by_bidder(spec["bidders"]))

    entry, clicks = {"policy": policy} | reserve, spec["clicks"]
    layers = [
        (high - low) * outcome({"kind": "uniform", "bidders": spec["bidders"], "rank": units})
        for units, (high, low) in enumerate(itertools.pairwise([*clicks, 0]), 1)
    ]
    assert outcome(slots(spec["bidders"], *clicks)) == pytest.approx(sum(layers))


@given(
    spec=SLOTS,
    values=VALUES | st.just({"points": [0.3, 0.9, 1, 3]}),
    reserve=RESERVE_KEYS,
    policy=st.sampled_from(["second-price", "myerson"]),
    seed=SEEDS,
)
def test_no_lie_pays_under_a_truthful_rule(spec, values, reserve, policy, seed):
    point = point_of(spec, values=values, mechanisms=[{"policy": policy} | reserve], seed=seed)
    draws, [mechanism] = point.plan.draws(0, range(32)), point.mechanisms

    def utility(bids):
        shares, payments = mechanism.settle(draws, bids)
        return (shares * draws.values - payments)[:, 0]

    for lie in (0, 0.3, 0.5, 0.9, 1, 2, 3, 4, draws.values.mean()):
        bids = draws.values.copy()
        bids[:, 0] = lie
        assert np.all(utility(bids) <= utility(draws.values) + 1e-9 * draws.values.max())


@given(spec=SLOTS, values=VALUES, reserve=RESERVE_KEYS, seed=SEEDS)
def test_gsp_charges_the_least_bid_that_keeps_the_slot(spec, values, reserve, seed):
    entry = {"policy": "gsp"} | TRUTHFUL | reserve
    point = point_of(spec, values=values, mechanisms=[entry], seed=seed)
    auction, [mechanism] = auction_of(point, 1), point.mechanisms
    for winner, (share, payment) in auction.settle().deals(0).items():
        kept = []
        for step in (1e-9, -1e-9):
            bids = auction.draws.values.copy()
            bids[0, winner] = payment / share + step * (bids.max() or 1)
            kept.append(mechanism.settle(auction.draws, bids)[0][0, winner])
        assert kept[0] >= share
        # Below that it drops a slot, which only shows if the next has fewer clicks.
        assert kept[1] < share or len(set(spec["clicks"])) < len(spec["clicks"])


@pytest.mark.parametrize("bidders", [12, 40, 64])
def test_many_bidders_are_ranked_exactly_however_close(bidders):
    rng = np.random.default_rng(bidders)
    quality, ties = rng.choice([0.5, 1, 2], bidders), rng.random((600, bidders))
    bids = rng.random((600, bidders))
    bids[:200] = rng.choice([0.0, -0.0, 1, 2, 2 + 2e-15, -1], (200, bidders))
    bids[100:300][rng.random((200, bidders)) > 3 / bidders] = -np.inf
    order = np.lexsort((-ties, -bids * quality))[:, :4]
    expected = np.where(np.take_along_axis(bids, order, axis=1) >= 0, order, -1)
    found = Positions(bidders, [4, 3, 2, 1], quality).ranking(bids, ties)
    assert np.array_equal(found.winners, expected)


def test_myerson_earns_the_virtual_welfare_of_unequal_qualities():
    spec = slots(3, 1, 0.4, quality=[1, 2, 0.5])
    table = run(constraint=spec, values="uniform", mechanisms=[], trials=200_000).table
    virtual = np.maximum(2 * np.random.default_rng(0).random((10**6, 3)) - 1, 0) * spec["quality"]
    expected = (np.sort(virtual) @ [0, 0.4, 1]).mean()
    assert_near(table.iloc[1], revenue=expected, rounding=0.002)


def test_the_audit_finds_that_a_lower_slot_can_pay_in_gsp():
    found = audit(
        constraint=slots(3, 1, 0.8, quality=[1, 2, 1]), values="uniform", bidders=TRUTHFUL
    )
    assert found.mechanism.tolist() == ["gsp", "vcg", "myerson"]
    assert found.truthful.tolist() == [False, True, True]
    assert (found.feasible & found.within_bid).all()
    lie = found.iloc[0]

    def utility(study):
        row = trace(study).set_index("bidder").loc[lie.bidder]
        return row.share * row.value - row.payment

    honest = lie.study | {"draw": {k: v for k, v in lie.study["draw"].items() if k != "bids"}}
    assert utility(lie.study) - utility(honest) == pytest.approx(lie.gain)


def test_a_log_is_replayed_on_slots_with_the_best_reserve_in_hindsight():
    rng = np.random.default_rng(0)
    log = pd.DataFrame({"lot": np.sort(rng.integers(25, size=70)), "bid": rng.random(70).round(2)})
    keys = {"file": log, "auction": "lot", "bid": "bid", "warmup": 0}
    study = {"log": keys, "constraint": {"kind": "positions", "clicks": [10, 4, 3]}, "trials": 1}

    def earned(reserve, gsp=False):
        total = 0
        for _, bids in log.groupby("lot").bid:
            kept = sorted(bids[bids >= reserve], reverse=True)
            below = [*kept[1:], reserve, reserve, reserve]
            for slot, clicks in enumerate([10, 4, 3][: len(kept)]):
                layers = np.dot([6, 1, 3][slot:], below[slot:3])
                total += clicks * below[slot] if gsp else layers
        return total / log.lot.nunique()

    table = run(study, mechanisms=[{"policy": "gsp", "reserve": 0.3} | TRUTHFUL]).table
    assert table.revenue.tolist() == pytest.approx(
        [earned(0.3, gsp=True), earned(0), max(map(earned, log.bid))]
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"constraint": slots(3, 0.5, 1)}, "never rise"),
        ({"constraint": slots(3)}, "from 1 to 100 slots"),
        ({"constraint": slots(3, 1, -1)}, "numbers of at least 0"),
        ({"constraint": slots(3, 1, quality=[1, 1])}, "needs 3"),
        ({"constraint": slots(2, 1, quality=[1, 0])}, "bidder 1 has 0"),
        ({"mechanisms": [{"policy": "fixed-price", "price": 1}]}, "These fit: .*gsp"),
        ({"mechanisms": [{"python": max}]}, "@sealed_rule"),
    ],
)
def test_what_cannot_be_sold_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run({"constraint": slots(3, 1), "values": "uniform"} | keys)


def test_shares_are_feasible_if_a_lottery_over_slots_gives_them():
    shares = np.array([[1.5, 0.75, 0], [1, 0.5, 0.5], [2.1, 0, 0], [1.6, 0.8, 0], [2, 0.3, 0.3]])
    found = Positions(3, [1, 0.5], [2, 1, 1]).overfilled(shares)
    assert found.tolist() == [False, False, True, True, True]
