"""One item's own kernel, on narrow and wide rows, against the greedy that any matroid uses."""

import numpy as np
import pytest

from auctions import Partition, SingleItem


@pytest.mark.parametrize("plateau", [None, 2.0])
@pytest.mark.parametrize("bidders", [1, 2, 12, 13, 70])
def test_one_item_is_one_group_with_room_for_one(bidders, plateau):
    rng = np.random.default_rng(0)
    levels = [-np.inf, -3.0, -5e-324, -0.0, 0.0, 5e-324, 1.0, 2.0]
    weights, ties = rng.choice(levels, (600, bidders)), rng.random((600, bidders))
    weights[rng.random(weights.shape) < rng.random((600, 1)) ** 0.2] = -1.0
    weights[:100] = rng.normal(size=(100, bidders))
    ours = SingleItem(bidders).optimum(weights, ties, plateau)
    greedy = Partition([bidders], [1]).optimum(weights, ties, plateau)
    assert (ours.winners == greedy.winners).all()
    assert (ours.payments == greedy.payments).all()
