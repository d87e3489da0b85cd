"""A sealed-bid rule. Every array has a row for each trial and a column for each bidder."""

from typing import Any

import numpy as np

from auctions import sealed_rule


@sealed_rule
def blended_price(constraint: Any, bids: Any, samples: Any, rng: Any, own_share: float) -> Any:
    """The highest bid wins, and pays a blend of itself and the second highest."""
    ranked = np.sort(bids, axis=1)
    highest, second = ranked[:, -1:], ranked[:, -2:-1]
    won = bids == highest
    shares = won / won.sum(axis=1, keepdims=True)  # equal bids split the item
    return shares, shares * (own_share * highest + (1 - own_share) * second)
