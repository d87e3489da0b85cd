"""Fixed prices on every constraint, against selling to each bidder in turn."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import CONSTRAINTS, SEEDS, assert_near, auction_of, first_row, item, point_of
from oracles import bidder_count, feasible


@pytest.mark.parametrize("kind", [kind for kind in CONSTRAINTS if kind != "unit-demand"])
@given(data=st.data(), seed=SEEDS, eager=st.booleans())
def test_each_bidder_buys_at_its_price_while_that_is_feasible(kind, data, seed, eager):
    spec = data.draw(CONSTRAINTS[kind])
    count = bidder_count(spec)
    prices = data.draw(st.lists(st.integers(0, 3), min_size=count, max_size=count))
    order = data.draw(st.permutations(range(count)))
    keys = {"policy": "fixed-price", "price": prices, "reserve": 2, "eager": eager}
    point = point_of(
        spec,
        values={"points": [0, 1, 2, 3]},
        mechanisms=[keys],
        arrivals={"order": order},
        seed=seed,
    )
    auction = auction_of(point, 8)
    sales = auction.play_in_batch().sales
    for trial, values in enumerate(auction.draws.values):
        picked = []
        for bidder in order:
            if values[bidder] >= max(prices[bidder], 2 * eager) and feasible(
                spec, [*picked, bidder]
            ):
                picked.append(bidder)
        assert sales.of_trial(trial) == {b: max(prices[b], 2) for b in picked if values[b] >= 2}


@pytest.mark.parametrize(
    ("order", "welfare"),
    [("random", 9 / 16), ("increasing", 13 / 24), ("almighty", 13 / 24), ("decreasing", 7 / 12)],
)
def test_the_order_decides_who_gets_the_item(order, welfare):
    row = first_row(item(2), {"policy": "fixed-price", "price": 0.5}, order=order)
    assert_near(row, welfare, 3 / 8)
