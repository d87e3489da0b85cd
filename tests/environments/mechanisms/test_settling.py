"""Any mechanism can be played on given bids, and says each bidder's share and payment."""

import numpy as np
import pytest
from instances import point_of

from auctions.batch.sales import NOBODY, Deal, Shares

TWO_OF_FIVE = {"kind": "uniform", "bidders": 5, "rank": 2}
FACTORS = [0.5, 0.9, 1.0, 0.7, 1.2]


def largest(constraint, samples, rng):
    return max(samples)


@pytest.mark.parametrize(
    "entry",
    [
        {"policy": "first-price", "reserve": "lazy"},
        {"policy": "second-price", "reserve": 0.3},
        {"policy": "kth-sample"},
        {"policy": "refresh"},
        {"python": largest},
    ],
)
@pytest.mark.parametrize(
    "arrivals",
    [
        {},
        {"order": "random"},
        {"rate": 1, "horizon": 4, "patience": 2.5},
        {"order": "random", "rate": 1, "patience": 1.5},
    ],
)
def test_given_bids_settle_as_a_run_whose_bidders_make_them(entry, arrivals):
    entries = [entry | {"bidding": {"shading": FACTORS}}, entry | {"bidding": {"python": min}}]
    point = point_of(
        TWO_OF_FIVE, mechanisms=entries, arrivals=arrivals, bidders={"participation": 0.8}
    )
    draws = point.plan.draws(0, range(30))
    shares, payments = point.mechanisms[1].settle(draws, draws.values * FACTORS)
    played = point.mechanisms[0].play(draws).sales
    assert shares.any()
    for trial in range(30):
        expected = np.zeros((2, 5))
        for winner, payment in played.of_trial(trial).items():
            expected[:, winner] = 1, payment
        assert np.array_equal([shares[trial], payments[trial]], expected)


def test_shares_count_in_welfare_and_losers_pay():
    sold = Shares(
        np.array([[2, 0, 1], [1, NOBODY, NOBODY]]),
        np.array([[1.5, 0.0, 0.0], [0.25, 9.0, 9.0]]),
        np.array([[3.0, 1.0, 0.0], [2.0, 9.0, 9.0]]),
    )
    values = np.array([[1.0, 2.0, 4.0], [1.0, 8.0, 4.0]])
    assert sold.totals(values).tolist() == [[6, 2], [4, 2], [1, 1]]
    assert sold.deals(0) == {2: Deal(1.5, 3), 0: Deal(0, 1)}
    assert sold.of_trial(0) == {2: 3}
    shares, payments = sold.by_bidder(3)
    assert shares.tolist() == [[0, 0, 1.5], [0, 0.25, 0]]
    assert payments.tolist() == [[1, 0, 3], [0, 2, 0]]
    assert Shares.of_everyone(shares, payments).totals(values).tolist() == [[6, 2], [4, 2], [1, 1]]
