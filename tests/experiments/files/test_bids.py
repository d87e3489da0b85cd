"""Columns of bids, as people save them."""

import pytest

from agents.support.errors import InputError
from experiments.files.bids import BidKeys, read_bid_rows


def test_further_columns_follow_the_rows_that_are_kept():
    data = b"lot,bid,won\nA,10,0\nB,20,0\nA,,0\nA,30,1\n"
    rows = read_bid_rows(data, BidKeys(where={"lot": "A"}), [], {"censored": "won"})
    assert rows == ([10, 30], [1, 1], [2, 5], {"censored": ["0", "1"]})
    with pytest.raises(InputError, match="censored"):
        read_bid_rows(data, BidKeys(column="bid"), [], {"censored": "sold"})
