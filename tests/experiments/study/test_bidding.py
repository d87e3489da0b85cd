"""Bidding belongs to a mechanism's row, and `[bidders]` is its default."""

import re
from pathlib import Path

import pytest
from instances import assert_near, item

from experiments import InputError, load, run

FIRST, SECOND = {"policy": "first-price"}, {"policy": "second-price"}
TWO = {"constraint": item(2), "values": "uniform", "benchmarks": []}


def halve(bidder, value, price, by=2):
    return value / by


def test_a_rows_bidding_overrides_the_default():
    mechanisms = [
        FIRST,
        FIRST | {"bidding": "truthful"},
        FIRST | {"bidding": "Equilibrium"},
        FIRST | {"bidding": {"shading": 0.9}},
        FIRST | {"bidding": {"python": halve, "params": {"by": 4}}},
        SECOND | {"bidding": "equilibrium"},
    ]
    table = run(TWO, mechanisms=mechanisms, bidders={"shading": 0.3}, trials=500).table
    assert list(table.revenue[:5] / table.welfare[:5]) == pytest.approx([0.3, 1, 0.5, 0.9, 0.25])
    assert_near(table.iloc[5], revenue=1 / 3)
    assert list(table.mechanism[:5]) == [
        "first-price",
        "first-price (truthful bids)",
        "first-price (equilibrium bids)",
        "first-price (shading=0.9)",
        "first-price (bids by halve)",
    ]


def test_a_rows_shading_can_be_swept_as_one_curve():
    table = run(
        TWO,
        mechanisms=[FIRST, SECOND],
        sweep={"mechanisms.0.bidding.shading": [0.4, 0.8]},
        trials=50,
    ).table
    assert list(table.mechanism) == ["first-price", "second-price"] * 2
    assert table.revenue[2] == pytest.approx(2 * table.revenue[0])
    assert table.revenue[3] == table.revenue[1]


@pytest.mark.parametrize("bidders", [{"shading": 0.5}, {"bidding": {"python": halve}}])
def test_a_strategy_that_meets_a_truthful_mechanism_gets_a_notice(bidders):
    posted = {"policy": "fixed-price", "price": 0.5}
    notices = run(TWO, mechanisms=[FIRST, SECOND, posted], bidders=bidders, trials=20).notices
    told = [notice.split()[0] for notice in notices if "is truthful" in notice]
    assert told == ["second-price", "fixed-price"]


def test_following_that_notice_leaves_no_lift(auctions):
    study = """
        baseline = "second-price"
        constraint = {kind = "single-item", bidders = 2}
        values = {distribution = "uniform"}
        bidders = {shading = 0.5}
        [[mechanisms]]
        policy = "first-price"
        [[mechanisms]]
        policy = "second-price"
    """
    Path("study.toml").write_text(study)
    said = " ".join(auctions("run", "study.toml", "--out", "before").split())
    assert load("before").table.revenue_lift[0] == pytest.approx(1, abs=0.03)
    [advice] = re.findall(r"second-price is truthful.*?put (.*?) in its entry", said)
    Path("study.toml").write_text(study + advice)
    assert "is truthful" not in auctions("run", "study.toml", "--out", "after")
    assert load("after").table.revenue_lift[0] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mechanisms": [FIRST | {"bidding": "equilibrum"}]}, "Did you mean 'equilibrium'"),
        ({"mechanisms": [FIRST | {"bidding": 0.8}]}, "such as {shading = 0.8}"),
        ({"mechanisms": [FIRST | {"bidding": {}}]}, "exactly one of"),
        ({"mechanisms": [FIRST | {"bidding": {"shading": [1, 1, 1]}}]}, "needs 2"),
        ({"bidders": {"bidding": {"rule": "truthful", "shading": 1}}}, "exactly one of"),
        ({"bidders": {"bidding": "truthful", "shading": 1}}, "one of `bidding` and `shading`"),
    ],
)
def test_bidding_that_makes_no_sense_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run(TWO | keys)
