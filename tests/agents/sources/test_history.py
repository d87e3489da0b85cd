import numpy as np
import pytest

from agents.sources.logged import History, Log

RNG = np.random.default_rng(0)
LONG = {
    "cents": np.round(RNG.lognormal(4, 1, 20_000), 2),
    "a slip of the finger": np.r_[RNG.random(20_000), 4000.0],
    "every price earns the same": 1 / np.arange(1.0, 9000),
    "two best prices": np.repeat([0.0, 0.1, 0.3], [500, 4000, 2000]),
    "the best price on the edge of a band": np.repeat([1.0, 2.0, 3.0, 7.0], [900, 900, 5000, 200]),
    "nothing": np.zeros(5000),
}


@pytest.mark.parametrize("bids", LONG.values(), ids=LONG)
def test_the_monopoly_price_of_a_long_history_is_the_lowest_that_earns_most(bids):
    history = History(Log(["only"], np.array([0, len(bids)]), RNG.permutation(bids)), 0, 1)
    prices = np.unique(bids)
    earned = np.array([price * np.count_nonzero(bids >= price) for price in prices])
    assert history.monopoly_price == prices[earned >= earned.max() * (1 - 1e-13)][0]
