"""Columns of bids, as people save them."""

import pytest

from agents.support.errors import InputError
from experiments.files.bids.values import BidKeys, read_bids


def test_further_columns_follow_the_rows_that_are_kept():
    data = b"lot,bid,won\nA,10,0\nB,20,0\nA,,0\nA,30,1\n"
    rows = read_bids(data, BidKeys(where={"lot": "A"}), [], {"censored": "won"})
    assert (rows.bids.tolist(), rows.weights.tolist()) == ([10, 30], [1, 1])
    assert rows.table.rows.tolist() == [2, 5]
    assert rows.table.columns["censored"].to_pylist() == ["0", "1"]
    with pytest.raises(InputError, match="censored"):
        read_bids(data, BidKeys(column="bid"), [], {"censored": "sold"})


def bids(text, **keys):
    notices = []
    return read_bids(text.encode(), BidKeys.read(keys), notices).bids.tolist(), " ".join(notices)


@pytest.mark.parametrize("mark", ["Summe", "Total", "TOTAL (EUR):", "Итого", "合計", ""])
def test_a_total_is_skipped(mark):
    text = f"lot;bid\nA;10\nB;25\nC;5\n{mark};40\n"
    found, said = bids(text, column="bid")
    assert (found, "skipped row 5, the total" in said) == ([10, 25, 5], True)
    assert bids(text, column="bid", totals=False)[0] == [10, 25, 5, 40]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A,10\nB,20\nC,30\n", [10, 20, 30]),
        ("lot,bid\n1,10\n2,20\n3,5\n4,35\n", [10, 20, 5, 35]),
        ("lot,bid\n1,10\n2,20\n,30\n", [10, 20]),
        ("lot,bid\nA,10\nTotal Recall,7\n", [10, 7]),
        ("lot,bid\nA,0\n,0\n", [0, 0]),
    ],
)
def test_a_sum_with_a_label_of_its_own_is_a_bid(text, expected):
    assert bids(text, column=2)[0] == expected


def test_one_column_needs_three_bids_above_a_total():
    assert bids("10\n20\n30\n")[0] == [10, 20, 30]
    assert bids("10\n25\n5\n40\n")[0] == [10, 25, 5]


def test_subtotals_are_refused():
    with pytest.raises(InputError, match="row 4 is marked 'lamp Total'"):
        bids("item,bid\nlamp,1\nlamp,2\nlamp Total,3\nvase,7\n")


@pytest.mark.parametrize(
    ("name", "one", "other"),
    [("currency", "USD", "JPY"), ("unit", "$", "£"), ("Währung", "Franken", "Kronen")],
)
def test_currencies_are_not_pooled(name, one, other):
    text = f"bid,{name}\n2,{one}\n300,{other}\n4,{one}\n"
    with pytest.raises(InputError, match=f"'{name}' has several currencies.*`where`"):
        bids(text)
    assert bids(text, where={name: one})[0] == [2, 4]
    assert bids(text.replace(other, one.lower()))[0] == [2, 300, 4]
    assert bids(text.replace("bid", "bid_usd"))[0] == [2, 300, 4]


def test_unlike_goods_get_a_notice():
    rows = [f"{item},{'ab'[n % 2]},{base + n}" for item, base in (("pen", 1), ("car", 900))
            for n in range(6)]  # fmt: skip
    text = "item,shop,bid\n" + "\n".join(rows)
    found, said = bids(text, column="bid")
    assert len(found) == 12
    assert 'where = {item = "pen"}' in said
    assert "shop" not in said
    assert bids(text, column="bid", where={"item": "car"})[1] == ""


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("2023,2024\n1.5,2.5\n3.5,4.5\n", 1),
        ("lot,2020,2025\na,1.5,2\nb,3.5,4\n", 2),
        ("2023\n1.5\n3.5\n", 1),
        ("0,1\n1.5,2\n3.5,4\n", 1),
        ("1,2\n1.5,2\n3.5,4\n", 1),
    ],
)
def test_a_header_of_numbers_is_not_a_bid(text, column):
    with pytest.raises(InputError, match=r"row 1 .* header"):
        bids(text, column=column)
    assert bids(text, column=column, header=True)[0] == [1.5, 3.5]


def test_a_faint_doubt_about_the_header_is_a_notice():
    found, said = bids("0\n5.5\n6\n")
    assert (found, "set header = true" in said) == ([0, 5.5, 6], True)
    assert bids("0;1\n3;4\n", column=2)[0] == [1, 4]


def test_bids_near_a_year_are_bids():
    assert bids("2000\n1500\n2600\n")[0] == [2000, 1500, 2600]
    assert bids("2023,5\n2024,6\n", column=2, delimiter=",")[0] == [5, 6]
